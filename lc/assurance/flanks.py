"""The points and signals that guard a way's flank (側面防護), found by following the rails."""

from collections.abc import Iterable, Iterator

from lc.assurance.ways import Way
from lc.station.assumptions import CLOSE_BEHIND_SIGNAL_M
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE


def _open_flanks(steps: Iterable[Step], layout: Layout, but: Iterable[Step] = ()) -> Iterator[Step]:
    """The track from which a vehicle could run in on these steps' side, back to points that face it or to a signal."""
    pending: list[Step] = []
    for node in (node for step in steps for node in (layout.origin(step), layout.target(step))):
        legs = layout.legs_across(node)
        if layout.needs_at(node):
            legs = [layout.other_leg(node)]
        pending += (layout.leaving[leg][0].reversed() for leg in legs)
    seen = set(but)
    while pending:
        if (step := pending.pop()) not in seen:
            seen.add(step)
            yield step
            if not (layout.signals_before(step) or layout.needs_at(layout.origin(step))):
                pending += (each.reversed() for each in layout.onward(step.reversed()))


def _turning_points(flanks: Iterable[Step], layout: Layout) -> Iterator[tuple[str, str]]:
    """The points there that can turn a runaway aside, and how. Behind a signal, only traps and close ones count."""
    for step in flanks:
        is_guarded = layout.signals_before(step)
        for node, away_m in _facing_behind(step, layout) if is_guarded else [(layout.origin(step), 0.0)]:
            if needs := layout.needs_at(node):
                aside = layout.leaving[layout.other_leg(node)][0]
                ends = map(layout.target, layout.walk(aside, lambda lever: "unknown"))
                if away_m <= CLOSE_BEHIND_SIGNAL_M or not layout.station.equipment.traps.isdisjoint(ends):
                    yield needs[0], OPPOSITE[needs[1]]


def _facing_behind(first: Step, layout: Layout) -> Iterator[tuple[str, float]]:
    """The legs by which a vehicle last left facing points on its way to this step, and how far back they are."""
    away = {first.reversed(): 0.0}
    for step in (pending := [first.reversed()]):
        if layout.needs_at(layout.target(step)):
            yield layout.target(step), away[step]
        else:
            onward = [each for each in layout.onward(step) if each not in away]
            away |= {each: away[step] + layout.track(each).length for each in onward}
            pending += onward


def guarding_signals(way: Way, layout: Layout) -> list[str]:
    """Those that must be at stop. A post counts as one."""
    posts = [layout.first_step[name] for name in way.settings.flank_signals]
    if way.settings.flank_protection == "found":
        posts += _beside(way, layout)
    return list(dict.fromkeys(signal.name for step in posts for signal in layout.signals_before(step)))


def _beside(way: Way, layout: Layout) -> Iterator[Step]:
    return _open_flanks(way.steps, layout, {*way.steps, *(each.reversed() for each in way.steps)})


def found_flank(way: Way, layout: Layout) -> dict[str, str]:
    """Left out are points that the same train could want the other way, further on or further back."""
    if way.settings.flank_protection != "found":
        return {}
    elsewhere = set(layout.reachable((*layout.onward(way.steps[-1]), *layout.onward(way.steps[0].reversed()))))
    in_line = {*way.steps, *elsewhere}
    nodes = (node for step in in_line for node in (layout.origin(step), layout.target(step)))
    levels = layout.station.presets.levels
    listed = (
        each for level in (*levels.signals.values(), *levels.routes.values()) for each in level.get("flank", {}).items()
    )
    wanted = {*filter(None, map(layout.needs_at, nodes)), *listed}
    wanted.update(_turning_points(_open_flanks(in_line, layout), layout))
    # Points under the train cannot be called at all.
    wanted |= {
        (lever, each)
        for step in elsewhere
        for lever in layout.section_levers[layout.section(step)]
        for each in OPPOSITE
    }
    found = _turning_points(_beside(way, layout), layout)
    return {lever: position for lever, position in found if (lever, OPPOSITE[position]) not in wanted}
