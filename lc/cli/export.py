"""`kubun export`."""

import sys
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import LogicFile, StationFile, table_and_logic, usage_error
from lc.cli.draw import Output
from lc.files.problems import InputError, Problem
from lc.terminal.notes import note

DEFAULT_SEED, DEFAULT_CYCLES, MAX_CYCLES = 1, 50_000, 100_000_000


class Target(StrEnum):
    C = "c"
    ST = "st"
    PLCOPEN = "plcopen"


def export(
    station: StationFile,
    to: Annotated[Target | None, typer.Option(help="C99, Structured Text or PLCopen XML.", show_default=False)] = None,
    logic: LogicFile = None,
    output: Output = None,
    vectors: Annotated[bool, typer.Option("--vectors", help="Instead, print cycles to test a target with.")] = False,
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help=f"Of the vectors; {DEFAULT_SEED} if not given.")
    ] = None,
    cycles: Annotated[
        int | None,
        typer.Option(min=1, max=MAX_CYCLES, metavar="N", help=f"Of the vectors; {DEFAULT_CYCLES} if not given."),
    ] = None,
) -> None:
    """Print the equations as C, or as a program for a PLC.

    The export is the logic alone, with no telegrams, voting or safe I/O.

    Example: kubun export config/stations/asahi.yaml --to c -o asahi.c
    """
    from lc.exporters.c import c_lines
    from lc.exporters.exercise import Exercise
    from lc.exporters.plcopen import plcopen_lines
    from lc.exporters.program import Program
    from lc.exporters.structured_text import st_lines
    from lc.exporters.vectors import Vectors

    if bool(to) == vectors:
        cause = "both --to and --vectors are given" if to else "no format is asked for"
        raise usage_error(cause, "Give one of --to c, --to st, --to plcopen and --vectors.")
    if to and (seed, cycles) != (None, None):
        raise usage_error("--seed and --cycles are for --vectors", "Leave them out.")
    table, equations = table_and_logic(station, logic)
    if output and output.exists() and any(output.samefile(each) for each in (station, logic) if each):
        raise InputError(Problem(str(output), None, "the output is a file that the export reads", "Name another file."))
    program = Program(table, equations)
    if to:
        _write({Target.C: c_lines, Target.ST: st_lines, Target.PLCOPEN: plcopen_lines}[to](program), output)
        return
    seed = DEFAULT_SEED if seed is None else seed
    found = Vectors(program, Exercise(table, equations, program.machine, seed).run(cycles or DEFAULT_CYCLES))
    _write(found.lines(seed), output)
    note(found.coverage())


def _write(lines: Iterable[str], output: Path | None) -> None:
    text = (line + "\n" for line in lines)
    if output is None:
        sys.stdout.writelines(text)
        return
    try:
        with output.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(text)
    except OSError as error:
        cause = f"cannot write the file ({error.strerror})"
        raise InputError(Problem(str(output), None, cause, "Check the path.")) from None
