"""Refuses the answers `via` and `past` where they cannot be kept, or would lose a protection unnoticed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Protocol

from lc.files.problems import Problems
from lc.station.layout import Layout
from lc.table.controls import Control, line_of
from lc.table.routes import Route

# These tell two routes over one path apart.
_ITS_OWN = {"via", "past", "provided", "default_way", "overlap", "overlap_path", "overlap_route"}
# A route that runs past a signal has the route beyond as its overlap.
_OF_AN_OVERLAP = {"overlap_locking", "overlap_release", "closed_circuit"}
_BEYOND_THE_END = ("overlap", "overlap_path", "overlap_locking", "closed_circuit")


class _Table(Protocol):
    layout: Layout
    control: dict[Route, Control]
    from_signal: dict[str, list[Route]]
    named_rivals: dict[Route, list[Route]]

    def legs(self, route: Route) -> list[Route]: ...
    def rivals(self, route: Route) -> set[Route]: ...


def check_named_ways(table: _Table, problems: Problems) -> None:
    for route in (each for each in table.control if each.settings.via is not None or each.settings.past):
        alike = [each for each in table.from_signal[route.signal.name] if each.segments == route.segments]
        faults = (*_of_its_legs(route, table), *_beside_the_first(route, alike, table))
        for cause, remedy in faults:
            problems.add(line_of(route, table.layout), cause, remedy)


def _of_its_legs(route: Route, table: _Table) -> Iterator[tuple[str, str]]:
    legs = table.legs(route)
    if legs[-1].settings.past and table.control[legs[-1]].ahead:
        yield f"route {route.id} never ends", "Remove a 'past'."
        return
    for one, other in combinations(legs, 2):
        if one is route and other in table.rivals(route):
            cause = f"route {route.id} cannot be set with {other.id}, by which it goes on"
            yield cause, "Remove its 'past', or the 'rivals', 'flank' or overlap that keeps the two apart."
    if route.settings.past and route.signal.kind in ("block", "calling-on"):
        yield f"{route.signal.kind} signal {route.signal.name} cannot lead a train past {route.to}", "Remove 'past'."
    own = table.layout.station.presets.levels.routes[route.id] if len(legs) > 1 else {}
    for key in (each for each in _BEYOND_THE_END if each in own):
        cause = f"'{key}' of route {route.id} would act at {route.to}, and not at {legs[-1].to}, where the train stops"
        yield cause, f"Give it to its last part, {legs[-1].id}."


def _beside_the_first(route: Route, alike: Sequence[Route], table: _Table) -> Iterator[tuple[str, str]]:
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
