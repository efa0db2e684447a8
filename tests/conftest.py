import gc
import signal
from collections import Counter

import pytest

# A shell starts a background job with Ctrl-C ignored, and its children would inherit that. Several tests send one.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
# The same goes for a hang-up, under nohup. A handler, unlike being ignored, is not inherited.
if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
    signal.signal(signal.SIGHUP, lambda *_: None)

# The tests keep many stations in memory, and the collector would walk them all again and again.
gc.set_threshold(100_000)


@pytest.fixture(autouse=True, scope="session")
def _proofs_apart_from_the_users(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KUBUN_PROOFS", str(tmp_path_factory.mktemp("proofs")))
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # Live stations mostly wait, so they go first, while there is other work to do beside them.
    items.sort(key=lambda item: not {"Live", "Monitored", "Api"} & vars(item.module).keys())
    seen = Counter()
    for item in items:
        if (mark := item.get_closest_marker("one_in")) and not item.get_closest_marker("long"):
            if seen[item.function] % mark.args[0]:
                item.add_marker(pytest.mark.long)
            seen[item.function] += 1
