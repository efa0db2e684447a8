"""Every combination with every seed, on all cores, as rows of a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lc.experiments.measures import Measures, Running, measure, undisturbed, usual_running
from lc.experiments.variations import Combination, Variation
from lc.runtime.workers import Workers
from lc.testbed.scenario.steps import Scenario
from protocol.telegram import Cause

MAX_RUNS = 1_000_000


class Row(NamedTuple):
    values: tuple[str, ...]
    seed: int
    measures: Measures

    def cells(self) -> list[str]:
        found = self.measures
        times = ("" if each is None else f"{each:.2f}" for each in (found.safe_after, found.train_delay))
        rejected = (found.rejected.total(), *(found.rejected[cause] for cause in Cause))
        counts = (self.seed, found.breaches, found.unmet)
        return [*self.values, *map(str, counts), f"{found.availability:.6f}", *times, *map(str, rejected)]


def headings(variations: Sequence[Variation]) -> list[str]:
    measured = ("seed", "breaches", "unmet", "availability", "safe_after", "train_delay", "rejected")
    return [*(each.path for each in variations), *measured, *(f"rejected_{cause}" for cause in Cause)]


def rows(combinations: Sequence[Combination], seeds: int) -> Iterator[Row]:
    """In order. The seeds count on from the scenario's own."""
    jobs = [(index, each.scenario.seed + more) for index, each in enumerate(combinations) for more in range(seeds)]
    known: dict[tuple[int, Scenario], Running] = {}  # each worker has its own

    def run(job: tuple[int, int]) -> Row:
        values, line, scenario = combinations[job[0]]
        scenario, usual = replace(scenario, seed=job[1]), None
        if plain := undisturbed(scenario):
            if (key := (id(line), plain)) not in known:
                known[key] = usual_running(line, plain)
            usual = known[key]
        return Row(values, job[1], measure(line, scenario, usual))

    with Workers(run, jobs) as results:
        yield from results
