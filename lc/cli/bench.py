"""The benchmark."""

import json
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import AsJson, examples_folder, usage_error
from lc.files.problems import suggest
from lc.terminal.notes import note


def bench(
    parts: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PART]...",
            help="logic, cycle, lamp, mqtt (where Mosquitto is installed), memory, sim, proof, stops;"
            " and if named, panel, largest, idle, ending, week.",
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="The smallest size only, and few samples.")] = False,
    as_json: AsJson = False,
    station: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Also time the proof of this one.")] = None,
) -> None:
    """Measure speed and memory on this machine, on a line of stations with about 100, 1,000 and 10,000 routes.

    It takes some minutes; the simulated week takes about half an hour. A missed target is shown, and is no error.

    Example: kubun bench logic cycle
    """
    from lc.benchmark.figures import Benchmark, Figure, machine
    from lc.terminal.tables import print_table

    benchmark = Benchmark(examples_folder(), quick, station or ())
    for part in (part for part in parts or () if part not in benchmark.parts):
        raise usage_error(f"unknown part '{part}'", suggest(part, benchmark.parts))
    figures: list[Figure] = []
    for part in parts or benchmark.usual_parts():
        note(f"Measuring: {part}")
        figures += benchmark.parts[part]()
    if as_json:
        rows = [
            {"name": each.name, "value": each.value, "unit": each.unit, "target": each.target, "met": each.met}
            for each in figures
        ]
        print(json.dumps({"format": 1, "machine": machine(), "figures": rows}, indent=1, ensure_ascii=False))
        return
    print_table(
        machine(),
        ("Figure", "Measured", "Target", ""),
        (
            (
                each.name,
                f"{float(f'{each.value:.3g}'):,.10g} {each.unit}",
                "" if each.target is None else f"{each.target:,g}",
                {None: "", True: "met", False: "MISSED"}[each.met],
            )
            for each in figures
        ),
    )
