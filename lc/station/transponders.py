"""Where a transponder lies in relation to its signal."""

import heapq

from lc.station.layout import Layout, Step
from lc.station.model import Transponder

SEARCH_M = 20_000


def way_to_signal(transponder: Transponder, layout: Layout) -> tuple[Step | None, float]:
    """The direction in which a train runs over it toward its signal, and the least distance from there.

    None if it does not lie in rear of the signal.
    """
    first = layout.first_step[transponder.signal]
    pending = [(0.0, step) for step in layout.onward(first.reversed())]
    seen = set()
    while pending:
        away, step = heapq.heappop(pending)
        if step.track == transponder.place.track:
            return step.reversed(), away + layout.distance_along(step, transponder.place)
        if step not in seen and away < SEARCH_M:
            seen.add(step)
            for rear in layout.onward(step):
                heapq.heappush(pending, (away + layout.track(step).length, rear))
    return None, 0.0
