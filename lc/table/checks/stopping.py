"""Design checks that a train can stop: where its aspects say, before its route is freed, and where the ATS acts."""

from collections.abc import Iterator, Mapping

from lc.station.assumptions import ACKNOWLEDGE_S, ASPECT_KMH, braking_m, braking_s
from lc.station.model import SHUNT_SPEED_KMH, Signal, Transponder
from lc.station.settings import ASPECT_ORDER
from lc.station.transponders import way_to_signal
from lc.table.checks.caution import Caution, line_of_answer
from lc.table.controls import time_to_stand
from lc.table.routes import Route
from lc.table.table import Table

# A foot transponder further out than this would stop trains that are only drawing up to the signal.
FOOT_WITHIN_M = 100.0


def _aspects_ahead(table: Table, route: Route, depth: int = 2) -> set[str]:
    """What the end of a route can show."""
    if table.link_after(route) or not depth:
        return {"R", "Y", "G"}
    if not route.next_signal:
        return {"R" if table.station.ends[route.to] == "buffer" else "G"}
    onward = table.from_signal[route.to] if route.next_signal.is_main else []
    return {"R", *(table.control[r].sequence[each] for r in onward for each in _aspects_ahead(table, r, depth - 1))}


def _limit_at(table: Table, signal: Signal) -> float:
    layout, first = table.layout, table.layout.first_step[signal.name]
    return min(layout.track(step).speed for step in (first, *layout.onward(first.reversed())))


def braking_distance(table: Table, beyond_m: Mapping[str, float]) -> Iterator[Caution]:
    """`beyond_m` is from each link to the neighbour's first signal, where that is known."""
    station, under_atc = table.station, set(table.station.lineside.cab_sections)
    for route in (each for each in table.control if each.signal.is_main and not under_atc.issuperset(each.sections)):
        if (link := table.link_after(route)) and link not in beyond_m:
            continue
        has_m, sequence = route.length + beyond_m.get(link or "", 0.0), table.control[route].sequence
        speeds = {a: min(ASPECT_KMH[sequence[a]], _limit_at(table, route.signal)) for a in _aspects_ahead(table, route)}
        needs_m, ahead = max((braking_m(station.presets, kmh, ASPECT_KMH[each]), each) for each, kmh in speeds.items())
        if needs_m > has_m:
            goal = f"stop at {route.to}" if ahead == "R" else f"pass {route.to} at {ahead}, {ASPECT_KMH[ahead]:g} km/h"
            cause = (
                f"a train that passes {route.signal.name} at {sequence[ahead]}, {speeds[ahead]:g} km/h, cannot {goal}: "
                f"it needs {needs_m:.0f} m, has {has_m:.0f} m"
            )
            remedy = f"Move the two apart, lower the speed, or give {route.signal.name} a stricter 'sequence'."
            yield Caution("braking-distance", route.id, station.lines.get(("signal", route.signal.name)), cause, remedy)


def aspect_sequence(table: Table) -> Iterator[Caution]:
    for route in (each for each in table.control if each.signal.is_main and each.settings.sequence):
        sequence = table.control[route].sequence
        for ahead in (each for each in ("R", "YY") if ASPECT_ORDER.index(sequence[each]) > ASPECT_ORDER.index("Y")):
            if ahead == "R" or ahead in _aspects_ahead(table, route):
                cause = f"signal {route.signal.name} shows {sequence[ahead]} before {ahead}: it needs Y or less"
                line = line_of_answer(table.station, route, "sequence")
                remedy = f"A driver is given no warning; take {ahead} out of the preset 'sequence'."
                yield Caution("aspect-sequence", route.signal.name, line, cause, remedy)


def _approach_kmh(table: Table, signal: Signal) -> float:
    speeds = (table.layout.track(step).speed for segment in table.approach[signal.name] for step in segment.steps)
    return max(speeds, default=0.0)


def release_time(table: Table) -> Iterator[Caution]:
    station, presets = table.station, table.station.presets
    for route, control in ((r, each) for r, each in table.control.items() if r not in table.permanent):
        signal, kmh = route.signal, _approach_kmh(table, route.signal)
        kmh = kmh if signal.is_main else min(kmh, SHUNT_SPEED_KMH)
        if (has_s := route.settings.approach_release) < (needs_s := braking_s(presets, kmh)):
            cause = (
                f"signal {signal.name} frees its route before a train at {kmh:g} km/h has stopped: "
                f"it needs {needs_s:.0f} s, has {has_s:g} s"
            )
            line = line_of_answer(station, route, "approach_release")
            yield Caution("release-time", signal.name, line, cause, "Raise the preset 'approach_release'.")
        timed = [
            ("arrival_release", each, control.standing_s[each.section])
            for each in route.segments
            if each.section in control.stops
        ]
        timed += [("overlap_release", route.segments[-1], control.overlap_s)] * control.has_overlap
        for key, segment, has_s in timed:
            if has_s < (needs_s := time_to_stand(route, segment, table.layout)):
                cause = (
                    f"route {route.id} frees points before a slow train has stopped in {segment.section}: "
                    f"it needs {needs_s:g} s, has {has_s:g} s"
                )
                remedy = f"Raise or remove this route's '{key}'."
                yield Caution("release-time", route.id, line_of_answer(station, route, key), cause, remedy)


def transponder_place(table: Table) -> Iterator[Caution]:
    for name, each in table.station.transponders.items():
        if wrong := _misplaced(table, each):
            line = table.station.lines.get(("transponder", name))
            yield Caution("transponder-place", name, line, f"transponder '{name}' {wrong[0]}", wrong[1])


def _misplaced(table: Table, transponder: Transponder) -> tuple[str, str] | None:
    presets, signal = table.station.presets, table.station.signals[transponder.signal]
    toward, has_m = way_to_signal(transponder, table.layout)
    if toward is None:
        return (
            f"is not in rear of signal {signal.name}, so no train reads it on the way there",
            "Check its track and its signal.",
        )
    kmh = table.layout.track(toward).speed
    if transponder.kind == "foot" and has_m > FOOT_WITHIN_M:
        cause = f"is too far from signal {signal.name}: it needs {FOOT_WITHIN_M:g} m at most, has {has_m:.0f} m"
        return cause, "Move it nearer."
    # The others are a last resort, and are not meant to stop a train short of the signal.
    if transponder.kind not in ("long", "p"):
        return None
    needs_m = braking_m(presets, kmh, response_s=ACKNOWLEDGE_S if transponder.kind == "long" else 0.0)
    if has_m < needs_m:
        cause = (
            f"cannot stop a train at {kmh:g} km/h for signal {signal.name}: it needs {needs_m:.0f} m, has {has_m:.0f} m"
        )
        return cause, "Move it further back."
    return None
