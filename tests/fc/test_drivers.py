"""Drivers as peers, and every kind of device in each of them."""

import pytest

from fc.drivers.base import Driver
from fc.drivers.combined import CombinedDriver
from fc.drivers.emulated import EmulatedDriver, Model
from fc.drivers.lines import Line, Output
from fc.drivers.mixed import Io, MixedDriver
from fc.drivers.wired import Terminals, terminal_names
from fc.drivers.wired_driver import IoPlan, WiredDriver
from protocol import devices as d
from protocol.devices import DEVICE_KINDS, Device, traits
from protocol.layout import MalformedError

REAL, EMULATED, POINTS = Device("section", "1T"), Device("section", "2T"), Device("points", "21")
DEVICES, MODEL, CLEAR = (POINTS, REAL, EMULATED), Model(100, 100, {}), d.WATCHED | d.TRACK_CLEAR
WIRES = {REAL: Terminals({}, {"clear": Line("", 5, True)})}


class Inputs:
    """A bank whose inputs are all at one level; None is one that does not answer."""

    def __init__(self, level):
        self.level = level

    def read(self, now):
        return None if self.level is None else dict.fromkeys(range(9), frozenset([self.level]))

    def write(self, levels, now):
        pass


def side_by_side(bank):
    wired = WiredDriver(IoPlan(WIRES, {}, debounce_ms=0), {"": bank}, 0)
    return CombinedDriver(DEVICES, [EmulatedDriver([EMULATED, POINTS], MODEL), wired])


def as_first_released(bank):
    return MixedDriver(EmulatedDriver(DEVICES, MODEL), Io(WIRES, debounce_ms=0), {"": bank}, 0)


def sensed(driver, now, commands=bytes(3)):
    driver.drive(commands, now)
    return list(driver.sense(now))


@pytest.mark.parametrize("made", [side_by_side, as_first_released])
def test_each_device_is_worked_by_its_own_driver(made):
    driver = made(bank := Inputs(True))
    assert sensed(driver, 10) == [d.LIES_NORMAL, CLEAR, CLEAR]
    bank.level = False
    assert sensed(driver, 20, bytes([d.DRIVE_REVERSE, 0, 0])) == [0, d.WATCHED, CLEAR]
    bank.level = None
    assert sensed(driver, 130) == [d.LIES_REVERSE, 0, CLEAR]
    details = driver.details()
    assert (details["states"], details["wired"]) == (["reverse", "occupied", "clear"], ["1"])
    assert details["blades"] == {"21": "reverse"} and "does not answer" in details["io_troubles"][0]


@pytest.mark.parametrize("made", [side_by_side, as_first_released])
def test_a_console_can_shunt_a_real_section_but_neither_clear_nor_fail_it(made):
    driver = made(bank := Inputs(True))
    driver.obey({"shunted": {"1": True}, "failed": {"0": True, "1": True}}, 0)
    assert (driver.details()["shunted"], driver.details()["failed"]) == (["1"], ["0"])
    driver.obey({"shunted": {"1": False}}, 0)
    assert [sensed(driver, now)[1] for now in (10, 20)] == [d.WATCHED, CLEAR], "the shortest shunt is seen once"
    bank.level = False
    driver.obey({"shunted": {"1": False}}, 20)
    assert sensed(driver, 30)[1] == d.WATCHED
    with pytest.raises(MalformedError):
        driver.obey({"shunted": {"3": True}}, 30)


def test_a_mixed_drivers_emulation_holds_the_one_shunt_of_a_real_section():
    changes = []
    emulated = EmulatedDriver(DEVICES, MODEL, lambda device, state, now: changes.append(state))
    driver = MixedDriver(emulated, Io(WIRES, debounce_ms=0), {"": Inputs(True)}, 0)
    emulated.shunt("1T", True, 0)
    assert sensed(driver, 10)[1] == d.WATCHED and driver.details()["states"][1] == "occupied"
    driver.obey({"shunted": {"1": False}}, 10)
    assert sensed(driver, 20)[1] == CLEAR and changes == ["occupied", "clear"]


@pytest.mark.parametrize("base", [Driver, MixedDriver, CombinedDriver])
def test_a_users_driver_may_set_its_own_deadline(base):
    class Mine(base):
        def __init__(self):
            self.deadline = 7

    assert Mine().deadline == 7


def test_a_device_that_no_driver_works_is_an_error():
    with pytest.raises(ValueError, match="no driver works section 1T"):
        CombinedDriver(DEVICES, [EmulatedDriver([POINTS, EMULATED], MODEL)])


@pytest.mark.parametrize("kind", DEVICE_KINDS)
def test_every_kind_rests_as_its_traits_say_and_reads_restrictive_when_its_wires_are_lost(kind):
    device, legends, names = Device(kind, "X"), ("dark", "1"), terminal_names(kind)
    states = traits(kind).states or legends
    emulated = EmulatedDriver([device], Model(100, 100, {} if traits(kind).states else {device: legends}))
    assert emulated.sense(0) == bytes([traits(kind).reading_at_rest]) and emulated.status(device).state in states
    outputs = {name: Output(Line("", 0, True), False) for name in names.outputs or legends[1:] * (not names.inputs)}
    terminals = Terminals(outputs, dict.fromkeys(names.inputs, Line("", 1, True)), legends)
    wired = WiredDriver(IoPlan({device: terminals}, {}), {"": Inputs(None)}, 0)
    wired.drive(b"\x01", 10)
    assert wired.sense(10) == b"\x00" and wired.status(device).state in states
    assert wired.devices[device].energised == {names.on_when_safe} - {""}
