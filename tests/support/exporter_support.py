"""Logic to export, and the plain evaluator's answers to hold the exports to."""

import random
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import pytest
from support import ASAHI, EXAMPLES, ROOT, table_of

from lc.exporters.c import c_lines
from lc.exporters.exercise import Exercise
from lc.exporters.program import Program
from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic

SHIPPED = [*EXAMPLES, *(p for p in sorted(ROOT.glob("config/lines/*/*.yaml")) if "\ntracks:" in p.read_text())]
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
AWKWARD = [
    *("21ｲT", "21イT", "21_uFF72_T", "a*/b", "/*", "a*)b", "(*", "(*FILE:x y*)", "]]>", "<&\"'>", "&amp;", "{x}", "{{"),
    *("??/", "???/", "a\\", "a\\\\", "\\u002a", "*", "%s%n", "$", "// x", " ", "a b", "a  b", "\U0001f683", "\u202e"),
    *("a\tb", '"a\\tb"', "a\nb", "a\rb", "a\0b", "\x01\x1b\x7f", "\x85\u2028", "\uffff", "\ud800", ""),
    *("int", "main", "up", "IF", "TRUE", "TRIG", "timer_0", "relay", "_", "__a__", "0"),
    *("END_VAR", "END_FUNCTION_BLOCK", "weekend program", "TYPE x END_TYPE"),
    *("ab", "AB", "aB", "a.b", "a-b", "a_b", "x" * 5000, "x" * 2500 + "y" + "x" * 2500, "あ" * 1400, "\\" * 300),
]


def text(lines):
    return "".join(line + "\n" for line in lines)


@cache
def logic_of(station):
    return generate_logic(table_of(station))


@cache
def program_of(station):
    return Program(table_of(station), logic_of(station))


def made_up(equations, inputs=("a", "b", "c"), meanings=None, station=ASAHI):
    equations = tuple(Equation(*each) for each in equations)
    logic = replace(logic_of(station), equations=equations, inputs=tuple(inputs), meanings=meanings or {})
    return Program(table_of(station), logic)


def awkward_program():
    """Each name is a relay with a history of its own, and is its own meaning."""
    equations = [(name, Delay(And(("a", Not("never"))), index / 10)) for index, name in enumerate(AWKWARD)]
    equations += [("never", False), ("all", And(tuple(AWKWARD)))]
    station = ASAHI.read_text().replace("Asahi", "'*/ *) (* ]]> <&\"> {x} 駅 ??/ \\'")
    return made_up(equations, ("a", "A", "21ｲT.TR", "*/ ??/\\"), {name: name for name in AWKWARD}, station)


def random_program(seed, size=60):
    rng, names = random.Random(seed), [f"r{number}" for number in range(size)]

    def expr(depth):
        kind = rng.choice("nnnc" if depth > 3 else "nnc&&||!!dd")
        if kind in "&|":
            return (And if kind == "&" else Or)(
                tuple(expr(depth + 1) for _ in range(rng.choice((0, 1, 2, 2, 2, 3, 4))))
            )
        if kind == "d":
            return Delay(expr(depth + 1), rng.choice((0, 0.01, 0.1, 0.11, 0.2, 0.3, 0.7, 1.1)))
        if kind == "!":
            return Not(expr(depth + 1))
        return rng.random() < 0.5 if kind == "c" else rng.choice(rng.choice((names, "abc")))

    return made_up([(name, expr(0)) for name in names])


def random_inputs(program, seed, cycles):
    rng, up = random.Random(seed), set()
    for _ in range(cycles):
        up = up ^ {each.name for each in program.inputs if rng.random() < 0.1}
        yield up


def exercised_inputs(station, cycles, seed=1):
    program = program_of(station)
    for values in Exercise(table_of(station), logic_of(station), program.machine, seed).run(cycles):
        yield {each.name for each, value in zip(program.inputs, values, strict=False) if value}


def plain_states(program, inputs):
    machine = program.machine
    state = machine.empty()
    for up in inputs:
        state = machine.step_plainly(state, [(slot, each.name in up) for slot, each in enumerate(program.inputs)])
        yield state


def relays_up(program, state):
    slots = program.machine.slots
    return [each.name for each in program.relays if state.values[slots[each.name]]]


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def compiled(program, folder, *options, compiler="cc", change=lambda source: source):
    source, built = folder / "logic.c", folder / "logic"
    source.write_text(change(text(c_lines(program))), encoding="utf-8")
    done = subprocess.run([tool(compiler), *STRICT, *options, source, "-o", built], capture_output=True, timeout=3000)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[:3000]
    return built


def run(built, data, *arguments):
    return subprocess.run([built, *arguments], input=data, capture_output=True, timeout=600)
