"""A run's speeds. A track has one speed for all trains, and warning times rest on it, so the highest is kept."""

from collections import Counter
from itertools import groupby, pairwise

from lc.importers.elements import Element
from lc.importers.runs import LEAST_M, Run
from lc.importers.survey import Edge, Limit, Survey

MAX_LIMITS = 2_000
ASSUMED_KMH = 100.0

ONLY_LOWERS = ("only lowers the speed of some trains", "A track has one speed, that of its fastest trains.")

Stretch = tuple[float, float | None]
"""Where it begins, and its speed if the file gives one."""


def speeds_of(runs: list[Run], survey: Survey) -> tuple[float, dict[Run, list[tuple[float, float]]]]:
    """The line speed, and each run's stretches with that filled in."""
    found = {run: _stretches(run.edge, survey) for run in runs}
    metres: Counter[float | None] = Counter()
    for run, stretches in found.items():
        for (begin, kmh), (end, _) in pairwise((*stretches, (run.edge.length, None))):
            metres[kmh] += round(end - begin)
    # A few restrictions say nothing of the speed elsewhere.
    sparse = metres[None] >= metres.total() / 2
    line_speed = max([*(each.kmh for run in runs for each in run.edge.limits), *[ASSUMED_KMH] * sparse])
    if bare := next((run for run in runs if not run.edge.inside and any(not kmh for _, kmh in found[run])), None):
        line_speed = max(line_speed, survey.top_kmh)
        done = f"All such track takes the 'line_speed' of {line_speed:g} km/h. Check it: warning times rest on it."
        survey.repaired(bare.edge.element, "has a stretch with no speed", done)
    filled = {run: groupby(found[run], key=lambda stretch: stretch[1] or line_speed) for run in runs}
    return line_speed, {run: [(next(alike)[0], kmh) for kmh, alike in each] for run, each in filled.items()}


def _stretches(edge: Edge, survey: Survey) -> list[Stretch]:
    if len(edge.limits) > MAX_LIMITS:
        raise edge.element.refusal(f"is over the limit of {MAX_LIMITS:,} speeds between two junctions")
    changes = sorted({0.0, edge.length, *(at for each in edge.limits for at in (each.begin, each.end))})
    found: list[Stretch] = []
    outrun: dict[Element, float] = {}
    for_some: dict[Element, None] = {}
    for begin, end in pairwise(changes):
        over = [each for each in edge.limits if each.begin < (begin + end) / 2 < each.end]
        lowest: dict[tuple[bool, str], Limit] = {}
        for each in sorted(over, key=lambda each: each.kmh):
            lowest.setdefault((each.forward, each.trains), each)
        # What holds one way says nothing of the other.
        both_ways = len({forward for forward, _ in lowest}) == 2
        kmh = max(each.kmh for each in lowest.values()) if both_ways else None
        outrun |= {each.element: each.kmh for each in lowest.values() if each.kmh != kmh}
        if kmh and all(trains for _, trains in lowest):
            for_some[max(lowest.values(), key=lambda each: each.kmh).element] = None
        if end - begin >= LEAST_M and (not found or found[-1][1] != kmh):
            found.append((begin if found else 0.0, kmh))
    for element, lower in outrun.items():
        why = "A track has one speed; the higher is kept, so that crossings warn in time."
        survey.left_out(element, f"gives {lower:g} km/h where other trains, or those the other way, may be faster", why)
    for element in for_some:
        done = "It is taken for all trains. Check that none is faster: warning times rest on it."
        survey.repaired(element, "gives a speed for one class of train, where none is given for all", done)
    return found or [(0.0, None)]
