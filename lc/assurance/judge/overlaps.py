"""What lies beyond a signal's way: its overlap, as the points lie."""

from collections.abc import Callable, Iterable, Iterator
from itertools import permutations

from lc.assurance.ways import Way
from lc.station.clearance import Clearance, Stretch, first_metres, share_rails
from lc.station.layout import Layout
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
