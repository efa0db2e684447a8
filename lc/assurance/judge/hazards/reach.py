"""A train's reach: the rails that it may yet run over, whatever any signal shows from now on.

Most accidents need bad luck as well as bad logic. So the rules are applied to the reach too, which needs no luck.
"""

from dataclasses import dataclass, field

from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.station.clearance import ROUNDING_M, Stretch


@dataclass
class Reach:
    authority: list[Stretch] = field(default_factory=list)  # to the next signal, or as far as it needs to stop
    blind: list[Stretch] = field(default_factory=list)  # of that, up to a shunt signal that has cleared
    overlap: list[Stretch] = field(default_factory=list)
    wrong_points: str | None = None  # the node at which it ends early, at points that do not lie for it


def reach_of(journey: Journey, scene: Scene, now: int) -> Reach:
    train, layout, reach = journey.train, scene.layout, Reach()
    if not train.speed:
        return reach
    overlap_m = journey.overlap_m if journey.overruns or now < journey.may_overrun_until else 0.0
    signal_m = 0.0 if train.overran else None
    away, looks_out = -train.head_m, False
    for step in layout.walk(train.body[-1], scene.lie):
        if signal_m is None and step != train.body[-1] and scene.post_for(train, step):
            signal_m = away
            looks_out = any(scene.shows_proceed(each) and not each.is_main for each in scene.post_for(train, step))
        length = layout.track(step).length
        limit_m = away + length + 1
        if signal_m is not None:
            limit_m = max(signal_m + overlap_m * (not train.overran), train.stopping_m)
        beyond = journey.overruns or (not train.overran and signal_m is not None and away - signal_m < overlap_m)
        if (start := max(-away, 0.0)) < (end := min(limit_m - away, length)):
            (reach.overlap if beyond else reach.authority).append(Stretch(step, start, end))
            reach.blind += [Stretch(step, start, end)] * (not beyond and not looks_out)
        away += length
        if away + ROUNDING_M >= limit_m:
            break
        onward = layout.next_as_set(step, scene.lie)
        if layout.derails(onward) if onward else layout.onward(step):
            reach.wrong_points = layout.target(step)
    return reach
