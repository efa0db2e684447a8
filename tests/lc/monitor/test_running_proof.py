"""Status, the API and the doctor call logic proved only while the channels really run it."""

import contextlib
import json
import subprocess
import sys

import pytest
from live_support import Api, eventually, free_port
from proof_record_support import record
from support import ASAHI, KUBUN, kubun

# As a release whose generators differ would: the same station file, and one more relay.
OTHER_RELEASE = """
import dataclasses, lc.entry, lc.logic.form, lc.runtime.channel_plan as process
usual = process.generate_logic
def generate(table):
    logic = usual(table)
    return dataclasses.replace(logic, equations=(*logic.equations, lc.logic.form.Equation("spare", True)))
process.generate_logic = generate
lc.entry.main()
"""


@pytest.mark.long
def test_a_proof_shows_without_a_restart_and_not_for_channels_that_run_other_equations(tmp_path, monkeypatch):
    monkeypatch.setenv("KUBUN_PROOFS", str(tmp_path / "proofs"))
    api, network = Api(free_port(), {}), tmp_path / "network.yaml"
    assert kubun("network", ASAHI, "--site", tmp_path, "--port", api.port).returncode == 0

    @contextlib.contextmanager
    def running(program, *units):
        with contextlib.ExitStack() as stack:
            for unit in units:
                process = stack.enter_context(subprocess.Popen([*program, *unit.split(), "--network", network]))
                stack.callback(process.kill)
            yield

    def becomes(state, reason):
        eventually(lambda: (proof := api.state()["proof"])["state"] == state and reason in proof["reason"])
        assert f'kubun_logic_proved{{station="Asahi"}} {int(state == "proved")}' in api.http("/metrics")[1]

    def doctor():
        findings = json.loads(kubun("doctor", "--json", "-n", network).stdout)["findings"]
        return next(f"{each['result']}: {each['words']}" for each in findings if each["check"] == "proof")

    with running(KUBUN, "monitor"):
        with running(KUBUN, "channel A", "channel B"):
            becomes("not proved", "no proof")
            record()
            becomes("proved", "2 rules")
            assert "\nlogic is proved: 2 rules hold.\n" in kubun("ctl", "status", "--url", api.url).stdout
            assert doctor() == "ok: the logic running in A, B is proved: 2 rules hold."
        becomes("unknown", "no two channels")
        with running([sys.executable, "-c", OTHER_RELEASE], "channel A", "channel B"):
            becomes("not proved", "other equations")
            assert api.state()["stale"], "what the earlier channels said is not shown as fresh"
            assert json.loads(kubun("ctl", "status", "--json", "-n", network).stdout)["proof"]["state"] == "not proved"
            assert doctor().startswith("warning: what runs in A, B is not proved")
