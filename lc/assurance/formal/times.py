"""The times that the rules ask the logic to wait, worked out from the layout and its presets."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby

from lc.assurance.formal.approaching import Chunk, chunks_from_outside, chunks_in, chunks_to, run_ups
from lc.assurance.ways import Way, roads_ahead, running_s
from lc.station.assumptions import LONGEST_TRAIN_M, SLOW_KMH, SLOW_SHUNT_KMH, run_in_s
from lc.station.layout import Layout


def chunks_of(way: Way, layout: Layout) -> list[Chunk]:
    """A way's steps, section by section."""
    return [tuple(steps) for _, steps in groupby(way.steps, layout.section)]


def stopped_after_s(chunk: Chunk, layout: Layout, kmh: float = SLOW_SHUNT_KMH, train_m: float = 0.0) -> float:
    """After so long in it, a train that is no slower than this has stopped, or has left if it is that long."""
    metres = sum(layout.track(step).length for step in chunk)
    return run_in_s(layout.station.presets, metres + train_m, running_s(chunk, layout), kmh)


def whole_way_s(way: Way, layout: Layout) -> float:
    """After so long in it, a train has stopped or is too slow to overrun."""
    return stopped_after_s(way.steps, layout, SLOW_KMH if way.signal.is_main else SLOW_SHUNT_KMH)


def at_rest_s(section: str, layout: Layout, train_m: float = 0.0) -> float:
    return max((stopped_after_s(chunk, layout, train_m=train_m) for chunk in chunks_in(section, layout)), default=0.0)


def drawing_up_s(way: Sequence[Chunk], layout: Layout) -> float:
    """For the slowest train to run over these chunks from the section behind the last, and stop."""
    rears = (each for step in layout.onward(way[-1][0].reversed()) for each in chunks_to(step.reversed(), layout))
    return min(stopped_after_s((*rear, *chain(*way)), layout) for rear in rears)


def time_locking_s(key: str, name: str, way: Way, index: int, layout: Layout) -> float:
    """A preset, or what a slow train needs if that is more. Only an answer for this very route may be less."""
    given: float = getattr(way.settings, key)
    if key in layout.station.presets.levels.routes.get(name, {}):
        return given
    kmh = SLOW_KMH if way.signal.is_main and way.sections[index] != way.settings.stops_in else SLOW_SHUNT_KMH
    return max(given, stopped_after_s(chunks_of(way, layout)[index], layout, kmh))


def stops_of(way: Way, layout: Layout) -> list[int]:
    """The sections in which the designer lets a train stop short."""
    if not (way.settings.stops_in or way.settings.turn_back):
        return []
    chunks, may_turn = chunks_of(way, layout), way.settings.turn_back and not way.signal.is_main
    return [
        index
        for index, section in enumerate(way.sections[:-1])
        if section == way.settings.stops_in
        or (may_turn and index and layout.signals_before(chunks[index - 1][-1].reversed()))
    ]


def stopping_short_s(name: str, way: Way, layout: Layout) -> float:
    """What shows in the first section may be a failure, in front of a train that is still braking for the signal."""
    return min(
        max(time_locking_s("arrival_release", name, way, index, layout), 0 if index else way.settings.approach_release)
        for index in stops_of(way, layout)
    )


def least_times_s(layout: Layout, ways: Mapping[str, Way]) -> Iterator[float]:
    """Every time that a rule may ask the clock about."""
    station, presets = layout.station, layout.station.presets
    yield from (presets.emergency_release_s, station.longest_release_s, presets.detection_loss_s)
    yield from (*presets.release_delays.values(), presets.worst_reaction_s * bool(station.lineside.links))
    for section in (each for sections in station.equipment.closures.values() for each in sections):
        yield from (at_rest_s(section, layout), at_rest_s(section, layout, LONGEST_TRAIN_M))
    yield from (stopped_after_s(chunk, layout) for chunk in chunks_from_outside(layout))
    for back in run_ups(layout, ways).values() if station.crossings or station.equipment.closures else ():
        over_a_road = (at for at, chunk in enumerate(back) if any(roads_ahead(chunk, layout)))
        yield from (drawing_up_s(back[at:], layout) for at in (0, *over_a_road))
    for name, way in ways.items():
        yield from (way.settings.approach_release, way.settings.aspect_delay)
        if way.signal.is_main:
            yield stopped_after_s(chunks_of(way, layout)[-1], layout)
        if way.next_signal:
            yield from (time_locking_s("overlap_release", name, way, -1, layout), whole_way_s(way, layout))
        if stops_of(way, layout):
            yield stopping_short_s(name, way, layout)
