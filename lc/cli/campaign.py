"""`kubun campaign`: seeded random operation, judged by the safety rules."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import FAILED, AsJson, progress_bar, usage_error
from lc.terminal.notes import note


def campaign(
    station: Annotated[
        Path | None, typer.Argument(metavar="[STATION]", help="A station file, or a line file.", show_default=False)
    ] = None,
    hours: Annotated[float, typer.Option(min=0, max=100_000, help="Simulated hours of random operation.")] = 1.0,
    seed: Annotated[int, typer.Option(min=0, max=1 << 40, help="The first episode's seed; the rest count on.")] = 0,
    jobs: Annotated[int, typer.Option(min=1, help="Processes to use.")] = os.cpu_count() or 1,
    logic_only: Annotated[bool, typer.Option("--logic-only", help="No network, voting or faults.")] = False,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run this timetable under single faults instead.")
    ] = None,
    random: Annotated[
        int | None, typer.Option(min=1, max=1_000_000, metavar="N", help="Make so many random stations instead.")
    ] = None,
    miss: Annotated[bool, typer.Option("--miss", help="One track circuit misses trains.")] = False,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where failing scenarios are written.")] = Path(),
    as_json: AsJson = False,
) -> None:
    """Run seeded random traffic, requests and faults on the whole stack, judged by the safety rules.

    A failure is exit 1. One on a random station is shrunk to a small station and scenario.

    Example: kubun campaign config/stations/asahi.yaml --hours 2

    Example: kubun campaign --random 20 --logic-only --miss
    """
    from lc.terminal.tables import print_report
    from lc.testbed.campaign import campaign as runs

    if bool(station) == bool(random):
        raise usage_error("a campaign runs on one station, or on random ones", "Give either STATION or --random N.")
    if scenario and (logic_only or miss or not station):
        remedy = "Leave out --logic-only, --miss and --random, or use `kubun sim`."
        raise usage_error("--scenario adds faults of the network to one station's timetable", remedy)
    if station:
        work = (
            runs.on_timetable(station, scenario, seed)
            if scenario
            else runs.on_station(station, hours, seed, logic_only, miss)
        )
    else:
        work = runs.on_random_stations(random or 0, seed, logic_only, miss)
    totals, failed = runs.Totals(), []
    with runs.running(work, jobs) as episodes, progress_bar() as bar:
        for episode in bar.track(episodes, len(work), description="Stations" if random else "Episodes"):
            totals.add(episode)
            if episode.failures:
                failed.append(files := runs.write_replay(episode, station, out))
                replay = f"kubun sim {files['station']} {files['scenario']}{' --logic-only' * logic_only}"
                note(f"Seed {episode.seed} failed {episode.failures[0]}\n  Replay it with: {replay}")
    if as_json:
        result = {"format": 1, **totals.figures(), "faults": totals.faults, "failed": failed}
        print(json.dumps(result, indent=1, ensure_ascii=False))
    else:
        if totals.faults:
            print_report(totals.faults, "Faults (safe after: the longest, of those at rate 1 that ran alone)", "")
        print(", ".join(f"{name.replace('_', ' ')} {number:,}" for name, number in totals.figures().items()))
        print(f"{len(failed)} episodes failed." if failed else "Every episode ran clean.")
    if failed:
        raise typer.Exit(FAILED)
