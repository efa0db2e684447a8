"""Modbus modules, against a real server."""

import contextlib
import json
import re
import shutil
import signal
import socket
import subprocess
from itertools import groupby

import pytest
from io_support import network_with
from live_support import eventually
from modbus_support import Rack
from support import ASAHI, KUBUN, kubun
from unit_support import Site

from fc.drivers.lines import Module
from fc.drivers.modbus import ModbusBank
from fc.drivers.modbus_addresses import runs
from lc.site.network import load_network

RACK = """
gap: 2 s
modules: {rack: {address: "127.0.0.1:PORT", timeout: 500 ms}}
signals:
  1R:
    R: {module: rack, coil: 0, active: low, safe: low}
    Y: {module: rack, coil: 1, active: high, safe: low}
    G: {module: rack, coil: 3, active: high, safe: low}
sections:
  1T: {clear: {module: rack, input: 2, active: high}}
"""


def test_a_module_goes_safe_when_the_cycle_stalls_and_a_slow_one_is_not_believed():
    now = 0
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 200), {0: False, 2: True}, [5], lambda: now)
        rack.inputs.add(5)
        eventually(lambda: bank.read(now) == {5: {True}} and rack.coils[:3] == [False, False, True])
        bank.write({0: True, 2: False}, now)
        eventually(lambda: rack.coils[:3] == [True, False, False])
        now = 200
        eventually(lambda: rack.coils[:3] == [False, False, True])
        rack.delay_s = 0.3
        assert eventually(lambda: bank.read(now))
        now = 10_000
        assert bank.read(now + 200) is None
        rack.delay_s, now = 0, 20_000
        eventually(lambda: bank.read(now))
        bank.close()


def test_a_silent_module_is_never_waited_for():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        bank = ModbusBank(Module(*silent.getsockname(), 1, 3_600_000), {0: False}, [0], lambda: 0)
        with silent.accept()[0] as connection:
            assert connection.recv(100)
            bank.write({0: True}, 0)
            assert bank.read(0) is None
    bank.close()


@pytest.mark.long
def test_a_live_station_works_a_modbus_signal(tmp_path):
    network = tmp_path / "network.yaml"
    kubun("network", ASAHI, "--site", tmp_path)

    def state(kind, name):
        done = kubun("ctl", "status", "--json", "-n", network)
        return done.returncode == 0 and json.loads(done.stdout)["states"][kind].get(name)

    def start(*unit, **options):
        process = subprocess.Popen([*KUBUN, *unit, "-n", network], **options)
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    with Rack() as rack, contextlib.ExitStack() as stack:
        io = RACK.replace("PORT", str(rack.port)).replace("\n", "\n      ")
        network.write_text(re.sub(r'"FC1": \{(.*)\}', rf'"FC1":\n    \1\n    io:{io}', network.read_text()))
        for unit in (("channel", "A"), ("channel", "B"), ("channel", "C"), ("field", "FC2")):
            start(*unit)
        field = start("field", "FC1", stderr=stack.enter_context((tmp_path / "said").open("w")))
        rack.inputs.add(2)
        eventually(lambda: state("section", "1T") == "clear")
        emulated = re.fullmatch(
            r"FC1 has real I/O, but these are only emulated: (.*)\.\n", (tmp_path / "said").read_text()
        )[1]
        assert "section 21T" in emulated and "section 1T" not in emulated and "signal 1R" not in emulated
        shown = [line for line in kubun("ctl", "status", "-n", network).stdout.splitlines() if "EMULATED" in line]
        assert shown == [f"EMULATED by FC1, beside its real I/O: {emulated}"]
        eventually(lambda: not kubun("ctl", "commission", "-n", network).returncode)
        eventually(lambda: not kubun("ctl", "set", "1R-2R", "-n", network).returncode)
        proceed, stop = [True, True, False, False], [False] * 4
        eventually(lambda: rack.coils[:4] == proceed)
        field.kill()
        field.wait()
        assert kubun("field", "FC1", "--safe", "-n", network).returncode == 0
        assert rack.coils[:4] == stop
        field, rack.delay_s = start("field", "FC1"), 1
        eventually(lambda: state("signal", "1R") == "dark")
        assert (state("section", "1T"), state("points", "21")) == ("occupied", "normal")
        rack.delay_s = 0
        eventually(lambda: state("signal", "1R") != "dark")
        assert "is running" in kubun("field", "FC1", "--safe", "-n", network).stderr
        field.send_signal(signal.SIGHUP)
        assert (field.wait(30), rack.coils[:4]) == (0, stop)


def test_coils_break_before_they_make_and_a_refusal_hides_nothing():
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), {0: False, 5: False}, [0, 5], lambda: 0)
        for on in (5, 0, 5):
            bank.write({0: on == 0, 5: on == 5}, 0)
            eventually(lambda on=on: rack.coils[on] and bank.read(0))
        assert not any(coils[0] and coils[5] for coils in rack.history)
        rack.refused = {(2, 0)}
        eventually(lambda: not rack.coils[5])
        rack.refused = set()
        eventually(lambda: rack.coils[5])
        assert bank.read(0) is None
        bank.write({0: True, 5: True}, 0)
        eventually(lambda: rack.coils[0])
        rack.refused = {(15, 0)}
        assert (bank.close(), rack.coils[5]) == (False, False)


def test_gaps_cost_no_request_to_read_and_only_a_coil_that_changes_is_written():
    safe = dict.fromkeys((0, 2, 4, 6, 7), False)
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), safe, [1, 5, 9, 14], lambda: 0)
        rack.inputs |= {5, 6}
        eventually(lambda: bank.read(0) == {1: {False}, 5: {True}, 9: {False}, 14: {False}})
        assert {each for each in rack.asked if each[0] != 15} == {(1, range(8)), (2, range(1, 15))}
        assert (
            {*(each for function, each in rack.asked if function == 15)}
            == {*runs(safe)}
            == {range(1), range(2, 3), range(4, 5), range(6, 8)}
        )
        rack.asked.clear()
        eventually(lambda: len(rack.asked) > 40)
        assert sum(function == 15 for function, _ in rack.asked) < len(rack.asked) / 3
        assert bank.close()


def test_a_module_that_lacks_an_address_between_the_wired_ones_is_read_in_parts():
    with Rack() as rack:
        rack.lacking, rack.inputs = {8}, {14}
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), {3: False, 12: False}, [1, 3, 12, 14], lambda: 0)
        assert eventually(lambda: bank.read(0))[14] == {True}
        rack.asked.clear()
        eventually(lambda: len(rack.asked) > 10)
        assert (bank.close(), bank.trouble) == (True, "")
        assert {each for function, each in rack.asked if function == 2} == {range(1, 4), range(12, 15)}


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"lacking": {2}}, "answers exception 02 (illegal data address) to reading input 2"),
        ({"refused": {(15, 0)}}, "answers exception 06 (server device busy) to writing coils 0 to 1"),
        ({"stuck": {1: True}}, "has coil 1 high, which it was not told to"),
    ],
)
def test_a_module_in_trouble_is_not_believed_and_the_cause_is_told(fault, words):
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), {0: False, 1: False}, [2], lambda: 0)
        eventually(lambda: bank.read(0))
        vars(rack).update(fault)
        eventually(lambda: bank.trouble == words)
        assert bank.read(0) is bank.read(0) is None
        # Coils that are read back safe are safe, even if the module refuses to be written to.
        assert bank.close() == ("stuck" not in fault)


def test_a_module_that_refuses_to_withdraw_a_coil_is_not_said_to_be_left_safe():
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), {0: False, 1: False}, [2], lambda: 0)
        bank.write({0: True, 1: False}, 0)
        eventually(lambda: rack.coils[0])
        rack.refused = {(15, 0)}
        assert not bank.close() and rack.coils[0]


def test_a_module_that_cannot_read_coils_back_still_works():
    with Rack() as rack:
        rack.refused = {(1, None)}
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 5000), {0: False}, [], lambda: 0)
        bank.write({0: True}, 0)
        eventually(lambda: rack.coils[0])
        assert bank.close() and not rack.coils[0]


def test_a_module_that_keeps_failing_is_doubted_for_longer_each_time():
    now = 0
    with Rack() as rack:
        bank = ModbusBank(Module("127.0.0.1", rack.port, 1, 60_000), {}, [2], lambda: now)
        for doubt_ms in (0, 1000, 2000):
            eventually(lambda now=now: bank.read(now))
            rack.lacking = {2}
            eventually(lambda now=now: bank.read(now) is None)
            rack.lacking = set()
            eventually(lambda now=now, doubt_ms=doubt_ms: bank.read(now + doubt_ms))
            assert bank.read(now + doubt_ms - 1) is None
            now += doubt_ms
        bank.close()


def test_a_slow_module_keeps_its_inputs_fresh_however_many_coils_change(tmp_path):
    # The clock is the count of its requests, at 150 ms each: slow, but within the usual timeout.
    with Rack() as rack:
        rack.delay_s = 0.025
        io = RACK.replace("PORT", str(rack.port)).replace(", timeout: 500 ms", "")
        module = network_with(tmp_path, io).io["FC1"].banks["module rack"].module
        safe, trusted = dict.fromkeys(range(0, 16, 2), False), []
        bank = ModbusBank(module._replace(timeout_ms=60_000), safe, [1, 5, 9, 14], now := lambda: 150 * len(rack.asked))
        eventually(lambda: bank.read(now()))
        for level in (True, False):
            bank.write(dict.fromkeys(safe, level), now())
            eventually(lambda level=level: trusted.append(bank.read(now())) or rack.coils[::2] == [level] * 8)
        assert all(trusted) and bank.trouble == ""
        assert max(len(list(run)) for reads, run in groupby(each == 2 for each, _ in rack.asked[10:]) if not reads) == 1
        bank.close()


@pytest.mark.long
def test_the_doctor_asks_the_controller_and_takes_no_connection_or_port(tmp_path):
    with Rack() as rack, Site(tmp_path) as site:
        io = RACK.replace("PORT", str(rack.port)).replace("\n", "\n      ")
        site.file.write_text(re.sub(r'"FC1": \{(.*)\}', rf'"FC1":\n    \1\n    io:{io}', site.file.read_text()))
        strace = ["strace", "-f", "-e", "trace=bind,connect", "-o", tmp_path / "calls"] * bool(shutil.which("strace"))

        def doctor():
            return subprocess.run([*strace, *KUBUN, "doctor", "-n", site.file], capture_output=True, text=True).stdout

        assert "only a running FC1 can tell of Modbus module rack" in doctor() and not rack.connections
        assert not strace or set(re.findall(r"htons\((\d+)\)", (tmp_path / "calls").read_text())) == {"0"}
        site.start("field", "FC1")
        eventually(lambda: "it finds no fault in Modbus module rack" in doctor())
        rack.lacking, before = {2}, rack.connections
        eventually(lambda: "FAILED   I/O of FC1: Modbus module rack answers exception 02" in doctor())
        assert rack.connections == before
        with socket.socket(type=socket.SOCK_DGRAM) as other:
            other.bind(site.network.addresses[1][0])
            assert re.search("FAILED +port of A: .* another program has it", doctor())


def test_a_module_that_two_controllers_share_is_warned_of_and_still_opens(tmp_path):
    def shared_with(unit):
        network_with(tmp_path, '\nmodules: {rack: {address: "127.0.0.1:1502"}}')
        path = tmp_path / "network.yaml"
        io = f"7104, io: {{modules: {{other: {{address: '127.0.0.1:1502', unit: {unit}}}}}}}}}"
        path.write_text(path.read_text().replace("7104}", io))
        return [each.cause for warnings in load_network(path).warnings.values() for each in warnings]

    assert ["would feed its watchdog" in each for each in shared_with(1)] == [True]
    assert not shared_with(2)
