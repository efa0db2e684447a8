"""Collision: two trains meet, or one fouls the other, unless both were sent there at shunting speed."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.reach import Reach
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.assurance.ways import way_from
from lc.station.clearance import Stretch, first_metres, share_rails
from lc.station.model import Signal

Meeting = tuple[Journey, Journey, str]


def _meet(ones: Sequence[Stretch], others: Sequence[Stretch], scene: Scene, from_behind: bool = True) -> str:
    """Where, in words; nothing if they do not."""
    for one in ones:
        for other in others:
            if (from_behind or one.step != other.step) and share_rails(one, other, scene.layout):
                return f"in {scene.layout.section(one.step)}"
    junction = scene.clearance.fouled(ones, others)
    return f"at {junction}" if junction else ""


def in_overlap(journey: Journey, signal: Signal, scene: Scene, now: int) -> set[str]:
    """The trains in the sections of its overlap, but for one that a main signal has sent running in against it."""
    layout = scene.layout
    beyond = list(layout.walk(layout.first_step[signal.name], scene.lie))
    sections = {layout.section(each.step) for each in first_metres(beyond, journey.overlap_m, layout)}

    def runs_in(other: Journey) -> bool:
        is_sent = other.way and other.way.signal.is_main
        is_opposed = other.train.speed > 0 and other.train.body[-1].reversed() in beyond
        return bool(is_sent) and now < other.may_be_blind_until < FOREVER and is_opposed

    others = (each for each in scene.journeys.values() if each is not journey and not runs_in(each))
    return {each.train.name for each in others if sections & scene.sections(each.train)}


def _is_left_to_chance(journey: Journey, other: Journey) -> bool:
    """An overlap is proved clear only if the designer asks, and no signal holds back a train from outside."""
    if other is journey.in_route_ahead:
        return False
    was_there = other.train.name in journey.in_overlap_first
    return journey.overlap_locking == "points" or not other.way or (was_there and journey.overlap_locking != "clear")


def _both_shunt(one: Journey, other: Journey) -> bool:
    return one.train.on_sight and other.train.on_sight


def collisions(scene: Scene) -> Iterator[tuple[Journey, Journey, str, str]]:
    """Those that have happened, each with the reason why the designer has accepted it, if there is one."""
    under = {journey: scene.under(journey.train) for journey in scene.journeys.values()}
    for one, other in combinations(under, 2):
        moves = one.train.speed or other.train.speed
        if moves and not _both_shunt(one, other) and (where := _meet(under[one], under[other], scene)):
            accepted = any(a.overruns and _is_left_to_chance(a, b) for a, b in ((one, other), (other, one)))
            words = f"trains {one.train.name} and {other.train.name} meet {where}"
            yield one, other, words, "the overlap is not proved clear" * accepted


def collision_courses(reaches: dict[Journey, Reach], scene: Scene) -> Iterator[Meeting]:
    for one, other in permutations(reaches, 2):
        own, theirs, names = reaches[one], reaches[other], (one.train.name, other.train.name)
        # A driver on sight stops short, and so does one who has been stopped by now.
        if one.train.on_sight or not one.train.speed:
            continue
        body, sections = scene.under(other.train), scene.sections(other.train)
        if where := _meet(own.blind, body, scene):
            yield one, other, "train {} is let run into train {}, ".format(*names) + where
        elif where := _meet(own.blind, theirs.authority, scene, from_behind=False):
            yield one, other, "trains {} and {} are both let run to meet ".format(*names) + where
        elif one.overlap_locking != "points" and other.way:
            in_its_way = [*theirs.overlap * (other.overlap_locking != "points"), *theirs.authority]
            if _is_left_to_chance(one, other):
                in_its_way = [each for each in in_its_way if scene.layout.section(each.step) not in sections]
            else:
                in_its_way += body
            if where := _meet(own.overlap, in_its_way, scene, from_behind=one.overlap_locking == "clear"):
                yield one, other, "train {} may overrun into the way of train {}, ".format(*names) + where


def shunts_against(reaches: dict[Journey, Reach], scene: Scene, now: int) -> Iterator[tuple[Journey, str]]:
    """Stopping short is no use to a shunter if the other train does not."""
    blind = [each for each in reaches if each.train.speed and not each.train.on_sight and now < each.may_be_blind_until]
    for signal in scene.layout.station.signals.values() if blind else ():
        if not signal.is_main and scene.shows_proceed(signal):
            against = {step.reversed() for step in way_from(signal, scene.layout, scene.lie).steps}
            for journey in (each for each in blind if any(s.step in against for s in reaches[each].authority)):
                yield journey, f"signal {signal.name} sends a shunt move against train {journey.train.name}"
