"""The monitor run."""

import json
import math
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import FAILED, AsJson, LogicFile, Seconds, StationFile, table_and_logic, usage_error
from lc.terminal.notes import note


def shadow(
    station: StationFile,
    recording: Annotated[Path | None, typer.Argument(metavar="[RECORDING]", help="CSV, a history or a trace.")] = None,
    names: Annotated[Path | None, typer.Option("--map", metavar="FILE", help="The recording's names → ours.")] = None,
    live: Annotated[Path | None, typer.Option(metavar="NETWORK", help="Follow this live station instead.")] = None,
    seconds: Seconds = None,
    tolerance: Annotated[float, typer.Option(min=0, metavar="S", help="A change may be this early or late.")] = 1.5,
    skip: Annotated[float, typer.Option(min=0, metavar="S", help="Compare nothing before this.")] = 0,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the report, with timing charts.")] = None,
    logic: LogicFile = None,
    as_json: AsJson = False,
) -> None:
    """Feed another interlocking's inputs to our logic, which drives nothing, and compare when each output changed.

    A difference is exit 1.

    Example: kubun shadow config/stations/asahi.yaml config/shadow/asahi.csv --map config/shadow/asahi-names.yaml
    """
    from lc.shadow.compare import differences
    from lc.shadow.follow import follow_live, follow_recording
    from lc.shadow.report import in_a_line, report_page
    from lc.site.network import load_network

    table, equations = table_and_logic(station, logic)
    if live and not recording:
        site, limit_s = load_network(live), math.inf if seconds is None else seconds
        note("Following the station. Ctrl-C ends the run and reports.")
        run, until, unused = follow_live(
            site, table, equations, limit_s, tolerance, lambda each: note(f"{each.start:9.1f} s  {each.relay} differs")
        )
    elif recording and not live:
        run, until, unused = follow_recording(recording, names, table, equations, seconds, tolerance)
    else:
        raise usage_error("there is not just one thing to follow", "Give a recording, or --live.")
    if unused:
        note(f"Not used: {', '.join(unused)}")
    if not run.compared:
        raise usage_error("the recording holds none of our outputs", "Map some of its names to relays with --map.")
    if skip >= until:
        raise usage_error(f"--skip leaves nothing of the {until:.0f} s to compare", "Lower it.")
    found = differences(run, until, tolerance, skip)
    changes = sum(t > skip for name in run.compared for t, _ in run.recorded[name])
    summary = f"{len(found):,} differences in {changes:,} changes of {len(run.compared):,} relays over {until:.0f} s"
    summary = f"{table.station.name}: {summary}, with a tolerance of {tolerance:g} s"
    if html:
        html.write_text(report_page(summary, found, run, until, equations), encoding="utf-8")
    if as_json:
        rows = [each._asdict() for each in found]
        print(json.dumps({"format": 1, "compared": run.compared, "differences": rows}, indent=1, ensure_ascii=False))
    else:
        print("".join(f"{in_a_line(each, equations)}\n" for each in found) + f"{summary}.")
    if found:
        raise typer.Exit(FAILED)
