"""`kubun campaign`: seeded random operation, judged by the safety rules."""

import json
import math
import os
from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lc.cli.common import FAILED, AsJson, note, progress_bar, usage_error
from lc.cli.faults import print_report

if TYPE_CHECKING:
    from lc.testbed.campaign.episodes import Episode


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
    import multiprocessing
    import signal

    from lc import load_line
    from lc.faults.kinds import CHANNEL_KINDS
    from lc.faults.report import by_kind
    from lc.testbed.campaign.episodes import EPISODE_S, run_episode, run_part, run_random_station, timetable_parts
    from lc.testbed.simulate import engines_of

    if bool(station) == bool(random):
        raise usage_error("a campaign runs on one station, or on random ones", "Give either STATION or --random N.")
    if scenario and (logic_only or miss or not station):
        remedy = "Leave out --logic-only, --miss and --random, or use `kubun sim`."
        raise usage_error("--scenario adds faults of the network to one station's timetable", remedy)
    count = random or max(math.ceil(3600 * hours / EPISODE_S), 1)
    run: Any = partial(run_random_station, logic_only=logic_only, misses=miss)
    work: Any = range(seed, seed + count)
    if station:
        engines_of(load_line(station))
        run = partial(run_episode, station, seconds=max(3600 * hours / count, 5), logic_only=logic_only, misses=miss)
    if station and scenario:
        run, work = partial(run_part, station), list(enumerate(timetable_parts(station, scenario), seed))
    rows: list[dict[str, Any]] = []
    failed, activity, simulated_s = [], Counter[str](), 0.0
    with (
        multiprocessing.Pool(min(jobs, len(work)), signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool,
        progress_bar() as bar,
    ):
        for done in bar.track(pool.imap(run, work), len(work), description="Stations" if random else "Episodes"):
            rows = by_kind([*rows, *done.faults])
            activity += done.activity
            simulated_s += done.seconds
            if done.failures:
                failed.append(_written(done, station, out, logic_only))
    totals = {
        "episodes": len(work),
        "simulated_hours": round(simulated_s / 3600, 2),
        "faulty_telegrams": sum(row["injected"] for row in rows if row["kind"] not in CHANNEL_KINDS),
        "unit_failures": sum(row["injected"] for row in rows if row["kind"] in CHANNEL_KINDS),
        **{name.replace(" ", "_"): number for name, number in sorted(activity.items())},
    }
    if as_json:
        print(json.dumps({"format": 1, **totals, "faults": rows, "failed": failed}, indent=1, ensure_ascii=False))
    else:
        if rows:
            print_report(rows, "Faults (safe after: the longest, of those at rate 1 that ran alone)", "")
        print(", ".join(f"{name.replace('_', ' ')} {number:,}" for name, number in totals.items()))
        print(f"{len(failed)} episodes failed." if failed else "Every episode ran clean.")
    if failed:
        raise typer.Exit(FAILED)


def _written(episode: "Episode", station: Path | None, out: Path, logic_only: bool) -> dict[str, Any]:
    out.mkdir(parents=True, exist_ok=True)
    file = out / f"{station.stem if station else 'random'}-seed-{episode.seed}.yaml"
    file.write_text(episode.scenario, encoding="utf-8")
    if not station:
        station = file.with_name(f"{file.stem}-station.yaml")
        station.write_text(episode.station, encoding="utf-8")
    replay = f"kubun sim {station} {file}{' --logic-only' * logic_only}"
    note(f"Seed {episode.seed} failed {episode.failures[0]}\n  Replay it with: {replay}")
    return {"seed": episode.seed, "station": str(station), "scenario": str(file), "failures": episode.failures}
