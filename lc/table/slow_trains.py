"""Timed crossings (定時間制御): the warning sections that a slow train may run through before the warning starts.

The warning is put off by place and never by a timer, because a timer can run long. A train's speed is
bounded by the time that it took over a section, and it is then taken to speed up as hard as any can.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from lc.station.speeds import least_time
from lc.table.segments import Segment
from lc.table.table import CrossingControl, Table


class Excuse(NamedTuple):
    """Each of the two sections before `segment` must have taken at least its time, and either alone is enough.

    So a track circuit that drops early, and makes a fast train look slow, cannot shorten the warning.
    """

    segment: Segment
    measures: tuple[tuple[Segment, float], tuple[Segment, float]]  # in running order


def excuses(table: Table, control: CrossingControl) -> Iterator[Excuse]:
    if control.name not in table.station.lineside.timed:
        return
    for segment in control.zone:
        chain = [segment]
        while len(chain) < 3 and len(rear := table.segments.before[chain[0]]) == 1:
            chain.insert(0, rear[0])
        ahead = _plain_way(table, control, segment)
        if len(chain) == 3 and ahead and not any(each.section in table.layout.junctions for each in chain):
            times = [_slow_s(table, control, chain[index:], *ahead) for index in (0, 1)]
            if times[0] and times[1]:
                yield Excuse(segment, ((chain[0], times[0]), (chain[1], times[1])))


def _plain_way(table: Table, control: CrossingControl, segment: Segment) -> tuple[float, float] | None:
    """The metres from the exit of a segment route to the road, and the top speed on the way; None past points."""
    metres, layout = 0.0, table.layout
    if segment in control.over:
        return None
    steps = list(layout.walk(segment.steps[-1], lambda lever: "unknown"))
    for index, step in enumerate(steps[1:], 1):
        for name, place in layout.crossings_on.get(step.track, ()):
            if name == control.name:
                return metres + layout.distance_along(step, place), max(
                    layout.track(s).speed for s in steps[: index + 1]
                ) / 3.6
        metres += layout.track(step).length
    return None


def _slow_s(table: Table, control: CrossingControl, chain: list[Segment], metres: float, top: float) -> float | None:
    """The least time over the first of `chain` that leaves a full warning after the last."""
    presets = table.station.presets
    acceleration, length = presets.acceleration_kmh_s / 3.6, chain[0].length

    def is_enough(seconds: float) -> bool:
        leaves_at = length / seconds + acceleration * seconds / 2
        speed = math.sqrt(leaves_at**2 + 2 * acceleration * sum(each.length for each in chain[1:]))
        return least_time(metres, speed, top, acceleration) >= control.warning_s + presets.worst_reaction_s

    # From rest a train takes this long; one that takes longer may still leave as fast.
    tenths = range(1, math.floor(10 * math.sqrt(2 * length / acceleration)) + 1)
    least = next((each / 10 for each in tenths if is_enough(each / 10)), None)
    # The train's arrival in the next section may be seen late, by a report and an offer.
    return least and round(least + 2 * presets.telegram_timeout_s + presets.cycle_s, 3)
