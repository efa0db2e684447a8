"""The monitor run."""

import contextlib
import json
import math
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import FAILED, AsJson, LogicFile, Seconds, StationFile, note, table_and_logic, usage_error

if TYPE_CHECKING:
    from lc.logic.form import Logic
    from lc.shadow.compare import Difference
    from lc.shadow.run import ShadowRun
    from lc.table.table import Table

MAX_CHARTS = 200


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

    table, equations = table_and_logic(station, logic)
    if live and not recording:
        run, until, unused = _live(live, table, equations, math.inf if seconds is None else seconds, tolerance)
    elif recording and not live:
        run, until, unused = _recorded(recording, names, table, equations, seconds, tolerance)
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
        html.write_text(_page(summary, found, run, until, equations), encoding="utf-8")
    if as_json:
        rows = [each._asdict() for each in found]
        print(json.dumps({"format": 1, "compared": run.compared, "differences": rows}, indent=1, ensure_ascii=False))
    else:
        print("".join(f"{_line(each, equations)}\n" for each in found) + f"{summary}.")
    if found:
        raise typer.Exit(FAILED)


def _line(difference: "Difference", logic: "Logic") -> str:
    meaning = logic.meanings.get(difference.relay, "an edited relay")
    return f"{difference.start:9.1f} s  {difference.relay} ({meaning}): {difference.words}"


def _page(summary: str, found: list["Difference"], run: "ShadowRun", until: float, logic: "Logic") -> str:
    from lc.shadow.charts import chart
    from lc.table.page import page

    charts = (chart(each, run, until) if index < MAX_CHARTS else "" for index, each in enumerate(found))
    parts = (
        f"<section><h3>{escape(_line(each, logic))}</h3>{svg}</section>"
        for each, svg in zip(found, charts, strict=True)
    )
    return page("Monitor run", f"<h2>{escape(summary)}</h2>\n" + "\n".join(parts), "en")


def _recorded(
    path: Path, names: Path | None, table: "Table", logic: "Logic", seconds: float | None, tolerance_s: float
) -> tuple["ShadowRun", float, list[str]]:
    from lc.shadow.mapping import Mapping, load_mapping
    from lc.shadow.recordings import load_recording, our_names
    from lc.shadow.run import ShadowRun

    mapping = load_mapping(names, our_names(table, logic)) if names else Mapping()
    recording = load_recording(path, mapping, table, logic)
    first = [each for each in recording.readings if not each.t]
    run = ShadowRun(table, logic, first, {each.name for each in recording.readings})
    for reading in recording.readings[len(first) :]:
        run.feed(reading)
    # A little beyond the end, so that the very last change is compared too.
    until = recording.seconds + tolerance_s + 0.5 if seconds is None else min(seconds, recording.seconds)
    run.run_until(until)
    return run, until, recording.unused


def _live(
    network: Path, table: "Table", logic: "Logic", seconds: float, tolerance_s: float
) -> tuple["ShadowRun", float, list[str]]:
    import asyncio

    from lc.shadow.compare import differences
    from lc.shadow.live import LiveShadow
    from lc.site.network import load_network

    follower, told = LiveShadow(load_network(network), table, logic), set()

    def look(run: "ShadowRun", now: float) -> None:
        for each in differences(run, now, tolerance_s, now - 5):
            if (each.relay, each.start) not in told:
                told.add((each.relay, each.start))
                note(f"{each.start:9.1f} s  {each.relay} differs")

    note("Following the station. Ctrl-C ends the run and reports.")
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(follower.follow(seconds, look))
    if follower.run is None:
        raise usage_error("the run was ended before the station was heard", "Let it run for longer.")
    return follower.run, follower.seconds, list(follower.translator.strangers)
