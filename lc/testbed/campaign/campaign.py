"""A campaign: which episodes to run, running them side by side, and adding up what they found."""

import contextlib
import math
import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypedDict

from lc.faults.kinds import CHANNEL_KINDS
from lc.faults.report import FaultTotal, by_kind
from lc.table.line import load_line
from lc.testbed.campaign.episodes import EPISODE_S, Episode, run_episode, run_part, run_random_station, timetable_parts
from lc.testbed.simulate import engines_of

Job = Callable[[], Episode]


def on_station(station: Path, hours: float, seed: int, logic_only: bool, misses: bool) -> list[Job]:
    # A bad file is reported here once, and not by every worker.
    engines_of(load_line(station))
    count = max(math.ceil(3600 * hours / EPISODE_S), 1)
    seconds = max(3600 * hours / count, 5)
    return [partial(run_episode, station, each, seconds, logic_only, misses) for each in range(seed, seed + count)]


def on_random_stations(count: int, seed: int, logic_only: bool, misses: bool) -> list[Job]:
    return [partial(run_random_station, each, EPISODE_S, logic_only, misses) for each in range(seed, seed + count)]


def on_timetable(station: Path, timetable: Path, seed: int) -> list[Job]:
    return [partial(run_part, station, each) for each in enumerate(timetable_parts(station, timetable), seed)]


def _do(job: Job) -> Episode:
    return job()


@contextlib.contextmanager
def running(jobs: Sequence[Job], processes: int) -> Iterator[Iterator[Episode]]:
    """Gives the episodes in order. Ctrl-C is left to this process, which then ends the workers."""
    with multiprocessing.Pool(min(processes, len(jobs)), signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield pool.imap(_do, jobs)


@dataclass
class Totals:
    episodes: int = 0
    seconds: float = 0.0
    faults: list[FaultTotal] = field(default_factory=list)
    activity: Counter[str] = field(default_factory=Counter)

    def add(self, episode: Episode) -> None:
        self.episodes += 1
        self.seconds += episode.seconds
        self.faults = by_kind([*self.faults, *episode.faults])
        self.activity += episode.activity

    def figures(self) -> dict[str, float]:
        return {
            "episodes": self.episodes,
            "simulated_hours": round(self.seconds / 3600, 2),
            "faulty_telegrams": sum(row["injected"] for row in self.faults if row["kind"] not in CHANNEL_KINDS),
            "unit_failures": sum(row["injected"] for row in self.faults if row["kind"] in CHANNEL_KINDS),
            **{name.replace(" ", "_"): number for name, number in sorted(self.activity.items())},
        }


class Replay(TypedDict):
    """A failed episode, as files for `kubun sim`."""

    seed: int
    station: str
    scenario: str
    failures: list[str]


def write_replay(episode: Episode, station: Path | None, folder: Path) -> Replay:
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{station.stem if station else 'random'}-seed-{episode.seed}.yaml"
    file.write_text(episode.scenario, encoding="utf-8")
    if not station:
        station = file.with_name(f"{file.stem}-station.yaml")
        station.write_text(episode.station, encoding="utf-8")
    return Replay(
        seed=episode.seed, station=str(station), scenario=str(file), failures=list(map(str, episode.failures))
    )
