"""One unit as one process."""

import asyncio
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Awaitable, Callable

from lc.files.problems import InputError, Problem
from lc.runtime.supervision import Supervision
from lc.site.addresses import UnitAddresses, written
from protocol.port import Unit
from protocol.udp import Runner

# Set for a unit that a launcher started: it ends when its standard input does, so none is ever left behind.
TIED = "KUBUN_TIED_TO_PARENT"
ENDS_WITHIN_S = 1.8


def runner_for(
    addresses: UnitAddresses,
    unit: Unit,
    after_poll: Callable[[], None] = lambda: None,
    fingerprint: bytes = b"",
    io_troubles: Callable[[], list[str]] | None = None,
) -> Runner:
    def polled() -> None:
        supervision.tend()
        after_poll()

    try:
        runner = Runner(unit, addresses.own, addresses.peers, polled)
    except OSError as error:
        where = " and ".join(map(written, addresses.own))
        remedy = "Is the unit already running? Is this the host with that address?"
        raise InputError(
            Problem(addresses.file, None, f"cannot listen on {where} ({error.strerror})", remedy)
        ) from None
    supervision = Supervision(unit.port, addresses.own[0], fingerprint, io_troubles)
    return runner


def serve(runner: Runner) -> None:
    serve_until_stopped(runner.run)


def serve_until_stopped(work: Callable[[], Awaitable[None]]) -> None:
    """Once it is told to stop, the process has `ENDS_WITHIN_S` to leave things safe. Then it ends regardless."""
    has_finished = threading.Event()

    def cut_short() -> None:
        # Finished work may leave a thread behind, such as one that is still calling a dead host.
        os._exit(0 if has_finished.is_set() else 1)

    last_resort = threading.Timer(ENDS_WITHIN_S, cut_short)
    last_resort.daemon = True

    async def until_told_to_stop() -> None:
        loop = asyncio.get_running_loop()
        task = asyncio.ensure_future(work())

        def stop(*_: object) -> None:
            if last_resort.ident is None:
                last_resort.start()
                with contextlib.suppress(RuntimeError):
                    loop.call_soon_threadsafe(task.cancel)

        hang_up = () if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else (signal.SIGHUP,)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, *hang_up):
            # Through the loop, since the signal may come to another thread; and at once, since the loop may be busy.
            loop.add_signal_handler(number, stop)
            signal.signal(number, stop)
        if os.environ.get(TIED):
            loop.add_reader(sys.stdin, lambda: stop(loop.remove_reader(sys.stdin)))
        with contextlib.suppress(asyncio.CancelledError):
            await task
        has_finished.set()

    asyncio.run(until_told_to_stop())
    # The caller may have more to do.
    has_finished.clear()
