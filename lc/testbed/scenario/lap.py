"""The platforms of a ring in running order, which a scenario's `headway` needs."""

from itertools import accumulate

from lc.station.layout import Layout, Step

# Starting and stopping take about this much longer than running through.
START_AND_STOP_S = 20.0


def lap_of(layout: Layout) -> dict[str, float]:
    """The platforms in running order, with a rough running time from each to the next; empty unless it is a ring."""
    platforms = layout.station.lineside.platforms
    marks = {name: Step(place.track, place.down_is_forward) for name, place in platforms.items()}
    steps = list(layout.walk(next(iter(marks.values())), lambda lever: "normal")) if marks else []
    if not steps or steps[0] not in layout.onward(steps[-1]) or not set(marks.values()) <= set(steps):
        return {}
    starts = list(
        accumulate((3.6 * layout.track(step).length / layout.track(step).speed for step in steps), initial=0.0)
    )
    at = {
        name: starts[steps.index(step)] + 3.6 * layout.distance_along(step, platforms[name]) / layout.track(step).speed
        for name, step in marks.items()
    }
    order = sorted(at, key=at.__getitem__)
    return {
        name: ((at[onward] - at[name]) % starts[-1] or starts[-1]) + START_AND_STOP_S
        for name, onward in zip(order, [*order[1:], order[0]], strict=True)
    }
