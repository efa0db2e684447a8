"""A Modbus module that is slow, or half dead, must still leave nothing permissive."""

import contextlib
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
    class Sampled:
        sampled_at = 0

        def read(self, now):
            return {0: frozenset([True])}

        def write(self, levels, now):
            pass

    plan = IoPlan({d.Device("section", "1T"): Terminals({}, {"clear": Line("m", 0, True)})}, {})
    driver = WiredDriver(plan, {"m": (bank := Sampled())}, 0)
    for now in range(0, 150, 10):
        driver.drive(b"\0", now)
    assert driver.sense(150) == bytes([d.WATCHED])
    bank.sampled_at = 100
    driver.drive(b"\0", 150)
    assert driver.sense(150) == bytes([d.WATCHED | d.TRACK_CLEAR])
