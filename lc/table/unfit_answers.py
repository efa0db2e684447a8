"""Refuses the answers that the finished table cannot keep, or that would lose a protection unnoticed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from lc.files.problems import Problems
from lc.station.transponders import way_to_signal
from lc.table.controls import line_of
from lc.table.routes import Route

if TYPE_CHECKING:
    from lc.table.table import Table

# These tell two routes over one path apart.
_ITS_OWN = {"via", "past", "provided", "default_way", "overlap", "overlap_path", "overlap_route"}
# A route that runs past a signal has the route beyond as its overlap.
_OF_AN_OVERLAP = {"overlap_locking", "overlap_release", "closed_circuit"}
_BEYOND_THE_END = ("overlap", "overlap_path", "overlap_locking", "closed_circuit")


def check_answers(table: "Table", problems: Problems) -> None:
    _check_presets(table, problems)
    _check_named_ways(table, problems)
    _check_cab_signals(table, problems)


def _check_presets(table: "Table", problems: Problems) -> None:
    """An answer is never dropped in silence, so one that no longer fits is an error."""
    station = table.station
    for name in station.presets.levels.routes.keys() - {*table.routes, *table.left_out}:
        line, past = station.lines.get(("route preset", name)), station.presets.levels.routes[name].get("past")
        if past:
            cause = f"route {name} cannot run past {past}: no route from its first signal ends there"
            problems.add(line, cause, "Give the first signal that it passes, and call it FROM-TO.")
        elif (first := name.rpartition("/")[0]) in table.routes:
            remedy = "Give it a 'via', which is {} for the same path, or set 'alternative_routes: all'."
            problems.add(line, f"unknown route '{name}': {first} has no such alternative", remedy)
        else:
            problems.unknown(line, "route", name, table.routes)
    for name, zone in table.approach.items():
        start = station.settings(station.signals[name]).approach_from
        if start and all(segment.section != start for segment in zone):
            cause = f"section '{start}' is not in rear of signal '{name}'"
            problems.add(station.lines.get(("signal preset", name)), cause, "`kubun presets` lists those that are.")
    for name, each in station.transponders.items():
        if (each.special or each.kind == "p") and way_to_signal(each, table.layout)[0] is None:
            cause = f"transponder '{name}' is not in rear of signal '{each.signal}'"
            problems.add(station.lines.get(("transponder", name)), cause, "Check its track and its signal.")
    for name, routes in table.from_signal.items():
        if len(chosen := [route for route in routes if route.settings.default_way]) > 1:
            cause = f"signal {name} has more than one default way"
            problems.add(line_of(chosen[1], table.layout), cause, "Keep 'default_way' on one of its routes.")
    for route in table.automatic:
        cause = f"block route {route.id} cannot lock, or be locked as, a route ahead"
        if route.settings.overlap_route:
            problems.add(line_of(route, table.layout), cause, "Use 'overlap' instead.")
        for rear in table.locking_ahead.get(route, ()):
            remedy = "Remove 'past': a block signal clears by itself." if rear.settings.past else "Use 'overlap'."
            problems.add(line_of(rear, table.layout), cause, remedy)


def _check_cab_signals(table: "Table", problems: Problems) -> None:
    for section in table.station.devices["cab"]:
        steps = {step for segment in table.travelled(section) for step in segment.steps}
        if any(step.reversed() in steps for step in steps):
            cause = f"trains run both ways through '{section}', but its one cab signal serves only one"
            problems.add(table.station.lines.get(("atc", "")), cause, "Leave it out of the 'sections' of 'atc'.")


def _check_named_ways(table: "Table", problems: Problems) -> None:
    for route in (each for each in table.control if each.settings.via is not None or each.settings.past):
        alike = [each for each in table.from_signal[route.signal.name] if each.segments == route.segments]
        faults = (*_of_its_legs(route, table), *_beside_the_first(route, alike, table))
        for cause, remedy in faults:
            problems.add(line_of(route, table.layout), cause, remedy)


def _of_its_legs(route: Route, table: "Table") -> Iterator[tuple[str, str]]:
    legs = table.legs(route)
    if legs[-1].settings.past and table.control[legs[-1]].ahead:
        yield f"route {route.id} never ends", "Remove a 'past'."
        return
    for other in legs[1:]:
        if other in table.rivals(route):
            cause = f"route {route.id} cannot be set with {other.id}, by which it goes on"
            yield cause, "Remove its 'past', or the 'rivals', 'flank' or overlap that keeps the two apart."
    if route.settings.past and route.signal.kind in ("block", "calling-on"):
        yield f"{route.signal.kind} signal {route.signal.name} cannot lead a train past {route.to}", "Remove 'past'."
    own = table.layout.station.presets.levels.routes[route.id] if len(legs) > 1 else {}
    for key in (each for each in _BEYOND_THE_END if each in own):
        cause = f"'{key}' of route {route.id} would act at {route.to}, and not at {legs[-1].to}, where the train stops"
        yield cause, f"Give it to its last part, {legs[-1].id}."


def _beside_the_first(route: Route, alike: Sequence[Route], table: "Table") -> Iterator[tuple[str, str]]:
    """`alike` are all the routes over its path. What the first is given, the others must not lack by oversight."""
    first = min(alike, key=lambda each: (bool(each.settings.past), len(each.id), each.id))
    if first is route or first.settings.past:
        return
    if route.signal.kind == "block":
        cause = f"block signal {route.signal.name} cannot choose between {first.id} and {route.id}, over one path"
        yield cause, "Keep one of them."
    answers: Mapping[str, Mapping[str, object]] = table.layout.station.presets.levels.routes
    free = _ITS_OWN | _OF_AN_OVERLAP if route.settings.past else _ITS_OWN
    given = {*answers.get(first.id, ())} - free - {"rivals"}
    lacking = {key for key in given if getattr(first.settings, key) != getattr(route.settings, key)}
    for each in table.named_rivals.get(first, ()):
        is_named = each.id in first.settings.rivals or first.id in each.settings.rivals
        lacking |= {"rivals"} if is_named and each is not route and each not in table.rivals(route) else set()
    if lacking := lacking - {*answers[route.id]}:
        keys = ", ".join(f"'{each}'" for each in sorted(lacking))
        cause = f"route {route.id} has the path of {first.id}, but not its {keys}"
        yield cause, "Give it the same, or an answer of its own, which may be the default."
