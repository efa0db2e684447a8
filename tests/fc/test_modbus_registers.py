"""Wires that are bits of registers."""

import random
import shutil
import subprocess

import pytest
from modbus_bus_support import OverTcp, SerialBus, soon

from fc.drivers.banks import ModbusModule
from fc.drivers.lines import Line, Module, Output
from fc.drivers.modbus import ModbusBank
from fc.drivers.modbus_addresses import HOLDING_REGISTERS, INPUT_REGISTERS, number_of
from fc.drivers.wired import Terminals
from fc.drivers.wired_driver import IoPlan
from protocol.devices import Device


def held(register, bit):
    return number_of(HOLDING_REGISTERS, register, bit)


@pytest.fixture
def served():
    with OverTcp() as found:
        found.unit, found.module = found.units[1], Module("127.0.0.1", found.port, 1, 60_000)
        yield found


def test_the_unwired_bits_of_a_written_register_go_low_and_other_registers_are_left_alone(served):
    served.unit.registers[2:6] = [0xFFFF] * 4
    bank = ModbusBank(served.module, {held(3, 5): False, held(3, 8): True, held(5, 0): False}, [], lambda: 0)
    bank.write({held(3, 5): True, held(3, 8): True, held(5, 0): False}, 0)
    soon(lambda: served.unit.registers[2:6] == [0xFFFF, 0x0120, 0xFFFF, 0])
    assert bank.close() and served.unit.registers[2:6] == [0xFFFF, 0x0100, 0xFFFF, 0]


def test_each_table_is_read_by_itself_and_in_parts_where_it_must_be(served):
    unit, far = served.unit, number_of(INPUT_REGISTERS, 3, 15)
    unit.inputs, unit.registers[3], unit.registers[128], unit.input_registers[3] = {3}, 0x0002, 0x0001, 0x8000
    unit.lacking = {10}
    wanted = {3: True, held(3, 0): False, held(3, 1): True, held(4, 1): False, held(127, 0): False}
    wanted |= {held(128, 0): True, far: True}
    bank = ModbusBank(served.module, {}, wanted, lambda: 0)
    assert soon(lambda: bank.read(0)) == {number: {level} for number, level in wanted.items()}
    served.asked.clear()
    soon(lambda: len(served.asked) > 10)
    assert bank.close()
    parts = {(2, range(3, 4)), (3, range(3, 5)), (3, range(127, 128)), (3, range(128, 129)), (4, range(3, 4))}
    assert {each[1:] for each in served.asked} == parts


def test_registers_are_read_back_and_written_again_even_if_coils_cannot_be_read(served):
    served.unit.refused, served.unit.stuck = {1: 1}, {3: 0x8000}
    bank = ModbusBank(served.module, {0: False, held(3, 5): False}, [0], lambda: 0)
    soon(lambda: bank.read(0) and len(served.unit.history) > 2)
    assert not bank.trouble
    served.unit.stuck = {3: 0x0020}
    soon(lambda: bank.trouble == "has register 3 bit 5 high, which it was not told to")
    assert bank.read(0) is None
    served.unit.stuck, served.unit.refused = {}, {16: 2}
    soon(lambda: bank.trouble == "answers exception 02 (illegal data address) to writing register 3")
    assert not bank.close()


def test_bits_of_one_register_break_before_they_make(served):
    first, second = held(0, 1), held(0, 9)
    bank = ModbusBank(served.module, {first: False, second: False}, [0], lambda: 0)
    for value in (0x0002, 0x0200):
        bank.write({first: value == 0x0002, second: value == 0x0200}, 0)
        soon(lambda value=value: served.unit.registers[0] == value)
    values = [each[0] for each in served.unit.history]
    assert bank.close() and values[values.index(0x0200) - 1] == 0 and 0x0202 not in values


@pytest.mark.parametrize("seed", range(8))
def test_no_better_aspect_shows_on_the_way_to_red(served, seed):
    """One head is in one register, and the other's yellows are alone. Odd seeds cannot read what was left lit."""
    rng, names = random.Random(seed), ("R", "Y", "Y2", "G")
    shared, *own = rng.sample(range(6), 4)
    heads = [
        {name: (shared, bit) for bit, name in enumerate(names)},
        {"R": (rng.choice((shared, own[2])), 8), "Y": (own[0], 0), "Y2": (own[1], 0), "G": (shared, 9)},
    ]
    shown = [rng.choice(({"Y", "G"}, {"Y", "Y2"})) for _ in heads]
    for register, bit in (head[name] for head, lit in zip(heads, shown, strict=True) for name in lit):
        served.unit.registers[register] |= 1 << bit
    served.unit.refused = {3: 1} if seed % 2 else {}
    signals = {
        Device("signal", str(number)): Terminals(
            {n: Output(Line("m", held(*at), True), n == "R") for n, at in head.items()}, {}
        )
        for number, head in enumerate(heads)
    }
    assert IoPlan(signals, {"m": ModbusModule("m", served.module)}).open("m", lambda: 0).close()
    for head, lit in zip(heads, shown, strict=True):
        seen = [{name for name, (at, bit) in head.items() if each[at] >> bit & 1} for each in served.unit.history]
        assert seen[-1] == {"R"} and not any(each in seen for each in ([{"G"}] if "G" in lit else [{"Y"}, {"Y2"}]))


def test_a_yellow_is_not_put_out_while_the_register_of_its_green_refuses(served):
    lamps = {name: Output(Line("m", held(at, 0), True), name == "R") for at, name in enumerate("RYG")}
    plan = IoPlan({Device("signal", "1R"): Terminals(lamps, {})}, {"m": ModbusModule("m", served.module)})
    bank = plan.open("m", lambda: 0)
    bank.write({held(0, 0): False, held(1, 0): True, held(2, 0): True}, 0)
    soon(lambda: served.unit.registers[:3] == [0, 1, 1])
    served.unit.lacking = {2}
    soon(lambda: served.unit.registers[0])
    served.asked.clear()
    soon(lambda: len(served.asked) > 5)
    assert served.unit.registers[:3] == [1, 1, 1]
    served.unit.lacking = set()
    assert bank.close() and served.unit.registers[:3] == [1, 0, 0]


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
def test_another_master_agrees_on_addresses_and_on_the_order_of_bits(tmp_path):
    with SerialBus(tmp_path, 7) as bus:

        def mbpoll(table, address, *values):
            line = ["-m", "rtu", "-b", "115200", "-P", "none", "-s", "2", "-a", "7", "-o", "10", "-0", "-1"]
            command = ["mbpoll", *line, "-t", table, "-r", str(address), bus.port, *values]
            return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-1]

        mbpoll("4", 10, "4")
        bank = ModbusBank(
            bus.module(7), {9: True, held(3, 0): False, held(3, 13): True}, [held(10, 2), held(10, 10)], lambda: 0
        )
        assert soon(lambda: bank.read(0)) == {held(10, 2): {True}, held(10, 10): {False}}
        assert bank.close()
        assert [mbpoll("4:hex", 3), mbpoll("0", 8), mbpoll("0", 9)] == ["0x2000", "0", "1"]
