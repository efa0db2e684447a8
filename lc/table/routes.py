"""The search for routes (進路): chains of segment routes from a signal to the next, or to an end."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from lc.files.problems import InputError, Problem
from lc.station.layout import Layout
from lc.station.model import Signal
from lc.station.settings import Settings
from lc.table.segments import Segment, Segments, reversed_levers, with_points

MAX_SEARCH_STEPS = 50_000
# A step costs as much as the path to it is long, so long paths get fewer.
MAX_SECTIONS_IN_PATHS = 1_000_000
MAX_ROUTES_FROM_SIGNAL = 1_000


@dataclass(frozen=True, eq=False)
class Route:
    id: str
    signal: Signal
    to: str
    next_signal: Signal | None  # None when `to` is an end
    segments: tuple[Segment, ...]
    points: Mapping[str, str]
    settings: Settings

    @cached_property
    def sections(self) -> tuple[str, ...]:
        return tuple(segment.section for segment in self.segments)

    @property
    def length(self) -> float:
        return sum(segment.length for segment in self.segments)


@dataclass(frozen=True)
class _Path:
    segments: tuple[Segment, ...]
    points: Mapping[str, str]

    def rank(self) -> tuple[int, float, list[tuple[str, str]]]:
        length = round(sum(segment.length for segment in self.segments), 6)
        return reversed_levers(self.points), length, sorted(self.points.items())


def routes_from(signal: Signal, layout: Layout, segments: Segments) -> list[Route]:
    paths: dict[tuple[str, Signal | None], list[_Path]] = defaultdict(list)
    for path, next_signal in _paths(signal, layout, segments):
        paths[next_signal.name if next_signal else path.segments[-1].exit, next_signal].append(path)
    routes = []
    for (to, next_signal), found in paths.items():
        found.sort(key=_Path.rank)
        for number, path in enumerate(found if layout.station.presets.all_alternatives else found[:1], 1):
            name = f"{signal.name}-{to}" + (f"/{number}" if number > 1 else "")
            routes.append(
                Route(name, signal, to, next_signal, path.segments, path.points, layout.station.settings(signal, name))
            )
    if len(routes) > MAX_ROUTES_FROM_SIGNAL:
        raise _too_many(signal, layout, f"{MAX_ROUTES_FROM_SIGNAL:,} routes")
    return routes


def _paths(signal: Signal, layout: Layout, segments: Segments) -> Iterator[tuple[_Path, Signal | None]]:
    pending = [(_Path((), {}), first) for first in reversed(segments.starting[layout.first_step[signal.name]])]
    work = 0
    for _ in range(MAX_SEARCH_STEPS):
        if not pending:
            return
        so_far, segment = pending.pop()
        if (work := work + len(so_far.segments)) > MAX_SECTIONS_IN_PATHS:
            raise _too_many(signal, layout, f"{MAX_SECTIONS_IN_PATHS:,} sections in all the paths tried")
        points = with_points(so_far.points, segment.points)
        if points is None or any(segment.section == earlier.section for earlier in so_far.segments):
            continue
        path = _Path((*so_far.segments, segment), points)
        onward = layout.onward(segment.steps[-1])
        if not onward:
            if not (signal.passes_shunt_signals and layout.station.ends[segment.exit] == "entry"):
                yield path, None
            continue
        stops = [each for each in layout.signals_before(onward[0]) if each.is_main or not signal.passes_shunt_signals]
        if stops:
            yield path, stops[0]
        else:
            pending += [(path, each) for each in reversed(segments.after[segment])]
    raise _too_many(signal, layout, f"{MAX_SEARCH_STEPS:,} steps of search")


def _too_many(signal: Signal, layout: Layout, limit: str) -> InputError:
    station = layout.station
    cause = f"signal '{signal.name}' has too many alternative paths (the limit is {limit})"
    line = station.lines.get(("signal", signal.name))
    return InputError(Problem(station.file, line, cause, "Add signals between the crossovers."))
