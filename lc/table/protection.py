"""Points that a route holds beside its own path: the overlap (過走余裕) beyond it, and flank protection."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE
from lc.table.routes import Route


@dataclass(frozen=True)
class Overlap:
    points: Mapping[str, str] = field(default_factory=dict)
    either_way: str | None = None  # facing points at which it ends; they are held as they lie
    steps: tuple[Step, ...] = ()
    diamond_legs: tuple[str, ...] = ()  # another move over one of these would cross it
    short: bool = False


def overlap_of(route: Route, layout: Layout) -> Overlap:
    settings = route.settings
    if not settings.overlap or settings.overlap_route:
        return Overlap()
    if route.next_signal is None:
        return Overlap(short=layout.station.ends[route.to] == "buffer")
    points: dict[str, str] = {}
    steps: list[Step] = []
    legs: list[str] = []
    step, left = layout.first_step[route.next_signal.name], settings.overlap

    def ended(short: bool, either_way: str | None = None) -> Overlap:
        return Overlap(points, either_way, tuple(steps), tuple(legs), short)

    while step not in steps:
        steps.append(step)
        left -= layout.track(step).length
        node, onward = layout.target(step), layout.onward(step)
        if left <= 0:
            break
        if not onward:
            return ended(short=layout.station.ends[node] in ("buffer", "entry"))
        decided = {**settings.overlap_path, **route.points, **points}
        needs = layout.needs_at(node) or layout.needs_at(layout.origin(onward[0]))
        if needs and len(onward) == 2:
            if needs[0] not in decided:
                return ended(short=_stops_within(onward, left, layout), either_way=needs[0])
            needs = (needs[0], decided[needs[0]])
            onward = [each for each in onward if layout.needs_at(layout.origin(each)) == needs]
        if needs and {**route.points, **points}.get(needs[0], needs[1]) != needs[1]:
            return ended(short=True)
        if needs and needs[0] not in route.points:
            points[needs[0]] = needs[1]
        legs += layout.legs_across(node)
        step = onward[0]
    return ended(short=False)


def _stops_within(firsts: list[Step], metres: float, layout: Layout) -> bool:
    """Whether any way on meets a buffer so soon."""
    pending, best = [(step, metres) for step in firsts], dict[Step, float]()
    for step, left in pending:
        if (left := left - layout.track(step).length) > best.get(step, 0):
            best[step] = left
            if layout.station.ends.get(layout.target(step)) in ("buffer", "entry"):
                return True
            pending += [(each, left) for each in layout.onward(step)]
    return False


def flank_of(route: Route, layout: Layout) -> dict[str, str]:
    """Along each leg that the route does not take, the first points that can turn a runaway aside."""
    found: dict[str, str] = {}
    for leg in _open_legs(route, layout):
        for step in layout.walk(layout.leaving[leg][0], lambda lever: "unknown"):
            if needs := layout.needs_at(layout.target(step)):
                found.setdefault(needs[0], OPPOSITE[needs[1]])
    return {lever: position for lever, position in found.items() if lever not in route.points}


def _open_legs(route: Route, layout: Layout) -> Iterator[str]:
    for step in (step for segment in route.segments for step in segment.steps):
        yield from layout.legs_across(layout.target(step))
        for node in (layout.origin(step), layout.target(step)):
            if needs := layout.needs_at(node):
                yield f"{node.rpartition('.')[0]}.{OPPOSITE[needs[1]]}"
