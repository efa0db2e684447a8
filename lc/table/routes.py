"""The search for routes (進路): chains of segment routes from a signal to the next, or to an end."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice

from lc.files.problems import InputError, Problem
from lc.files.writing import as_yaml
from lc.station.layout import Layout
from lc.station.model import Signal, Station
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
        for name, path in _named(signal.name, to, found, layout.station).items():
            routes.append(
                Route(name, signal, to, next_signal, path.segments, path.points, layout.station.settings(signal, name))
            )
    if len(routes) > MAX_ROUTES_FROM_SIGNAL:
        raise _too_many(signal, layout, f"{MAX_ROUTES_FROM_SIGNAL:,} routes")
    return routes


def _named(signal: str, to: str, found: Sequence[_Path], station: Station) -> dict[str, _Path]:
    """The routes between one start and one end. `found` has the best path first."""
    named = {(first := f"{signal}-{to}"): found[0]}
    for name, via in station.presets.levels.named_ways(signal, to).items():
        if not (path := next((each for each in found if each.points.items() >= via.items()), None)):
            ways = " or ".join(as_yaml(dict(each.points)) for each in found[:4])
            line = station.lines.get(("route preset", name))
            raise InputError(Problem(station.file, line, f"no path of {first} runs by that 'via'", f"It has {ways}."))
        named[name] = path
    if station.presets.all_alternatives:
        taken, names = {id(each) for each in named.values()}, (f"{first}/{number}" for number in count(2))
        free = [name for name in islice(names, len(found) + len(named)) if name not in named]
        named.update(zip(free, (each for each in found if id(each) not in taken), strict=False))
    return named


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
            is_entry = signal.passes_shunt_signals and layout.station.ends[segment.exit] == "entry"
            if not is_entry and segment.exit not in layout.station.equipment.derailed_at:
                yield path, None
            continue
        post = layout.signals_before(onward[0])
        stops = [each for each in post if layout.stops_mains(each) or not signal.passes_shunt_signals]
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
