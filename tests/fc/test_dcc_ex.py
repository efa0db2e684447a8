"""A DCC-EX command station's stand-in, over a pseudo-terminal and over TCP."""

import contextlib
import pickle
import subprocess
import sys
import time

import pytest
from dcc_ex_support import CommandStation, Firmware
from io_support import network_with
from live_support import eventually
from support import ASAHI

from fc.drivers.dcc_ex_link import open_link
from fc.drivers.dcc_ex_settings import DccExModule
from fc.drivers.wired_driver import WiredDriver
from kubun.conformance import Conformance, Controller
from lc import InputError
from protocol import devices as d
from protocol.udp import now_ms

LAMPS = {"R": 11, "Y": 12, "G": 13}
WIRES = """signals:
  H:
    R: {module: cs, output: 11, active: high, safe: high}
    Y: {module: cs, output: 12, active: high, safe: low}
    G: {module: cs, output: 13, active: high, safe: low}
sections: {T: {clear: {module: cs, sensor: 1, active: high}}}
"""


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    for name, value in {"BOOT_MS": 0, "DOUBT_MS": 100, "RETRY_S": 0.05}.items():
        monkeypatch.setattr(f"fc.drivers.dcc_ex.{name}", value)


class DccExRig:
    goes_safe_alone = True

    def __init__(self, station):
        self.station, self.firmware = station, station.firmware
        self.module = f"modules: {{cs: {{kind: dcc-ex, {station.where}}}}}\n"
        self.io = self.module + WIRES

    def lit(self):
        return {name for name, output in LAMPS.items() if self.firmware.pin(output)}

    def leave_green(self):
        self.station.throttle("Z 11 0", "Z 13 1")

    def occupy(self, is_occupied):
        with self.station.held():
            self.firmware.sense(1, is_occupied)

    def pass_briefly(self):
        with self.station.held():
            self.firmware.sense(1, True)
            self.firmware.sense(1, False)

    def faults(self):
        return {"unplugged": self.station.unplugged, "hung": self.station.hung, "babbling": self.station.babbling}


@pytest.fixture
def rig(request, tmp_path):
    with CommandStation(tmp_path, getattr(request, "param", "serial")) as station:
        yield DccExRig(station)


both_ways = pytest.mark.parametrize("rig", ["serial", "tcp"], indirect=True)


@both_ways
class TestDccEx(Conformance):
    pass


@pytest.fixture
def start(rig, tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda io, *station: stack.enter_context(contextlib.closing(Controller(tmp_path, io, *station)))


def show_green(rig, controller):
    controller.show("G")
    controller.until(lambda: rig.lit() == {"G"} and controller.is_clear())


def until_gap(controller, why):
    controller.until(lambda: any(why in each for each in controller.driver.troubles()))
    assert not any(controller.readings.values())


def test_a_restart_is_a_gap_and_a_dead_track_is_never_clear(rig, start):
    show_green(rig, controller := start(rig.io))
    with rig.station.held():
        rig.firmware.restart()
    until_gap(controller, "has restarted")
    until_gap(controller, "DCC-EX command station cs has its track power off")
    assert rig.lit() == {"R"}
    rig.station.throttle("1")
    show_green(rig, controller)
    rig.station.throttle("0", "1")
    controller.until(lambda: not controller.readings["T"])
    assert "0" not in rig.firmware.commands


def test_detectors_that_need_no_power_work_on_a_dead_track(rig, start):
    rig.station.throttle("0")
    show_green(rig, start(rig.io.replace("kind:", "needs_power: no, kind:")))
    assert not rig.firmware.is_powered


def test_exit_does_not_wait_to_be_taken_for_a_stall(rig, start):
    show_green(rig, controller := start(rig.io))
    (bank,) = controller.banks.values()
    bank.write({11: False, 12: False, 13: True}, now_ms() + 60_000)
    assert controller.close() and rig.lit() == {"R"}


def test_a_green_that_a_throttle_lights_is_put_out(rig, start):
    (controller := start(rig.io)).until(controller.is_clear)
    rig.station.throttle("Z 13 1")
    controller.until(lambda: not controller.readings["T"])
    controller.until(lambda: rig.lit() == {"R"} and controller.is_clear())


def test_an_unknown_output_keeps_no_other_from_its_safe_level_and_is_not_confirmed_at_exit(rig, start):
    rig.leave_green()
    until_gap(controller := start(rig.io.replace("output: 12", "output: 99")), "does not know output 99")
    controller.until(lambda: rig.lit() == {"R"})
    assert not controller.close()


@both_ways
def test_it_may_be_absent_at_the_start_and_a_flood_is_a_fault(rig, start):
    with rig.station.unplugged():
        until_gap(controller := start(rig.io), "No such file" if "port:" in rig.io else "takes no connection")
    show_green(rig, controller)
    with rig.station.babbling("<* " + 3000 * "x"):
        until_gap(controller, "sends")
        controller.until(lambda: rig.lit() == {"R"})


def test_a_silent_serial_port_is_not_opened_again_since_that_resets_an_arduino(rig, start, monkeypatch):
    opened = []
    monkeypatch.setattr("fc.drivers.dcc_ex.open_link", lambda module: opened.append(module) or open_link(module))
    with rig.station.hung():
        until_gap(controller := start(rig.io), "does not answer in time")
    show_green(rig, controller)
    assert len(opened) == 1


class SlowLink:
    """Two bytes in each 10 ms of its own clock."""

    def __init__(self):
        self.firmware, self.now, self.backlogs = Firmware(), 0, []

    def send(self, data):
        self.backlogs.append(self.firmware.said.strip())
        self.firmware.hear(data.decode())

    def receive(self, wait_s):
        time.sleep(0)
        said, self.firmware.said, self.now = self.firmware.said[:2], self.firmware.said[2:], self.now + 10
        return said.encode()

    def close(self):
        pass


def test_questions_do_not_pile_up_on_a_link_that_is_too_slow(monkeypatch):
    link, module = SlowLink(), DccExModule("cs", None, "", 0, 500, 500, False, frozenset())
    monkeypatch.setattr("fc.drivers.dcc_ex.open_link", lambda module: link)
    with contextlib.closing(module.open({11: False}, {1: True}, lambda: link.now)):
        eventually(lambda: len(link.backlogs) > 5)
    assert not any(link.backlogs) and not link.firmware.pin(11)


def test_a_turnouts_echo_is_no_detection(rig, start):
    contacts = "normal: {module: cs, sensor: 2, active: low}, reverse: {module: cs, sensor: 3, active: low}"
    io = f"{rig.module}points: {{21: {{drive: {{module: cs, turnout: 21}}, {contacts}}}}}"
    controller = start(io, ASAHI.read_text())
    controller.until(lambda: not controller.driver.troubles())
    controller.commands["21"] = d.DRIVE_REVERSE
    controller.until(lambda: "T 21 1" in rig.firmware.commands[:-10])
    assert rig.firmware.turnouts[21] == 1 and controller.readings["21"] == 0
    with rig.station.held():
        rig.firmware.sense(3, True)
    controller.until(lambda: controller.readings["21"] == d.LIES_REVERSE)


def test_points_with_no_detection_are_lost_if_a_throttle_moves_them_even_there_and_back(rig, start):
    io = rig.module + "points: {21: {drive: {module: cs, turnout: 21, normal: thrown}, feedback: none, throw: 0.1}}"
    controller = start(io, ASAHI.read_text())
    controller.commands["21"] = d.DRIVE_NORMAL
    controller.until(lambda: controller.readings["21"] == d.LIES_NORMAL)
    assert rig.firmware.turnouts[21] == 1
    controller.commands["21"] = 0
    controller.turn()
    rig.station.throttle("T 21 0", "T 21 1")
    controller.until(lambda: not controller.readings["21"])
    controller.until(lambda: not controller.driver.troubles())
    assert controller.readings["21"] == 0


def test_track_power_is_only_ever_cut(rig, start):
    controller, firmware, has_vote = start(rig.io + "track_power: {module: cs}"), rig.firmware, [False]
    controller.driver = WiredDriver(controller.plan, controller.banks, now_ms(), lambda: has_vote[0])

    def switch_on_with_a_vote():
        has_vote[0] = True
        controller.until(lambda: rig.station.throttle("1") or (controller.is_clear() and firmware.is_powered))

    controller.until(lambda: not firmware.is_powered, turning=False)
    until_gap(controller, "power off")
    rig.station.throttle("1")
    controller.until(lambda: not firmware.is_powered)
    switch_on_with_a_vote()
    has_vote[0] = False
    controller.work()
    has_vote[0] = True
    controller.until(lambda: not firmware.is_powered)
    switch_on_with_a_vote()
    controller.until(lambda: not firmware.is_powered, turning=False)
    switch_on_with_a_vote()
    assert controller.close() and not firmware.is_powered
    assert "1" not in firmware.commands


SENSOR = "sections: {1T: {clear: {module: m, sensor: 1, active: low}}}"
GREEN = (
    "signals: {1R: {R: {module: m, output: 1, active: low, safe: low},"
    " Y: {module: m, output: 2, active: high, safe: low}, G: {module: m, %s}}}"
)
USB = "port: /dev/ttyACM0"


def network(folder, module, wires):
    return network_with(folder, f"\nmodules: {{m: {{kind: dcc-ex, {module}}}}}\n{wires}")


@pytest.mark.parametrize(
    ("module", "wires", "line", "cause", "remedy"),
    [
        ("", SENSOR, 11, "no one place", "/dev/ttyACM0"),
        (f"{USB}, address: 2560", SENSOR, 11, "no one place", "either"),
        ("port: 2560", SENSOR, 11, "not the path of a serial port", "'address'"),
        ("address: dccex.local", SENSOR, 11, "not an IP address", "127.0.0.1"),
        ("address: 2560, baud: 9600", SENSOR, 11, "only with 'port'", "Remove"),
        (f"{USB}, timeout: 2", SENSOR, 11, "longer than a telegram", "500 ms"),
        (f"{USB}}}, n: {{kind: dcc-ex, {USB}", SENSOR, 11, "serial port is already used", "one job"),
        (USB, SENSOR.replace("sensor: 1", "sensor: 32768"), 12, "out of range", "32,767"),
        (USB, SENSOR.replace(", active: low", ""), 12, "has no 'active'", "Add"),
        (USB, GREEN % "output: 2, active: high, safe: low", 12, "output is already used", "one job"),
        (USB, GREEN % "output: 3, active: high, safe: high", 12, "would be on at its safe level", "'active'"),
        (USB, GREEN % "active: high, safe: low", 12, "has no 'output'", "Add"),
        (USB, "track_power: {module: m, output: 3}", 12, "needs no output", "{module: m}"),
        (USB, "points: {21: {drive: {module: m, turnout: 1}}}", 12, "has no 'normal'", "feedback: none"),
    ],
)
def test_a_wrong_port_or_id_gets_file_line_cause_and_remedy(module, wires, line, cause, remedy, tmp_path):
    with pytest.raises(InputError) as raised:
        network(tmp_path, module, wires)
    problem = raised.value.problems[0]
    assert problem.line == line and cause in problem.cause and remedy in problem.remedy


def test_a_sensor_that_would_read_clear_with_a_broken_wire_gets_a_warning(tmp_path):
    assert not network(tmp_path, USB, SENSOR).warnings["FC1"]
    assert "a broken wire would read as on" in str(network(tmp_path, USB, SENSOR.replace("low", "high")).warnings)


def test_the_settings_name_each_place_and_load_no_library(tmp_path):
    wires = (
        f"{SENSOR}\npoints: {{21: {{drive: {{module: m, turnout: 7}}, feedback: none}}}}\ntrack_power: {{module: m}}"
    )
    plan = network(tmp_path, USB, wires).io["FC1"]
    (settings,) = plan.banks.values()
    places = [settings.place(each.line.number, True) for each in plan.outputs()]
    assert places == [("turnout 7", "closed"), ("turnout 7", "thrown"), ("all tracks", "not cut")]
    assert (settings.host_device.path, settings.host_device.group) == ("/dev/ttyACM0", "dialout")
    code = "import pickle, sys, lc.site.network; pickle.load(sys.stdin.buffer); sys.exit('serial' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], input=pickle.dumps(plan), check=True)
