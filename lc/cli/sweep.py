"""The command that runs an experiment."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import FAILED, LineFile, progress_bar, usage_error
from lc.terminal.notes import note


def sweep(
    station: LineFile,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file.", show_default=False)],
    picture: Annotated[Path | None, typer.Argument(metavar="[SVG]", help="For --plot.", show_default=False)] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="PATH=A,B,…", help="presets.KEY, steps.N.KEY or network.KEY; repeat it.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="Runs of each combination.")] = 1,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the results, in SVG or sweep.svg.")] = False,
) -> None:
    """Simulate a scenario for each combination of values and each seed, on all cores.

    A run with a breach or an unmet expectation is exit 1, once every row has been printed.

    Example: kubun sweep config/stations/asahi.yaml config/experiments/loss.yaml --vary steps.0.rate=0.2,0.5 --csv
    """
    from lc.experiments import plot as plots
    from lc.experiments.sweep import MAX_RUNS, headings, rows
    from lc.experiments.variations import combinations, read_variations
    from lc.files.spreadsheet import write_plain_csv
    from lc.terminal.tables import print_table

    if picture and station.suffix.lower() == ".svg":  # `--plot FILE` came first
        picture, station, scenario = station, scenario, picture
    if picture and not (plot and picture.suffix.lower() == ".svg"):
        raise usage_error(f"'{picture}' is one argument too many", "A plot is asked for with --plot FILE.svg.")
    picture = picture or (Path("sweep.svg") if plot else None)
    if picture and not picture.parent.is_dir():
        raise usage_error(f"there is no folder '{picture.parent}' for the plot", "Make it first.")
    variations = read_variations(vary or [])
    runs = list(combinations(station, scenario, variations))
    if len(runs) * seeds > MAX_RUNS:
        raise usage_error(f"that is over the limit of {MAX_RUNS:,} runs", "Give fewer --seeds.")
    with progress_bar(transient=True) as bar:
        found = list(bar.track(rows(runs, seeds), len(runs) * seeds, description="Runs"))
    name, table = runs[0].line.layout.station.name, [headings(variations), *(row.cells() for row in found)]
    if as_csv:
        write_plain_csv(sys.stdout, table)
    else:
        # The causes for which nothing was rejected would only make it too wide.
        used = [each for each in zip(*table, strict=True) if "rejected_" not in each[0] or set(each[1:]) != {"0"}]
        print_table(name, [each[0] for each in used], zip(*(each[1:] for each in used), strict=True))
    if picture:
        picture.write_text(plots.plot(f"{name}: {scenario.stem}", variations, found), encoding="utf-8")
        note(f"Plot: {picture}")
    if failed := sum(bool(row.measures.breaches or row.measures.unmet) for row in found):
        note(f"{failed} of {len(found)} runs had a breach or an unmet expectation.")
        raise typer.Exit(FAILED)
