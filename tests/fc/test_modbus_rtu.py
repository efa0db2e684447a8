"""Several modules on one serial bus, against pymodbus's server. The banks' clock moves only if a test says."""

import contextlib
import os
import random
import subprocess
import sys
import time
from itertools import pairwise

import pytest
import serial
from modbus_bus_support import SerialBus, soon

from fc.drivers import modbus_bus, modbus_rtu
from fc.drivers.modbus import ModbusBank
from fc.drivers.modbus_link import ModuleError
from fc.drivers.modbus_requests import INPUTS, Requests
from fc.drivers.modbus_serial import SerialLine, SerialModule


@pytest.fixture
def bus(tmp_path):
    with SerialBus(tmp_path, 1, 2, 3) as found:
        yield found


@pytest.fixture
def closing(bus):
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


def asker(bus, closing, unit=1, reply_ms=50):
    """It gives the level of input 0, or None."""
    requests = Requests(bus.module(unit, reply_ms))
    closing(requests.link)

    def ask():
        with contextlib.suppress(ModuleError):
            return requests.read([[0]], 0, INPUTS)

    return ask


def test_each_module_on_a_bus_has_its_own_wires(bus, closing):
    banks = {unit: closing(ModbusBank(bus.module(unit), {0: False, 1: False}, [4], lambda: 0)) for unit in (1, 2)}
    bus.units[2].inputs = {4}
    banks[1].write({0: False, 1: True}, 0)
    soon(lambda: [each.read(0) for each in banks.values()] == [{4: {False}}, {4: {True}}] and bus.units[1].coils[1])
    assert not any(bus.units[2].coils) and [each.trouble for each in banks.values()] == ["", ""]


@pytest.mark.parametrize(
    ("on_the_line", "words"),
    [
        (lambda _: b"", "does not answer in time"),
        (lambda _: random.Random(0).randbytes(200), "gives no sound answer"),
        (lambda answer: answer[:-1] + bytes([answer[-1] ^ 1]), "gives no sound answer"),
    ],
    ids=["dead", "babbling", "corrupt"],
)
def test_healthy_modules_have_two_turns_between_any_two_waits_for_failed_ones(
    bus, closing, monkeypatch, on_the_line, words
):
    monkeypatch.setattr(modbus_bus, "RESTS_S", (0,))
    monkeypatch.setattr(modbus_bus, "LONGEST_WAIT_S", 3600)
    healthy = closing(ModbusBank(bus.module(1), {0: False}, [4], lambda: 0))
    healthy.write({0: True}, 0)
    soon(lambda: bus.units[1].coils[0])
    bus.asked.clear()
    for unit in (2, 3):
        bus.units[unit].on_the_line = on_the_line
    failed = [closing(ModbusBank(bus.module(unit, 20), {}, [4], lambda: 0)) for unit in (2, 3)]
    soon(lambda: all(words in each.trouble for each in failed) and sum(each[0] != 1 for each in bus.asked) > 5)
    waits = [at for at, each in enumerate(bus.asked) if each[0] != 1]
    assert min(after - before for before, after in pairwise(waits)) > 2
    assert healthy.read(0) and not healthy.trouble and bus.units[1].coils[0]
    for unit in (2, 3):
        bus.units[unit].on_the_line = lambda answer: answer
    soon(lambda: all(each.read(0) for each in failed))


def test_a_module_that_stays_dead_rests(bus, closing, monkeypatch):
    monkeypatch.setattr(modbus_bus, "RESTS_S", (0, 0, 3600))
    healthy = closing(ModbusBank(bus.module(1), {}, [4], lambda: 0))
    soon(lambda: healthy.read(0))
    bus.units[2].on_the_line = lambda _: b""
    closing(ModbusBank(bus.module(2, 20), {}, [4], lambda: 0))
    soon(lambda: sum(each[0] == 2 for each in bus.asked) == 2)
    bus.asked.clear()
    soon(lambda: len(bus.asked) > 10)
    assert {each[0] for each in bus.asked} == {1}
    healthy.close()


def test_a_line_on_which_nothing_answers_is_left_silent_now_and_then(bus, closing, monkeypatch):
    monkeypatch.setattr(modbus_bus, "HUSH_S", 3600)
    bus.units[1].on_the_line = lambda _: b""
    closing(ModbusBank(module := bus.module(1, 10), {}, [4], lambda: 0))
    soon(lambda: len(bus.asked) >= modbus_bus.HUSH_AFTER)
    time.sleep(0.2)
    assert len(bus.asked) == modbus_bus.HUSH_AFTER
    modbus_bus.bus_on(module.line)._hushed_until = 0


class OneBehind:
    """Each answer is sent only when the next request has come, until it `catches_up`."""

    def __init__(self, ignores=()):
        self.held, self.catches_up, self._ignores = b"", False, ignores

    def __call__(self, answer):
        answer = b"" if answer[1] in self._ignores else answer
        sent, self.held = (self.held + answer, b"") if self.catches_up else (self.held, answer)
        return sent


def test_a_late_answer_is_not_taken_for_the_next(bus, closing, monkeypatch):
    monkeypatch.setattr(modbus_rtu, "QUIET_S", 3600)
    ask, unit = asker(bus, closing), bus.units[1]
    unit.inputs, unit.on_the_line = {0}, (late := OneBehind())
    assert ask() is None
    soon(lambda: late.held)
    unit.inputs = set()
    assert [ask() for _ in range(6)] == [None] * 6


def test_a_module_that_has_caught_up_is_believed_without_a_wait(bus, closing, monkeypatch):
    monkeypatch.setattr(modbus_rtu, "QUIET_S", 3600)
    requests, unit = Requests(bus.module(1, 500)), bus.units[1]
    closing(requests.link)
    unit.inputs, unit.on_the_line = {0}, (late := OneBehind())
    with pytest.raises(ModuleError):
        requests.read([[0]], 0, INPUTS)
    soon(lambda: late.held)
    unit.inputs, late.catches_up, requests.link._reply_s = set(), True, 30
    with pytest.raises(ModuleError):
        requests.read([[0]], 0, INPUTS)
    assert requests.read([[0]], 0, INPUTS) == {0: False}


def test_a_module_that_ignores_other_functions_is_believed_after_a_silence(bus, closing, monkeypatch):
    monkeypatch.setattr(modbus_rtu, "QUIET_S", 0.2)
    ask, unit = asker(bus, closing), bus.units[1]
    unit.inputs, unit.on_the_line = {0}, (late := OneBehind(ignores=(1, 3, 4)))
    assert ask() is None
    soon(lambda: late.held)
    unit.inputs, late.catches_up = set(), True
    assert soon(ask) == {0: False}


def test_a_late_answer_is_not_taken_for_another_modules(bus, closing):
    first, second = asker(bus, closing), asker(bus, closing, unit=2, reply_ms=30_000)
    bus.units[1].inputs, bus.units[1].on_the_line = {0}, (late := OneBehind())
    assert first() is None
    soon(lambda: late.held)
    bus.units[2].on_the_line = lambda answer: late.held + answer
    assert second() == {0: False}


def test_a_module_whose_answers_are_lost_is_still_sent_its_safe_levels(bus, closing):
    bank, unit = closing(ModbusBank(bus.module(1, 100), {0: False, 8: False}, [], lambda: 0)), bus.units[1]
    bank.write({0: True, 8: True}, 0)
    soon(lambda: unit.coils[0] and unit.coils[8])
    unit.on_the_line = lambda _: b""
    soon(lambda: not any(unit.coils))
    assert bank.read(0) is None
    unit.on_the_line = lambda answer: answer


def test_a_level_that_lapses_while_the_bus_is_busy_is_not_sent(bus, closing):
    now, other = 0, closing(Requests(bus.module(2)).link)
    bank = closing(ModbusBank(bus.module(1), {0: False}, [4], lambda: now))
    soon(lambda: bank.read(0))
    seen, bus.units[1].on_the_line = [], lambda answer: seen.append(bus.units[1].coils[0]) or answer
    for now in range(10):
        with other.turn():
            bank.write({0: True}, now)
            time.sleep(0.03)
            bank.write({0: False}, now)
        time.sleep(0.01)
    assert soon(lambda: seen) and not any(seen)


def test_two_units_with_one_number_are_not_believed(bus, closing):
    bus.units[1].on_the_line = lambda answer: answer * 2
    bank = closing(ModbusBank(bus.module(1), {}, [4], lambda: 0))
    soon(lambda: "no other unit has its number" in bank.trouble)
    assert bank.read(0) is None


def test_an_adapter_that_hears_itself_does_not_answer_for_a_module():
    """This request is also a sound answer to itself."""
    far_end, port = os.openpty()
    requests = Requests(SerialModule(SerialLine(os.ttyname(port), parity="none"), 1, 200, 200, 200))
    with subprocess.Popen(
        [sys.executable, "-c", "import os; print(flush=True); os.write(0, os.read(0, 8))"],
        stdin=far_end,
        stdout=subprocess.PIPE,
    ) as echo:
        echo.stdout.readline()
        with pytest.raises(ModuleError, match="does not answer"):
            requests.read([[768, 791]], 0, INPUTS)
    requests.link.close()
    os.close(far_end)
    os.close(port)


def test_an_adapter_that_is_absent_at_the_start_or_taken_is_named_and_waited_for(bus, closing):
    with bus.unplugged():
        bank = closing(ModbusBank(bus.module(1, 200), {}, [4], lambda: 0))
        soon(lambda: bank.trouble == f"is on {bus.port}, which cannot be opened (No such file or directory)")
    soon(lambda: bank.read(0))
    with pytest.raises(serial.SerialException, match="lock"):
        serial.Serial(str(bus.port), exclusive=True)
    soon(bank.close)
    with serial.Serial(str(bus.port), exclusive=True):
        bank = closing(ModbusBank(bus.module(1), {}, [4], lambda: 0))
        soon(lambda: "another program has it" in bank.trouble)
    soon(lambda: bank.read(0))


def test_modbus_over_tcp_needs_no_serial_library():
    code = "import sys; sys.modules['serial'] = None; import fc.drivers.modbus"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
