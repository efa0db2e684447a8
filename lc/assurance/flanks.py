"""The points and signals that guard a way's flank (側面防護), found by following the rails."""

from collections.abc import Iterable, Iterator

from lc.assurance.ways import Way
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE


def _open_flanks(steps: Iterable[Step], layout: Layout) -> Iterator[Step]:
    """The track from which a vehicle could run in on these steps' side, back as far as points or a signal."""
    for node in (node for step in steps for node in (layout.origin(step), layout.target(step))):
        legs = layout.legs_across(node)
        if needs := layout.needs_at(node):
            legs = [f"{node.rpartition('.')[0]}.{OPPOSITE[needs[1]]}"]
        for leg in legs:
            for step in layout.walk(layout.leaving[leg][0], lambda lever: "unknown"):
                yield step.reversed()
                if layout.signals_before(step.reversed()):
                    break


def _turning_points(steps: Iterable[Step], layout: Layout) -> Iterator[tuple[str, str]]:
    """The points there that can turn a runaway aside, and how."""
    for step in _open_flanks(steps, layout):
        if needs := layout.needs_at(layout.origin(step)):
            yield needs[0], OPPOSITE[needs[1]]


def guarding_signals(way: Way, layout: Layout) -> list[str]:
    """Those that must be at stop. A post counts as one."""
    posts = [layout.first_step[name] for name in way.settings.flank_signals]
    if way.settings.flank_protection == "found":
        posts += (each for each in _open_flanks(way.steps, layout) if each not in way.steps)
    return list(dict.fromkeys(signal.name for step in posts for signal in layout.signals_before(step)))


def found_flank(way: Way, layout: Layout) -> dict[str, str]:
    """Left out are points that the same train could want the other way, further on or further back."""
    if way.settings.flank_protection != "found":
        return {}
    in_line = set(way.steps)
    for pending in ([way.steps[-1]], [way.steps[0].reversed()]):
        seen = set(pending)
        for step in pending:
            pending += (each for each in layout.onward(step) if each not in seen)
            seen.update(layout.onward(step))
        in_line |= seen
    nodes = (node for step in in_line for node in (layout.origin(step), layout.target(step)))
    levels = layout.station.presets.levels
    listed = (
        each for level in (*levels.signals.values(), *levels.routes.values()) for each in level.get("flank", {}).items()
    )
    wanted = {*filter(None, map(layout.needs_at, nodes)), *_turning_points(in_line, layout), *listed}
    # Points under the train cannot be called at all.
    wanted |= {
        (lever, each) for step in in_line for lever in layout.section_levers[layout.section(step)] for each in OPPOSITE
    }
    found = _turning_points(way.steps, layout)
    return {lever: position for lever, position in found if (lever, OPPOSITE[position]) not in wanted}
