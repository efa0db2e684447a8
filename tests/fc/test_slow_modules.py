"""A Modbus module that is slow, or half dead, must still leave nothing permissive."""

import contextlib
import random
import threading
import time

import pytest
from live_support import eventually
from modbus_support import Rack

from fc.drivers.banks import ModbusModule
from fc.drivers.lines import Line, Module, Output
from fc.drivers.modbus import ModbusBank
from fc.drivers.wired import Terminals
from fc.drivers.wired_driver import IoPlan, WiredDriver
from protocol import devices as d

SIGNAL = d.Device("signal", "1R")


def module(rack, timeout_ms=60_000):
    return Module("127.0.0.1", rack.port, 1, timeout_ms)


def writes(rack):
    return [numbers.start for function, numbers in rack.asked if function == 15]


def test_a_run_of_coils_that_is_not_answered_neither_keeps_another_on_nor_lets_it_feed_the_watchdog():
    with Rack() as rack:
        bank = ModbusBank(module(rack, 300), {0: False, 4: False, 8: False}, [2], lambda: 0)
        bank.write({0: False, 4: False, 8: True}, 0)
        eventually(lambda: rack.coils[8])
        rack.silent = {(15, 4)}
        eventually(lambda: not rack.coils[8])
        eventually(lambda: writes(rack)[-3:] == [4] * 3)
        rack.silent = set()
        eventually(lambda: rack.coils[8])
        assert bank.close()


def test_at_exit_only_what_is_on_is_written_even_by_a_new_process():
    safe = dict.fromkeys(range(0, 16, 2), False)
    with Rack() as rack:
        rack.coils[14], rack.delay_s = True, 0.05
        assert ModbusBank(module(rack), safe, [], lambda: 0).close()
        assert writes(rack) == [14] and not any(rack.coils)


def test_a_module_with_no_inputs_is_not_sent_a_level_that_has_lapsed():
    now, is_read, may_go_on = 0, threading.Event(), threading.Event()
    with Rack() as rack:
        bank = ModbusBank(module(rack, 5000), {0: False}, [], lambda: now)
        bank.write({0: True}, 0)
        eventually(lambda: rack.coils[0])
        read = bank._requests.read

        def frozen_after(*args):
            found = read(*args)
            is_read.set()
            may_go_on.wait()
            time.sleep(0.05)
            return found

        bank._requests.read = frozen_after
        assert is_read.wait(30)
        # The module's own watchdog acts meanwhile.
        rack.coils[0], rack.history, now = False, [], 10_000
        may_go_on.set()
        eventually(lambda: rack.history)
        assert bank.close() and not any(coils[0] for coils in rack.history)


@pytest.mark.parametrize("lacking", [{1}, {13}, {5, 9}])
def test_reading_takes_the_fewest_requests_also_after_a_passing_refusal(lacking):
    with Rack() as rack:
        rack.lacking = set(range(16))
        bank = ModbusBank(module(rack), {}, range(0, 16, 2), lambda: 0)
        eventually(lambda: bank.trouble)
        rack.lacking = lacking
        eventually(lambda: bank.read(0))
        rack.asked.clear()
        eventually(lambda: len(rack.asked) > 10)
        assert bank.close() and len(set(rack.asked)) <= len(lacking) + 2


def test_one_refusal_to_read_coils_does_not_end_the_reading_back():
    with Rack() as rack:
        bank = ModbusBank(module(rack), {0: False}, [2], lambda: 0)
        eventually(lambda: bank.read(0))
        rack.refused = {(1, None)}
        eventually(lambda: "exception 01" in bank.trouble)
        rack.refused, rack.stuck = set(), {0: True}
        eventually(lambda: "has coil 0 high" in bank.trouble)
        assert not bank.close()


@contextlib.contextmanager
def driven(rack, terminals, device=SIGNAL, **times):
    """The clock is the count of the module's requests, at 150 ms each."""
    plan = IoPlan({device: terminals}, {"m": ModbusModule("m", module(rack))}, gap_ms=10**9, **times)
    bank = plan.open("m", now := lambda: 150 * len(rack.asked))
    driver = WiredDriver(plan, {"m": bank}, now())

    def until(command, is_so):
        for _ in range(30_000):
            driver.drive(bytes([command]), now())
            if is_so():
                return
            time.sleep(0.001)
        raise AssertionError(driver.troubles())

    try:
        yield driver, until
    finally:
        bank.close()


def lamps(readback=False, **coils):
    lines = {name: Line("m", number, True) for name, number in coils.items()}
    return Terminals({name: Output(line, name == "R", line if readback else None) for name, line in lines.items()}, {})


@pytest.mark.parametrize("coils", [{"R": 0, "Y": 1, "G": 4}, {"R": 8, "Y": 4, "G": 1}, {"R": 8, "Y": 1, "G": 4}])
def test_half_of_yg_never_shows_as_green(coils):
    with Rack() as rack, driven(rack, lamps(**coils)) as (_, until):
        rack.delay_s = 0.01

        def lit(levels):
            return {name for name, number in coils.items() if levels[number]}

        for command, shown in ((d.REDUCED, {"Y", "G"}), (d.STOP, {"R"})):
            until(command, lambda shown=shown: lit(rack.coils) == shown)
        assert {"G"} not in map(lit, rack.history)


@pytest.mark.parametrize(
    ("coils", "command", "better"),
    [({"R": 0, "G": 1, "Y": 4}, d.REDUCED, {"G"}), ({"R": 0, "Y2": 1, "Y": 4}, d.CAUTION_25, {"Y2"})],
)
def test_half_an_aspect_is_not_put_out_while_the_other_half_cannot_be(coils, command, better):
    with Rack() as rack, driven(rack, lamps(**coils)) as (driver, until):
        until(command, lambda: rack.coils[:5] == [False, True, False, False, True])
        rack.refused, rack.history = {(15, 0)}, []
        until(command, driver.troubles)
        rack.asked.clear()
        until(command, lambda: len(writes(rack)) > 3)
        assert set(writes(rack)) == {0}
        rack.refused = set()
        until(d.STOP, lambda: rack.coils[:5] == [True, False, False, False, False])
        assert better not in ({name for name, at in coils.items() if each[at]} for each in rack.history)


def test_a_yellow_that_shares_a_run_with_another_signal_waits_for_its_own_green():
    signals = {d.Device("signal", "A"): lamps(R=0, Y=1), SIGNAL: lamps(Y=2, G=5, R=8)}
    with Rack() as rack:
        plan = IoPlan(signals, {"m": ModbusModule("m", module(rack))})
        bank = plan.open("m", lambda: 0)
        bank.write({0: False, 1: True, 2: True, 5: True, 8: False}, 0)
        eventually(lambda: rack.coils[5] and rack.coils[1] and not rack.coils[8] and not rack.coils[0])
        assert bank.close() and not any(each[5] and not each[2] for each in rack.history)


@pytest.mark.parametrize("seed", range(12))
def test_no_wiring_of_two_heads_shows_a_better_aspect_on_the_way_to_red(seed):
    """The first interleaves the heads' coils. Odd ones start with lamps left lit, on a module that cannot say."""
    rng = random.Random(seed)
    coils = rng.sample(range(11), 8) if seed else [0, 2, 9, 7, 4, 1, 10, 3]
    heads = [dict(zip(("R", "Y", "Y2", "G"), coils[at:], strict=False)) for at in (0, 4)]
    shown = [rng.choice(({"Y", "G"}, {"Y", "Y2"})) if seed else {"Y", "G"} for _ in heads]
    levels = {number: name in lit for head, lit in zip(heads, shown, strict=True) for name, number in head.items()}
    with Rack() as rack:
        if seed % 2:
            rack.refused, rack.coils = {(1, None)}, [levels.get(number, False) for number in range(16)]
        signals = {d.Device("signal", str(number)): lamps(**head) for number, head in enumerate(heads)}
        bank = IoPlan(signals, {"m": ModbusModule("m", module(rack))}).open("m", lambda: 0)
        if not seed % 2:
            bank.write(levels, 0)
            eventually(lambda: all(rack.coils[number] == level for number, level in levels.items()))
            rack.history = []
        assert bank.close()
    for head, lit in zip(heads, shown, strict=True):
        seen = [{name for name, number in head.items() if each[number]} for each in rack.history]
        assert seen[-1] == {"R"} and not any(each in seen for each in ([{"G"}] if "G" in lit else [{"Y"}, {"Y2"}]))


def test_withdrawing_one_green_does_not_light_others_that_the_watchdog_has_put_out():
    signals = {d.Device("signal", str(each)): lamps(R=each, G=8 + each) for each in range(3)}
    with Rack() as rack:
        bank = IoPlan(signals, {"m": ModbusModule("m", module(rack))}).open("m", lambda: 0)
        bank.write({number: number >= 8 for number in (0, 1, 2, 8, 9, 10)}, 0)
        eventually(lambda: rack.coils[:11] == [False] * 8 + [True] * 3)
        bank.write({number: number < 8 for number in (0, 1, 2, 8, 9, 10)}, 0)
        eventually(lambda: rack.coils[:11] == [True] * 3 + [False] * 8)
        greens = [sum(each[8:11]) for each in rack.history]
        assert bank.close() and set(greens[greens.index(3) :]) == {3, 0}


class Sampled:
    """A bank whose samples are taken when the test says."""

    def __init__(self, *high):
        self.sampled_at, self.high, self.lagging = 0, high, frozenset()

    def read(self, now):
        return {number: frozenset([number in self.high]) for number in range(3)}

    def write(self, levels, now):
        pass


def test_one_old_sample_is_no_fault_of_a_readback_but_a_later_one_is():
    driver = WiredDriver(IoPlan({SIGNAL: lamps(readback=True, R=0, G=1)}, {}), {"m": (bank := Sampled(0))}, 0)
    for now in range(0, 500, 10):
        bank.sampled_at = min(now, 150)
        driver.drive(bytes([d.CLEAR]), now)
    assert driver.troubles() == []
    bank.sampled_at = 460
    driver.drive(bytes([d.CLEAR]), 500)
    assert driver.troubles() == ["signal 1R: output R is off, and its readback is not"]


def test_a_signal_is_not_said_to_be_at_stop_before_its_module_can_have_heard():
    driver = WiredDriver(IoPlan({SIGNAL: lamps(R=0, G=1)}, {}), {"m": Sampled()}, 0)
    at_stop = []
    for now, command in enumerate((d.CLEAR, d.STOP, d.STOP)):
        driver.drive(bytes([command]), now)
        at_stop.append(bool(driver.sense(now)[0] & d.SHOWS_NO_PROCEED))
    assert at_stop == [False, False, True]


def test_a_readback_has_its_time_from_when_the_module_took_the_change():
    with Rack() as rack, driven(rack, lamps(readback=True, R=0, Y=2, G=4)) as (driver, until):
        rack.delay_s = 0.01

        def shows(aspect):
            rack.inputs = {number for number, is_on in enumerate(rack.coils) if is_on}
            return driver.status(SIGNAL).state == aspect or driver.devices[SIGNAL].fault

        for command in (d.CLEAR, d.STOP, d.CAUTION, d.CLEAR):
            until(command, lambda command=command: shows(d.ASPECTS[command]))
        assert driver.troubles() == []


def test_one_sample_is_no_steady_level():
    plan = IoPlan({d.Device("section", "1T"): Terminals({}, {"clear": Line("m", 0, True)})}, {})
    driver = WiredDriver(plan, {"m": (bank := Sampled(0))}, 0)
    for now in range(0, 150, 10):
        driver.drive(b"\0", now)
    assert driver.sense(150) == bytes([0])
    bank.sampled_at = 100
    driver.drive(b"\0", 150)
    assert driver.sense(150) == bytes([d.WATCHED | d.TRACK_CLEAR])
