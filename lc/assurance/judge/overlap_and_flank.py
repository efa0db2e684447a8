"""What lies beside and beyond a signal's way: its overlap as the points lie, and the points that guard its flank."""

from collections.abc import Callable, Iterable, Iterator
from itertools import permutations

from lc.assurance.ways import Way
from lc.station.clearance import Clearance, Stretch, first_metres, share_rails
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE


def _overlap(way: Way, layout: Layout, lie: Callable[[str], str]) -> list[Stretch]:
    if not way.next_signal or way.settings.overlap_locking == "points":
        return []
    return first_metres(layout.walk(layout.first_step[way.next_signal.name], lie), way.settings.overlap, layout)


def wrong_overlaps(
    ways: Iterable[Way], layout: Layout, clearance: Clearance, lie: Callable[[str], str], occupied: set[str]
) -> Iterator[tuple[str, str]]:
    """For signals that show proceed: the signal, and what is wrong."""
    overlaps = [(way, _overlap(way, layout, lie)) for way in ways]
    for way, overlap in (each for each in overlaps if each[1]):
        sections = dict.fromkeys(layout.section(each.step) for each in overlap)
        for section in sections if way.settings.overlap_locking == "clear" else ():
            if section in occupied and way.signal.is_main:
                yield way.signal.name, f"shows proceed while section {section}, in its overlap, is occupied"
        needs = layout.needs_at(layout.target(overlap[-1].step))
        is_cut = sum(each.end for each in overlap) < way.settings.overlap
        if is_cut and needs and lie(needs[0]) == OPPOSITE[needs[1]]:
            yield way.signal.name, f"shows proceed though points {needs[0]}, in its overlap, lie against it"
    for (way, overlap), (other, theirs) in permutations(overlaps, 2):
        taken = [*first_metres(other.steps, float("inf"), layout), *theirs] if overlap else []
        opposes = any(one.step != each.step and share_rails(one, each, layout) for one in overlap for each in taken)
        if opposes or clearance.fouled(overlap, taken):
            yield way.signal.name, f"shows proceed though its overlap meets the way of {other.signal.name}"


def _turning_points(steps: Iterable[Step], layout: Layout) -> Iterator[tuple[str, str]]:
    """On each leg that these steps leave open, the first points that can turn a runaway aside, and how."""
    for node in (node for step in steps for node in (layout.origin(step), layout.target(step))):
        legs = layout.legs_across(node)
        if needs := layout.needs_at(node):
            legs = [f"{node.rpartition('.')[0]}.{OPPOSITE[needs[1]]}"]
        for step in (step for leg in legs for step in layout.walk(layout.leaving[leg][0], lambda lever: "unknown")):
            if needs := layout.needs_at(layout.target(step)):
                yield needs[0], OPPOSITE[needs[1]]


def found_flank(way: Way, layout: Layout) -> dict[str, str]:
    """Left out are points that the same train could want the other way, further on or further back."""
    if way.settings.flank_protection != "found":
        return {}
    in_line = set(way.steps)
    for pending in ([way.steps[-1]], [way.steps[0].reversed()]):
        seen = set(pending)
        for step in pending:
            pending += (each for each in layout.onward(step) if each not in seen)
            seen.update(layout.onward(step))
        in_line |= seen
    nodes = (node for step in in_line for node in (layout.origin(step), layout.target(step)))
    levels = layout.station.presets.levels
    listed = (
        each for level in (*levels.signals.values(), *levels.routes.values()) for each in level.get("flank", {}).items()
    )
    wanted = {*filter(None, map(layout.needs_at, nodes)), *_turning_points(in_line, layout), *listed}
    # Points under the train cannot be called at all.
    wanted |= {
        (lever, each) for step in in_line for lever in layout.section_levers[layout.section(step)] for each in OPPOSITE
    }
    found = _turning_points(way.steps, layout)
    return {lever: position for lever, position in found if (lever, OPPOSITE[position]) not in wanted}
