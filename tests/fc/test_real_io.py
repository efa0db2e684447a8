"""Wired devices, on gpiozero's mock pins."""

import subprocess
import sys
import types
from importlib.util import find_spec

import pytest
from gpiozero import Device as Gpio
from gpiozero.pins.mock import MockFactory
from io_support import network_with
from support import ASAHI, ROOT, kubun

from fc.drivers.combined import CombinedDriver
from fc.drivers.emulated import EmulatedDriver
from fc.drivers.gpio import GpioBank
from fc.drivers.lines import Line, Output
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
        ("gpio: 5,", "module: bin, input: 1,", "unknown module 'bin'"),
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
        network_with(tmp_path, PINS.replace(old, new) + "modules: {box: {address: 502}}")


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


def test_a_gap_between_readings_is_a_gap_in_the_watch(tmp_path):
    bench = Bench(tmp_path)
    assert bench.run(100, p5=1)["1T"] == d.WATCHED | d.TRACK_CLEAR
    bench.now += 200
    assert [bench.run(10)["1T"] for _ in range(7)] == [*6 * [0], d.WATCHED | d.TRACK_CLEAR]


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
