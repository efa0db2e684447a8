"""The MCP23017 and the PCA9685: the real drivers and the real smbus2, on models of the chips."""

import contextlib
import errno
import itertools

import pytest
from i2c_support import Bus, Mcp23017Model, Pca9685Model
from live_support import eventually
from support import ASAHI

from fc.drivers.i2c_registers import ChangedError, ChipError, Registers
from fc.drivers.i2c_settings import I2cModule, Mcp23017Module
from fc.drivers.mcp23017 import Mcp23017
from fc.drivers.pca9685 import Pca9685
from kubun.conformance import Conformance, Controller
from protocol import devices as d

MCP = "modules: {m: {kind: mcp23017, bus: 1, address: 0x20, timeout: 0.5}}\n"
PCA = "modules: {m: {kind: pca9685, bus: 1, address: 0x40, timeout: 0.5}}\n"
SECTION = "sections: {T: {clear: {module: m, pin: B0, active: low}}}\n"
SERVO = "points: {21: {drive: {module: m, channel: 15, normal: 1.22 ms, reverse: 1708}, feedback: none, throw: 0.1}}\n"
FIVE_LAMPS = {"Y": 0, "R": 1, "Y2": 2, "G": 9}


@pytest.fixture(autouse=True)
def _trusted_again_soon(monkeypatch):
    monkeypatch.setattr("fc.drivers.i2c.STEADY_MS", 50)


def signal(key, lamps):
    wires = (
        f"{name}: {{module: m, {key}: {n}, active: {'low' if name == 'R' else 'high'}, safe: low}}"
        for name, n in lamps.items()
    )
    return f"signals: {{H: {{{', '.join(wires)}}}}}\n"


def lit(chip, lamps):
    return {name for name, number in lamps.items() if chip.driven(number) is (name != "R")}


class Rig:
    goes_safe_alone = True
    LAMPS = (("R", 0), ("Y", 1), ("G", 2))

    def __init__(self, bus):
        self.bus, self.chip = bus, bus.chips[0]

    def lit(self):
        return lit(self.chip, dict(self.LAMPS))

    def faults(self):
        return self.bus.faults(self.chip)


class McpRig(Rig):
    io = MCP + SECTION + signal("pin", dict(Rig.LAMPS))

    def leave_green(self):
        self.occupy(False)
        self.bus.transfer(0x20, [0x14, 0b101, 0, 0xF8])
        assert self.lit() == {"G"}

    def occupy(self, is_occupied):
        with self.bus.lock:
            self.chip.wire({8: None if is_occupied else False})

    def pass_briefly(self):
        """Between two readings."""
        with self.bus.lock:
            self.occupy(True)
            self.occupy(False)


class PcaRig(Rig):
    io = PCA + signal("channel", dict(Rig.LAMPS))

    def leave_green(self):
        for written in ([0xFE, 121], [0, 0x20], [6, 0, 0x10, 0, 0], [14, 0, 0x10, 0, 0]):
            self.bus.transfer(0x40, written)
        assert self.lit() == {"G"}


@pytest.fixture
def mcp():
    with Bus(Mcp23017Model()) as bus:
        yield McpRig(bus)


@pytest.fixture
def pca():
    with Bus(Pca9685Model()) as bus:
        yield PcaRig(bus)


@pytest.fixture(params=["mcp", "pca"])
def either(request):
    return request.getfixturevalue(request.param)


class TestBothChips(Conformance):
    @pytest.fixture
    def rig(self, either):
        return either


def running(folder, io, *station):
    return contextlib.closing(Controller(folder, io, *station))


@contextlib.contextmanager
def registers_of(chip):
    with contextlib.closing(Registers(I2cModule("m", 1, chip.address, 0))) as registers:
        yield registers


def test_a_reset_between_two_readings_is_a_gap_and_then_passes(either, tmp_path):
    either.leave_green()
    with running(tmp_path, either.io) as fc:
        fc.show("G")
        fc.until(lambda: either.lit() == {"G"})
        shown = []
        with either.bus.lock:
            either.chip.reset()
            either.bus.watch = lambda: shown.append(either.lit())
        # However soon it has been put right, the field controller hears of it.
        eventually(lambda: either.lit() == {"R"} and not either.chip.answers_to(0x70))
        assert all(each <= {"R"} for each in shown)
        fc.work()
        assert not any(fc.readings.values()) and fc.driver.troubles()
        fc.until(lambda: either.lit() == {"G"} and not fc.driver.troubles())


@contextlib.contextmanager
def bank_of(rig, safe, now):
    """Its clock is `now[0]`. With it comes a way to wait until it has read the chip afresh."""
    readings = []
    rig.bus.before = lambda address, written, count: count > 2 and readings.append(count)

    def read_again():
        # One reading starts only when the one before has been dealt with.
        enough = len(readings) + 3
        eventually(lambda: len(readings) >= enough)

    rig.occupy(False)
    with contextlib.closing(Mcp23017Module("m", 1, 0x20, 500).open(safe, {8: False}, lambda: now[0])) as bank:
        read_again()
        assert bank.read(0) == {8: {False}}
        yield bank, read_again


def test_readings_too_far_apart_are_a_gap_even_if_nobody_asked_meanwhile(mcp):
    with bank_of(mcp, {}, now := [0]) as (bank, read_again):
        now[0] = 500
        read_again()
        # It is in order again, but has yet to stay so.
        assert [bank.read(500), bank.read(549), bank.read(550)] == [None, None, {8: {False}}]


def test_an_occupancy_is_kept_until_it_is_asked_for(mcp):
    with bank_of(mcp, {}, [0]) as (bank, read_again):
        mcp.pass_briefly()
        read_again()
        assert [bank.read(0), bank.read(0)] == [{8: {False, True}}, {8: {False}}]


def test_outputs_are_made_in_reverse_order_and_lag_until_the_chip_is_seen_to_have_them(mcp):
    lamps, shown = {"R": 0, "G": 1, "Y": 2}, []
    with bank_of(mcp, dict.fromkeys(lamps.values(), False), [0]) as (bank, read_again):
        with mcp.bus.hung():
            mcp.bus.watch = lambda: shown.append(lit(mcp.chip, lamps))
            bank.write(dict.fromkeys(lamps.values(), True), 0)
            bank.read(0)
            assert bank.lagging == {0, 1, 2}
        read_again()
        bank.read(0)
        changes = [each for each, _ in itertools.groupby(shown) if each != {"R"}]
        assert not bank.lagging and changes == [{"R", "Y"}, {"R", "Y", "G"}, {"Y", "G"}]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("no bus", "cannot open /dev/i2c-1 (No such file or directory); switch I2C on"),
        ("unplugged", "does not answer at 0x20 on /dev/i2c-1"),
        ("babbling", "does not keep its settings, or is another chip"),
    ],
)
def test_a_chip_that_is_absent_at_the_start_is_named_and_taken_up_later(fault, words, mcp, tmp_path):
    mcp.occupy(False)
    mcp.bus.exists = fault != "no bus"
    with contextlib.ExitStack() as failing:
        failing.enter_context(mcp.faults().get(fault, contextlib.nullcontext)())
        with running(tmp_path, mcp.io) as fc:
            fc.until(lambda: fc.driver.troubles() == [f"MCP23017 m {words}"])
            failing.close()
            mcp.bus.exists = True
            fc.until(lambda: fc.is_clear() and mcp.lit() == {"R"})


def test_an_exit_that_cannot_reach_the_chip_says_so(pca, tmp_path, monkeypatch):
    monkeypatch.setattr("fc.drivers.i2c.CLOSING_S", 0.1)
    with pca.bus.unplugged(pca.chip), running(tmp_path, pca.io) as fc:
        assert not fc.close()


def test_half_of_an_aspect_never_shows_as_a_better_one(either, tmp_path):
    station = (
        ASAHI.read_text().replace("1R: {kind: home,", "H: {lamps: 5, kind: home,").replace("signal: 1R", "signal: H")
    )
    io = MCP + signal("pin", FIVE_LAMPS) if isinstance(either, McpRig) else PCA + signal("channel", FIVE_LAMPS)
    shown = []
    either.bus.watch = lambda: shown.append(lit(either.chip, FIVE_LAMPS))
    with running(tmp_path, io, station) as fc:
        for aspect, lamps, never in (("YG", {"Y", "G"}, {"G"}), ("YY", {"Y", "Y2"}, {"Y"})):
            for wanted, expected in ((aspect, lamps), ("R", {"R"})):
                fc.show(wanted)
                fc.until(lambda expected=expected: shown[-1:] == [expected])
            assert never not in shown and {"Y2"} not in shown
            shown.clear()


@pytest.mark.parametrize("iocon", [0x00, 0x20, 0x80, 0xA0])
@pytest.mark.parametrize("reset_before", [None, *range(8)])
def test_no_pin_leaves_its_safe_level_during_set_up_whenever_a_reset_comes(iocon, reset_before, mcp):
    safe, count, wrong = {0: True, 1: False, 15: True}, itertools.count(), []
    mcp.bus.transfer(0x20, [0x14, 0b10])
    mcp.bus.transfer(0x20, [0x0A, iocon])
    mcp.bus.before = lambda *_: next(count) == reset_before and mcp.chip.reset()
    mcp.bus.watch = lambda: wrong.extend(n for n, level in safe.items() if mcp.chip.driven(n) == (not level))
    with registers_of(mcp.chip) as registers:
        chip = Mcp23017(registers, safe, {})
        chip.set_up()
        try:
            chip.sample()
        except ChangedError:
            assert reset_before is not None
            chip.set_up()
    assert not wrong and {n: mcp.chip.driven(n) for n in safe} == safe


def test_short_changes_of_inputs_are_captured(mcp):
    both, low = {False, True}, {False}
    mcp.chip.wire({0: False, 1: False, 2: False, 8: False})
    with registers_of(mcp.chip) as registers:
        chip = Mcp23017(registers, {}, dict.fromkeys((0, 1, 2, 8), False))
        chip.set_up()
        assert chip.sample() == {0: low, 1: low, 2: low, 8: low}
        for levels in ({0: None, 1: None}, {0: False, 1: False}, {8: None}, {8: False}):
            mcp.chip.wire(levels)
        assert chip.sample() == {0: both, 1: both, 2: low, 8: both}
        assert chip.sample() == {0: low, 1: low, 2: low, 8: low}


@pytest.mark.parametrize("register", [*range(0x0E), 0x14, 0x15])
def test_any_changed_register_of_an_mcp23017_is_noticed(register, mcp):
    with registers_of(mcp.chip) as registers:
        chip = Mcp23017(registers, {0: False}, {8: False})
        chip.set_up()
        chip.sample()
        registers.write(register, registers.read(register)[0] ^ 2)
        with pytest.raises(ChangedError):
            chip.sample()


@pytest.mark.parametrize(
    "written", [[0, 0x30], [0, 0x21], [1, 0x14], [6, 0, 0x10, 0, 0], [0x44, 1], [0xFA, 0, 0x10, 0, 0]], ids=str
)
def test_any_changed_register_of_a_pca9685_is_noticed(written, pca):
    with registers_of(pca.chip) as registers:
        chip = Pca9685(registers, {0: False, 15: False, 31: False}, {15: 1200, 31: 1700})
        chip.set_up()
        chip.sample()
        registers.write(*written)
        with pytest.raises(ChangedError):
            chip.sample()


@pytest.mark.parametrize(
    "left",
    [[], [[0, 0x21], [0x42, 0, 0, 0, 4], [0, 0x31]], [[0, 0x21], [0xFA, 0, 0x10, 0, 0], [1, 0x14]]],
    ids=["reset", "asleep with a pulse", "inverted"],
)
def test_a_pca9685_lights_nothing_and_sends_no_pulse_during_set_up(left, pca):
    for written in left:
        pca.bus.transfer(0x40, written)
    seen = set()
    pca.bus.watch = lambda: seen.update(map(pca.chip.driven, range(16)))
    with registers_of(pca.chip) as registers:
        chip = Pca9685(registers, {0: False, 15: False, 31: False}, {15: 1200, 31: 1700})
        chip.set_up()
        chip.sample()
    assert seen <= {False, None} and pca.chip.driven(0) is False and not pca.chip.answers_to(0x70)


def test_a_servo_moves_only_when_its_points_are_thrown(pca, tmp_path):
    pulses = []
    pca.bus.watch = lambda: pulses.append(pca.chip.driven(15))
    for command, lies in ((d.DRIVE_REVERSE, d.LIES_REVERSE), (d.DRIVE_NORMAL, d.LIES_NORMAL)):
        with running(tmp_path, PCA + SERVO, ASAHI.read_text()) as fc:
            fc.until(lambda: not fc.driver.troubles())
            assert fc.readings["21"] == 0 and pulses[-1] == (False if command == d.DRIVE_REVERSE else 1708)
            fc.commands["21"] = command
            fc.until(lambda lies=lies: fc.readings["21"] == lies)
            fc.commands["21"] = 0
            fc.turn()
            pca.bus.before = refusing_once(pca.bus)
            fc.until(lambda: fc.readings["21"] == 0)
            fc.until(lambda: not fc.driver.troubles())
            assert fc.close()
    assert [pulse for pulse, _ in itertools.groupby(pulses)] == [False, 1708, 1220]


def refusing_once(bus, number=errno.EREMOTEIO):
    def refuse(*_):
        bus.before = lambda *_: None
        raise OSError(number, "Timed out")

    return refuse


def test_a_bus_that_times_out_is_told_from_a_chip_that_is_absent(mcp):
    mcp.bus.before = refusing_once(mcp.bus, errno.ETIMEDOUT)
    with registers_of(mcp.chip) as registers, pytest.raises(ChipError, match=r"0x20 on /dev/i2c-1 \(Timed out\)"):
        registers.read(0)
