"""The logic as IEC 61131-3 Structured Text: a timer, the equations, a program that calls them, and its task.

The standard's TON reads a clock, so with jitter it would run out a cycle sooner or later than ours. This timer counts.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lc.exporters.header import header
from lc.exporters.program import OUTPUT, RELAY, Program, Variable
from lc.exporters.syntax import INDENT, Syntax, wrapped

# The space matters: OpenPLC takes a line that begins "(*FILE:" or "(*DBG:" as an order.
ST = Syntax("TRUE", "FALSE", " AND ", " OR ", "NOT ", "{}", "{}.Q", "(* {} *)")
DELAY, LOGIC, MAIN = "kubun_delay", "kubun_logic", "kubun_station"
# OpenPLC builds only a configuration and a resource of these names.
CONFIGURATION, RESOURCE, TASK, INSTANCE = "Config0", "Res0", "task0", "instance0"

HOW_TO_CALL = """\
How to call it:
    Call one instance of the logic's function block exactly once in each cycle, from a task with the cycle time as its
    interval. Write its inputs before the call, and read its outputs after it. The program and the configuration at the
    end do that, with nothing wired yet."""


class Declaration(NamedTuple):
    identifier: str
    type: str
    remark: str = ""


class Unit(NamedTuple):
    """A program organisation unit, which PLCopen XML holds in the same parts."""

    keyword: str
    name: str
    sections: Sequence[tuple[str, Sequence[Declaration]]]
    body: Sequence[str]


_DELAY = Unit(
    "FUNCTION_BLOCK",
    DELAY,
    [
        ("VAR_INPUT", [Declaration("cycles", "UDINT"), Declaration("energised", "BOOL")]),
        ("VAR_OUTPUT", [Declaration("Q", "BOOL", "it is energised now, and was in each of the last `cycles` cycles")]),
        ("VAR", [Declaration("counted", "UDINT")]),
    ],
    """\
    Q := energised AND (counted >= cycles);
    IF NOT energised THEN
        counted := 0;
    ELSIF NOT Q THEN
        counted := counted + 1;
    END_IF;""".splitlines(),
)

_MAIN = Unit(
    "PROGRAM",
    MAIN,
    [("VAR", [Declaration("station", LOGIC)])],
    [
        *ST.remark("Write the inputs here, as in: station.in_... := a_contact;"),
        f"{INDENT}station();",
        *ST.remark("Read the outputs here, as in: a_lamp := station.out_...;"),
    ],
)


def units(program: Program) -> list[Unit]:
    """Each comes after those that it uses."""
    sections = [
        ("VAR_INPUT", _booleans(program.inputs)),
        ("VAR_OUTPUT", _booleans(program.of_kind(OUTPUT) + program.of_kind(RELAY))),
        ("VAR", [Declaration(timer.identifier, DELAY) for timer in program.timers]),
    ]
    filled = [(keyword, declarations) for keyword, declarations in sections if declarations]
    return [_DELAY, Unit("FUNCTION_BLOCK", LOGIC, filled, list(_equations(program))), _MAIN]


def interval(program: Program) -> str:
    return f"T#{program.cycle_ms}ms"


def _booleans(variables: Sequence[Variable]) -> list[Declaration]:
    return [Declaration(each.identifier, "BOOL", each.legend) for each in variables]


def _equations(program: Program) -> Iterator[str]:
    yield from ST.remark("A relay that is read before its own equation has last cycle's value.")
    for step in program.steps:
        yield from ("", *ST.remark(step.relay.legend))
        for timer in step.timers:
            yield from wrapped(
                f"{timer.identifier}(cycles := {timer.cycles}, energised := {ST.spelt(timer.energised)});"
            )
        yield from wrapped(f"{step.relay.identifier} := {ST.spelt(step.expr)};")
    if not program.steps:
        yield f"{INDENT}RETURN;"  # a body may not be empty


def st_lines(program: Program) -> Iterator[str]:
    yield from ("(*", *(f"  {line}".rstrip() for line in header(program, HOW_TO_CALL)), "*)", "")
    for unit in units(program):
        yield f"{unit.keyword} {unit.name}"
        for keyword, declarations in unit.sections:
            yield f"  {keyword}"
            for each in declarations:
                yield from ST.declared(f"{each.identifier} : {each.type};", each.remark)
            yield "  END_VAR"
        yield from ("", *unit.body, f"END_{unit.keyword}", "")
    yield f"CONFIGURATION {CONFIGURATION}\n  RESOURCE {RESOURCE} ON PLC"
    yield f"{INDENT}TASK {TASK}(INTERVAL := {interval(program)}, PRIORITY := 0);"
    yield f"{INDENT}PROGRAM {INSTANCE} WITH {TASK} : {MAIN};"
    yield "  END_RESOURCE\nEND_CONFIGURATION"
