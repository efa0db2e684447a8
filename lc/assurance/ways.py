"""The way that a signal leads, found by following the rails as the points are detected."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from lc.station.assumptions import braking_m
from lc.station.layout import Layout, Step
from lc.station.model import REVERSE, SHUNT_SPEED_KMH, Signal, Station
from lc.station.settings import Settings


@dataclass(frozen=True)
class Way:
    signal: Signal
    steps: tuple[Step, ...]
    sections: tuple[str, ...]
    settings: Settings
    next_signal: Signal | None = None
    end: str | None = None  # the kind of end that it runs to
    broken: str = ""  # why it leads nowhere
    names: tuple[str, ...] = ()  # of the routes that it may be; "" is one for which nothing is answered


def points_on(steps: Iterable[Step], layout: Layout) -> list[tuple[str, str]]:
    """Each lever that these steps run over, with the position that they need."""
    nodes = (node for step in steps for node in (layout.origin(step), layout.target(step)))
    return list(dict.fromkeys(filter(None, map(layout.needs_at, nodes))))


def running_s(steps: Iterable[Step], layout: Layout) -> float:
    """At the highest speed allowed."""
    return sum(layout.track(step).length / (layout.track(step).speed / 3.6) for step in steps)


def names_of(signal: Signal, to: str, points: Mapping[str, str], station: Station) -> tuple[str, ...]:
    """Which of several alternative routes a way is, only the table knows, unless a `via` tells them apart."""
    first, presets = f"{signal.name}-{to}", station.presets
    vias = presets.levels.named_ways(signal.name, to)
    others = [*(x for x in presets.levels.routes if x.startswith(f"{first}/")), ""] if presets.all_alternatives else ()
    return tuple(
        name for name in dict.fromkeys((first, *vias, *others)) if points.items() >= vias.get(name, {}).items()
    )


def settings_of(signal: Signal, names: Sequence[str], station: Station) -> Settings:
    """The designer's answers for a way. Where its routes were answered differently, the least demanding is taken."""
    own, *others = [station.settings(signal, each) for each in names or [""]]
    if not others:
        return own
    answers = [vars(each) for each in (own, *others)]
    lenient = Settings(1.0, 0.0, overlap_release=0.0, arrival_release=1.0, early_release=1.0, turn_back=True)
    lenient = replace(lenient, overlap_locking="points", shunting_indicator=True)
    least = {
        key: min(a[key] for a in answers)
        for key in ("approach_release", "overlap", "overlap_release", "arrival_release")
    }
    alike = {key: value for key, value in vars(own).items() if all(a[key] == value for a in answers)}
    return replace(lenient, **(least | alike))


def way_from(signal: Signal, layout: Layout, lie: Callable[[str], str]) -> Way:
    steps: list[Step] = []

    def way(next_signal: Signal | None = None, end: str | None = None, broken: str = "") -> Way:
        sections = tuple(dict.fromkeys(map(layout.section, steps)))
        to = next_signal.name if next_signal else layout.target(steps[-1])
        is_named = layout.station.presets.levels.named_ways(signal.name, to)
        names = names_of(signal, to, dict(points_on(steps, layout)) if is_named else {}, layout.station)
        broken = broken or ("" if names else f"{to} by a way that the station file does not name")
        settings = settings_of(signal, names, layout.station)
        return Way(signal, tuple(steps), sections, settings, next_signal, end, broken, names)

    for step in layout.walk(layout.first_step[signal.name], lie):
        steps.append(step)
        onward = layout.onward(step)
        if layout.derails(step):
            return way(end="buffer", broken="a derailer that is on the rail")
        if not onward:
            end = layout.station.ends[layout.target(step)]
            return way(
                end=end,
                broken="a line on which trains only arrive" if signal.passes_shunt_signals and end == "entry" else "",
            )
        for ahead in layout.signals_before(onward[0]):
            if layout.stops_mains(ahead) or not signal.passes_shunt_signals:
                return way(next_signal=ahead)
    node = layout.target(steps[-1])
    needs = layout.needs_at(node) or layout.needs_at(layout.origin(layout.onward(steps[-1])[0]))
    if needs and layout.next_as_set(steps[-1], lie) is None:
        return way(broken=f"points {needs[0]}, which are {lie(needs[0])}")
    return way(broken="a loop with no signal on it")


def leads_up_to(signal: str, layout: Layout, lie: Callable[[str], str]) -> bool:
    """Whether the points in a signal's berth lie so that a train there can come to it."""
    for step in layout.walk(layout.onward(layout.first_step[signal].reversed())[0], lie):
        if layout.section(step) != layout.berth(signal) or not layout.onward(step):
            return True
    return False


def may_come_unseen(signal: Signal, layout: Layout, lie: Callable[[str], str]) -> bool:
    """A line end with no neighbour lies so near behind the signal that a train could be out there, unable to stop."""
    station, away, kmh = layout.station, 0.0, 0.0
    for step in layout.walk(layout.onward(layout.first_step[signal.name].reversed())[0], lie):
        away, kmh, end = away + layout.track(step).length, max(kmh, layout.track(step).speed), layout.target(step)
        if layout.signals_before(step.reversed()):
            break
        if station.ends.get(end) in ("line", "entry") and all(
            end != each.end for each in station.lineside.links.values()
        ):
            return away < braking_m(station.presets, kmh if signal.is_main else min(kmh, SHUNT_SPEED_KMH))
    return False


def roads_ahead(steps: tuple[Step, ...], layout: Layout) -> Iterator[tuple[str, float]]:
    """Each crossing on these steps, with the least running time to it from their start."""
    away_s = 0.0
    for step in steps:
        metres_a_second = layout.track(step).speed / 3.6
        for crossing, place in layout.crossings_on.get(step.track, ()):
            yield crossing, away_s + layout.distance_along(step, place) / metres_a_second
        away_s += layout.track(step).length / metres_a_second


@dataclass(frozen=True)
class Button:
    """A route as the operator knows it. Its way is found again here, by following the rails."""

    name: str
    signal: str
    lie: Mapping[str, str]


def ways_of(buttons: list[Button], layout: Layout) -> dict[str, Way]:
    def way(button: Button) -> Way:
        signal = layout.station.signals[button.signal]
        found = way_from(signal, layout, lambda lever: button.lie.get(lever, ""))
        return replace(found, settings=layout.station.settings(signal, button.name), names=(button.name,))

    return {each.name: found for each in buttons if not (found := way(each)).broken}


def are_rivals(one: Way, other: Way, layout: Layout) -> bool:
    """Only the designer keeps them apart, whichever of their routes they are."""

    def shuts_out(way: Way, name: str, rival: Way, rivals_name: str) -> bool:
        settings = layout.station.settings(way.signal, name)
        is_passed = any(layout.first_step[each] in rival.steps for each in settings.flank_signals)
        return rivals_name in settings.rivals or is_passed

    if one.broken or other.broken or not set(one.sections).isdisjoint(other.sections):
        return False
    return all(shuts_out(one, x, other, y) or shuts_out(other, y, one, x) for x in one.names for y in other.names)


def overlap_levers(way: Way, layout: Layout, lie: Callable[[str], str]) -> Iterator[tuple[str, str | None]]:
    """The points that an overrun would meet, up to the first facing ones that the designer has left open."""
    if way.next_signal is None:
        return
    if way.settings.overlap_route:
        yield from points_on(way_from(way.next_signal, layout, lie).steps, layout)
        return
    away, on_path = 0.0, dict(points_on(way.steps, layout))
    for step in layout.walk(layout.first_step[way.next_signal.name], lie):
        away += layout.track(step).length
        onward = layout.onward(step)
        if away >= way.settings.overlap or not onward:
            return
        trailing, facing = layout.needs_at(layout.target(step)), layout.needs_at(layout.origin(onward[0]))
        if trailing and trailing[0] not in on_path:
            yield trailing
        elif facing and facing[0] not in on_path and any(map(layout.derails, onward)):
            yield facing[0], way.settings.flank.get(facing[0], REVERSE)
        elif facing and facing[0] not in on_path:
            yield facing[0], way.settings.overlap_path.get(facing[0])
            if facing[0] not in way.settings.overlap_path:
                return


def to_be_clear(way: Way, layout: Layout) -> tuple[str, ...]:
    """The sections of a way in which its signal must find no train."""
    if way.signal.kind != "shunt":
        return way.sections if way.signal.is_main else way.sections[:-1]
    # A shunter can stop short of a vehicle on the same track, but may not see one that fouls it.
    return () if way.settings.shunting_indicator else tuple(each for each in way.sections if each in layout.junctions)
