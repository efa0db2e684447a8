"""A planned route as the station's own routes: one part, and one more for each signal that it runs past."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from lc.importers.planpro.network import Lie
from lc.station.layout import Layout, Step


class Difference(Exception):
    """Why the table cannot be as the plan is: a kind of difference, and what follows from it."""


NO_SUCH_MOVE = Difference("is no move that the track allows", "It enters a section twice, or points lie against it.")
NO_END = Difference("ends short of facing points, with no signal", "A route ends at a signal or at an end.")


@dataclass
class Part:
    signal: str
    to: str = ""
    steps: list[Step] = field(default_factory=list)
    points: Lie = field(default_factory=dict)
    facing: Lie = field(default_factory=dict)


def parts_of(start: str, lie: Lie, passes: Collection[str], layout: Layout) -> list[Part]:
    """It ends at the first signal that stops it and is not among `passes`, or else at an end."""
    signals = layout.station.signals
    is_main = signals[start].is_main
    parts, step = [Part(start)], layout.first_step[start]
    for _ in range(2 * len(layout.station.tracks)):
        part, onward = parts[-1], layout.onward(step)
        part.steps.append(step)
        if not onward:
            part.to = layout.target(step)
            return _checked(parts, layout)
        post = layout.signals_before(onward[0])
        if stops := [each for each in post if layout.stops_mains(each) or not signals[part.signal].is_main]:
            part.to = stops[0].name
            if not all(each.name in passes for each in stops):
                return _checked(parts, layout)
            parts.append(part := Part(next((each for each in stops if each.is_main == is_main), stops[0]).name))
        ways = [(each, layout.needs_at(layout.target(step)) or layout.needs_at(layout.origin(each))) for each in onward]
        known = {**lie, **part.points}
        ways = [(each, needs) for each, needs in ways if not needs or known.get(needs[0], needs[1]) == needs[1]]
        if len(ways) != 1:
            raise NO_END if ways else NO_SUCH_MOVE
        step, needs = ways[0]
        part.points.update([needs] if needs else [])
        part.facing.update([needs] if needs and len(onward) > 1 else [])
    raise NO_SUCH_MOVE


def _checked(parts: list[Part], layout: Layout) -> list[Part]:
    sections = [name for name, _ in groupby(layout.section(step) for part in parts for step in part.steps)]
    if len(set(sections)) < len(sections):
        raise NO_SUCH_MOVE
    return parts


def trailing_beyond(signal: str, lie: Lie, layout: Layout) -> Iterator[tuple[str, str]]:
    """What a train needs that runs on past a signal, up to the first facing points that `lie` leaves open."""
    step = layout.first_step[signal]
    for _ in range(200):
        onward = layout.onward(step)
        chosen = onward[0] if len(onward) == 1 else layout.next_as_set(step, lambda lever: lie.get(lever, ""))
        if chosen is None:
            return
        if needs := layout.needs_at(layout.target(step)):
            yield needs
        step = chosen
