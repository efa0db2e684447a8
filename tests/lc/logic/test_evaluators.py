"""Every evaluator gives just what the plain one gives, from its own states and from any other's."""

import os
import pickle
import random
import shutil

import pytest
from evaluator_support import EVERY_EVALUATOR, evaluator, needs_cc
from support import ROOT, table_of

from lc.logic.evaluate import Machine, State
from lc.logic.evaluators.compiler import CompilerError, build_library
from lc.logic.form import And, Delay, Equation, Logic, Not, Or
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import up_at_rest


def random_logic(rng):
    inputs, relays = [f"i{n}" for n in range(rng.randint(1, 4))], [f"r{n}" for n in range(rng.choice((1, 5, 70)))]

    def expr(depth):
        match rng.randrange(9 if depth else 4):
            case 0 | 1 | 2 | 3:
                return rng.choice(rng.choices((inputs, relays, [True, False]), (5, 5, 1))[0])
            case 4:
                return Not(expr(depth - 1))
            case 5:
                return Delay(expr(depth - 1), rng.choice((0, 0.1, 0.25, 0.3, 1)))
        return rng.choice((And, Or))(tuple(expr(depth - 1) for _ in range(rng.randrange(4))))

    return Logic(tuple(Equation(name, expr(4)) for name in relays), tuple(inputs), {}, {}, {})


def hold_to_the_plain_one(name, logic, cycle_ms, cycles, rng):
    """Now and then a result is dropped, cycles are missed, or a relay is flipped, as can happen to a channel."""
    plain, tested = Machine(logic, cycle_ms), pickle.loads(pickle.dumps(evaluator(name, logic, cycle_ms)))
    state, seen = plain.empty(), []
    for inputs in cycles:
        true, fate = plain.step_plainly(state, inputs), rng.random()
        if fate > 0.03:
            got = tested.step(state, inputs)
            assert (got.values, got.timing) == (true.values, true.timing)
            if got.stirred == frozenset() and not got.timing:
                assert plain.step_plainly(true, ()).values == true.values, "a channel would skip the next cycle"
        if 0.01 < fate <= 0.02:
            values = bytearray(true.values)
            values[rng.randrange(len(values))] ^= 1
            true = State(bytes(values), true.timing)
        state = true if fate <= 0.03 else state if fate < 0.06 else got
        seen.append(state)
    return seen


@pytest.mark.parametrize("name", EVERY_EVALUATOR)
@pytest.mark.parametrize("seeds", [range(60), pytest.param(range(60, 2000), marks=pytest.mark.long)], ids=str)
def test_on_random_equations(name, seeds):
    for rng in map(random.Random, seeds):
        logic, rate = random_logic(rng), rng.choice((0.05, 0.5))
        cycles = ([(x, rng.randrange(2)) for x in range(len(logic.inputs)) if rng.random() < rate] for _ in range(100))
        hold_to_the_plain_one(name, logic, 100, cycles, rng)


@pytest.mark.parametrize("name", EVERY_EVALUATOR)
@pytest.mark.parametrize(
    "station",
    [
        pytest.param(each, marks=() if each.stem == "asahi" else pytest.mark.long, id=each.stem)
        for each in sorted(ROOT.glob("config/stations/*.yaml"))
    ],
)
def test_on_a_station_whose_signals_clear_and_timers_run_out(name, station):
    logic, rng = generate_logic(table := table_of(station)), random.Random(1)
    usual, rate = set(up_at_rest(table)), 1 / len(logic.inputs)
    cycles = (
        [(slot, int((each in usual) != (rng.random() < rate))) for slot, each in enumerate(logic.inputs)]
        for _ in range(1200)
    )
    states, machine = hold_to_the_plain_one(name, logic, 2000, cycles, rng), Machine(logic, 2000)
    ever_up = 0
    for each in states:
        ever_up |= int.from_bytes(each.values)
    ever_up = ever_up.to_bytes(machine.size)
    assert any(ever_up[slot] for relay, slot in machine.slots.items() if relay.endswith(".HR"))
    assert any(ever_up[slot] for slot, length in machine.timer_cycles.items() if length > 5)


@needs_cc
def test_the_compiled_one_refuses_what_would_write_outside_its_memory():
    tested = evaluator("compiled", Logic((Equation("out", "in"),), ("in",), {}, {}, {}), 100)
    for state, inputs in ((State(b"\0", {}), ()), (State(b"\0\0", {2: 0}), ()), (State(b"\0\0", {}), [(9, 1)])):
        with pytest.raises((ValueError, IndexError)):
            tested.step(state, inputs)


@pytest.mark.parametrize(
    ("compiler", "machine", "words"),
    [
        ("no-such-cc", os.uname().machine, "there is no C compiler 'no-such-cc'"),
        ('cc "', os.uname().machine, "CC is not a command"),
        (shutil.which("false"), os.uname().machine, "has failed"),
        pytest.param(
            "cc", "aarch64" if os.uname().machine == "x86_64" else "x86_64", "does not build for", marks=needs_cc
        ),
    ],
)
def test_a_compiler_that_will_not_do_is_an_error(compiler, machine, words, monkeypatch):
    monkeypatch.setenv("CC", compiler)
    with pytest.raises(CompilerError, match=words):
        build_library(machine)
