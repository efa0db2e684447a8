"""GPIO on gpiozero's mock pins, and Modbus against a real server."""

import contextlib
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import types
from importlib.util import find_spec
from itertools import groupby

import pytest
from gpiozero import Device as Gpio
from gpiozero.pins.mock import MockFactory
from live_support import eventually
from modbus_support import Rack
from support import ASAHI, KUBUN, ROOT, kubun
from unit_support import Site

from fc.drivers.combined import CombinedDriver
from fc.drivers.emulated import EmulatedDriver
from fc.drivers.gpio import GpioBank
from fc.drivers.lines import Line, Module, Output
from fc.drivers.modbus import ModbusBank
from fc.drivers.modbus_requests import runs
from fc.drivers.wired import Terminals, Wired
from fc.drivers.wired_driver import WiredDriver
from lc import InputError
from lc.runtime.field_plan import device_model
from lc.site.network import load_network
from lc.station.wiring import wire
from protocol import devices as d

PINS = """
heartbeat: {gpio: 26, active: high, safe: low}
signals:
  1R:
    R: {gpio: 17, active: low, safe: low}
    Y: {gpio: 27, active: high, safe: low, readback: {gpio: 23, active: high}}
    G: {gpio: 22, active: high, safe: low, readback: {gpio: 24, active: high}}
points:
  21:
    drive_normal: {gpio: 6, active: low, safe: high}
    drive_reverse: {gpio: 13, active: low, safe: high}
    normal: {gpio: 19, active: low}
    reverse: {gpio: 20, active: low}
sections:
  1T: {clear: {gpio: 5, active: high}}
"""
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


def network_with(folder, io):
    addresses = (f"  {name}: {{address: 127.0.0.1:{n}}}\n" for n, name in enumerate(("A", "B", "C", "FC2"), 7101))
    own = "  FC1:\n    address: 127.0.0.1:7111\n    io:" + io.replace("\n", "\n      ")
    (path := folder / "network.yaml").write_text(f"format: 1\nstation: {ASAHI}\nunits:\n{''.join(addresses)}{own}")
    return load_network(path)


class Bench:
    def __init__(self, folder, io=PINS):
        network, self.now = network_with(folder, io), 0
        devices = wire(network.station)[0].devices
        self.names = [device.name for device in devices]
        self.commands = bytearray(len(devices))
        Gpio.pin_factory = self.pins = MockFactory()
        plan = network.io["FC1"]
        self.banks = {name: plan.open(name, lambda: self.now) for name in plan.banks}
        emulated = EmulatedDriver([each for each in devices if each not in plan.devices], device_model(network.station))
        self.driver = CombinedDriver(devices, [emulated, WiredDriver(plan, self.banks, 0)])

    def run(self, ms, commands=(), **inputs):
        for name, command in dict(commands).items():
            self.commands[self.names.index(name)] = command
        for pin, high in inputs.items():
            getattr(self.pins.pin(int(pin[1:])), "drive_high" if high else "drive_low")()
        for _ in range(ms // 10):
            self.now += 10
            self.driver.drive(bytes(self.commands), self.now)
        return dict(zip(self.names, self.driver.sense(self.now), strict=True))

    def high(self):
        return {number for number in (17, 27, 22, 6, 13) if self.pins.pin(number).state}


def test_outputs_are_at_their_safe_levels_at_start_with_no_command_and_on_exit(tmp_path):
    bench, safe = Bench(tmp_path), {6, 13}
    assert bench.high() == safe
    for last in (lambda: bench.run(10, {"1R": 0, "21": 0}), bench.banks["pins"].close):
        bench.run(10, {"1R": d.CAUTION, "21": d.DRIVE_REVERSE})
        assert bench.high() == {17, 27, 6}
        last()
        assert bench.high() == safe


def test_an_input_restricts_at_once_and_permits_only_once_steady(tmp_path):
    bench = Bench(tmp_path)
    levels = [(100, 0), (40, 1), (10, 0), (40, 1), (30, 1), (10, 0)]
    assert [bench.run(ms, p5=high)["1T"] & d.TRACK_CLEAR for ms, high in levels] == [0, 0, 0, 0, 1, 0]


def test_points_are_detected_by_their_contacts_and_emulated_devices_work_beside(tmp_path):
    bench = Bench(tmp_path)
    assert bench.run(100)["21"] == 0
    readings = bench.run(100, p19=0)
    assert (readings["21"], readings["21T"] & d.TRACK_CLEAR) == (d.LIES_NORMAL, 1)


def test_a_lamp_that_does_not_light_gives_way_to_a_more_restrictive_one(tmp_path):
    bench = Bench(tmp_path)
    assert not bench.run(200, {"1R": d.CLEAR})["1R"] & d.SHOWS_PROCEED
    bench.run(200)
    assert bench.high() >= {27} and 22 not in bench.high()
    reading = bench.run(50, p23=1)["1R"]
    assert reading & (d.SHOWS_AT_LEAST["Y"] | d.SHOWS_AT_LEAST["G"] | d.LAMPS_GOOD) == d.SHOWS_AT_LEAST["Y"]


def test_an_output_that_is_on_unbidden_is_never_taken_for_stop_and_latches(tmp_path):
    bench = Bench(tmp_path)
    assert not bench.run(400, p24=1)["1R"] & d.SHOWS_NO_PROCEED
    bench.run(400, {"1R": d.CAUTION}, p24=0)
    assert bench.high() == {6, 13}
    assert bench.driver.details()["io_troubles"] == ["signal 1R: output G is off, and its readback is not"]


def test_the_heartbeat_toggles_only_while_the_cycle_runs(tmp_path):
    bench = Bench(tmp_path)
    assert [bool(bench.run(100) and bench.pins.pin(26).state) for _ in range(3)] == [True, False, True]
    bench.banks["pins"].close()
    assert not bench.pins.pin(26).state


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("gpio: 17, active: low", "gpio: 17, active: high", "would be off at its safe level"),
        ("gpio: 6, active: low", "gpio: 6, active: high", "would be on at its safe level"),
        ("gpio: 6, active: low, safe: high", "gpio: 6, active: low", "safe"),
        ("gpio: 5,", "gpio: 27,", "already used on line"),
        ("gpio: 5,", "module: box, input: 1,", "unknown module 'box'"),
        ("gpio: 19,", "module: box, input: 1,", "a broken wire would read as active"),
        ("gpio: 6,", "module: box, coil: 1,", "permissive when the module clears its coils"),
        ("  1T: {clear: {gpio: 5, active: high}}", "", "is empty"),
        ("1T:", "22T:", "section of FC1 '22T'"),
        (
            "sections:",
            "emulated: none\nsections:",
            "FC1 may emulate nothing, but has no wires for section WT, .*section 21T",
        ),
        ("    G: {", "    Y2: {", "not wired for what it shows"),
    ],
)
def test_unsafe_or_muddled_wiring_is_refused(tmp_path, old, new, words):
    with pytest.raises(InputError, match=rf"network.yaml:\d+.*{words}"):
        network_with(tmp_path, PINS.replace(old, new))


def test_a_controller_whose_devices_are_all_wired_may_forbid_emulation(tmp_path):
    (tmp_path / "s.yaml").write_text(ASAHI.read_text() + "field_controllers: {FC1: {sections: [1T]}}")
    units = "".join(f"  {name}: {{address: {n}}}\n" for n, name in enumerate(("A", "B", "C", "FC2", "FC3"), 7101))
    wire = "{module: pins, input: 0, active: high}"
    io = "{emulated: none, sections: {1T: {clear: " + wire + "}}, modules: {pins: {address: 502}}}"
    (tmp_path / "n.yaml").write_text(f"format: 1\nstation: s.yaml\nunits:\n{units}  FC1: {{address: 7111, io: {io}}}")
    plan = load_network(tmp_path / "n.yaml").io["FC1"]
    assert (list(plan.devices), [each.title for each in plan.banks.values()]) == (
        [("section", "1T")],
        ["Modbus module pins"],
    )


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


def test_a_gap_between_readings_is_a_gap_in_the_watch(tmp_path):
    bench = Bench(tmp_path)
    assert bench.run(100, p5=1)["1T"] == d.WATCHED | d.TRACK_CLEAR
    bench.now += 200
    assert [bench.run(10)["1T"] for _ in range(2)] == [0, d.WATCHED]


def test_a_flickering_readback_latches_too(tmp_path):
    bench = Bench(tmp_path)
    for _ in range(3):
        bench.run(200, p24=1)
        bench.run(10, p24=0)
    assert bench.driver.details()["io_troubles"]


@pytest.mark.parametrize(("command", "dead"), [(d.REDUCED, "Y"), (d.CAUTION_25, "Y"), (d.CAUTION_25, "Y2")])
def test_half_a_two_lamp_aspect_never_shows_as_a_better_one(command, dead):
    outputs = {name: Output(Line("", 0, True), False, Line("", 0, True)) for name in ("R", "Y", "Y2", "G")}
    signal, shown = Wired(d.Device("signal", "1R"), Terminals(outputs, {}), 0, 300, 0), []
    signal.lost = False
    for now in range(0, 1000, 10):
        for name, contact in signal.readbacks.items():
            contact.see(frozenset([name in signal.energised - {dead}]), now)
        signal.drive(command, now)
        shown.append(signal.energised - {dead})
    assert all("R" in lamps or not lamps for lamps in shown) and shown[-1] == {"R"}


def test_lgpio_takes_a_pin_with_its_safe_level_in_one_step(monkeypatch):
    claims = []
    monkeypatch.setitem(
        sys.modules, "lgpio", types.SimpleNamespace(gpio_claim_output=lambda *args: claims.append(args))
    )
    Gpio.pin_factory = types.SimpleNamespace(_handle=7, pin=lambda number: type("LGPIOPin", (), {})())
    GpioBank({6: True}, {})
    assert claims == [(7, 6, 1)]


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


def test_a_wiring_that_is_permissive_while_a_pi_boots_is_warned_of_and_still_opens(tmp_path):
    io = PINS.replace("gpio: 22", "gpio: 4").replace("gpio: 17", "gpio: 7").replace("gpio: 5", "gpio: 2")
    assert [each.cause for each in network_with(tmp_path, io).warnings["FC1"]][::-1] == [
        "a broken wire would read as active, since a Raspberry Pi always pulls GPIO 2 high",
        "'drive_reverse' of points 21 is permissive while a Raspberry Pi boots, which pulls GPIO 13 low",
        "'G' of signal 1R is permissive while a Raspberry Pi boots, which pulls GPIO 4 high",
    ]
    assert (
        "pulls GPIO 4 high. Use one of GPIO 9 to 27"
        in kubun("doctor", "--files", "-n", tmp_path / "network.yaml").stdout
    )
    console = network_with(tmp_path, PINS.replace("gpio: 22", "gpio: 14")).warnings["FC1"]
    assert any("'G' of signal 1R can be permissive" in each.cause for each in console)
    assert not any(any(load_network(each).warnings.values()) for each in (ROOT / "config/networks").glob("*.yaml"))


def test_a_module_that_two_controllers_share_is_warned_of_and_still_opens(tmp_path):
    def shared_with(unit):
        network_with(tmp_path, '\nmodules: {rack: {address: "127.0.0.1:1502"}}')
        path = tmp_path / "network.yaml"
        io = f"7104, io: {{modules: {{other: {{address: '127.0.0.1:1502', unit: {unit}}}}}}}}}"
        path.write_text(path.read_text().replace("7104}", io))
        return [each.cause for warnings in load_network(path).warnings.values() for each in warnings]

    assert ["would feed its watchdog" in each for each in shared_with(1)] == [True]
    assert not shared_with(2)


@pytest.mark.skipif(not find_spec("lgpio"), reason="lgpio has no wheel for this Python on this machine")
def test_lgpio_loads_though_the_working_folder_cannot_be_written():
    code = """import os, sys
from fc.drivers.gpio import GpioBank
try:
    GpioBank({}, {})
except OSError as error:
    print(error)
print("lgpio" in sys.modules, os.getcwd())"""
    said = subprocess.run([sys.executable, "-c", code], cwd="/proc", capture_output=True, text=True).stdout
    assert said.endswith("True /proc\n") and ".lgd" not in said
