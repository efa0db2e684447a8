"""Collision, derailment and run-through, stated of a train and the track that it is on or has been given.

As for the judge, it is enough that an accident is allowed: a second train is let in, or points are set moving.
"""

from collections import defaultdict
from collections.abc import Iterator

from lc.assurance.formal.approaching import Chunk
from lc.assurance.formal.gates import no
from lc.assurance.formal.overlaps import Meetings, Overrun
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.situation import Case, Signals, Situation
from lc.assurance.ways import points_on, running_s
from lc.station.clearance import Clearance
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE


def hazard_cases(s: Situation) -> Iterator[Case]:
    for promise in s.promises.of.values():
        yield from _points(s, promise)
        yield from _overlap_points(s, promise)
        yield from _second_train(s, promise)
        yield from _route_ahead(s, promise)
    yield from _fouling(s)
    yield from _ending_foul(s)
    yield from _overruns(s)


def _hazard(lever: str, steps: tuple[Step, ...], layout: Layout) -> str:
    """Of meeting these points when they do not lie for the move."""
    is_facing = any((needs := layout.needs_at(layout.origin(step))) and needs[0] == lever for step in steps)
    return "derailment" if is_facing else "run-through"


def _points(s: Situation, promise: Promise) -> Iterator[Case]:
    gates, train, signal = s.gates, s.trains[promise.name], promise.way.signal.name
    behind = s.layout.onward(promise.way.steps[0].reversed())[0].reversed()
    for index, chunk in enumerate(promise.chunks):
        is_on = gates.all(train.reached[index], train.uncleared[index])
        is_bound = gates.all(train.reached[0], no(train.reached[index]))
        is_bound = gates.any(is_bound, promise.signalled, promise.waiting, promise.doubted)
        for lever, position in points_on(chunk, s.layout):
            hazard, output = _hazard(lever, chunk, s.layout), ("points", lever)
            under = s.never(
                "derailment", promise, output, f"points {lever} move under a train on {promise.name}", is_on
            )
            yield under._replace(plainness=1 + (behind in s.promises.nearing.unsignalled))
            yield s.never(
                hazard, promise, output, f"points {lever} move in front of a train on {promise.name}", is_bound
            )
            words = f"signal {signal} lets a train onto points {lever}, which may not be home"
            yield s.never(hazard, promise, ("signal", signal), words, promise.signalled, no(s.home(lever, position)))


def _overlap_points(s: Situation, promise: Promise) -> Iterator[Case]:
    gates, overlap, way = s.gates, s.overlaps[promise.name], promise.way
    steps = tuple(each.step for overrun in overlap.overruns for each in overrun.stretches)
    says = f"where a train on {promise.name} may overrun"
    for lever in overlap.fixed:
        words = f"points {lever} move {says}"
        yield s.never(_hazard(lever, steps, s.layout), promise, ("points", lever), words, overlap.is_needed)
    short_s = s.presets.points_throw_s + s.presets.worst_reaction_s - running_s(way.steps, s.layout)
    for (lever, position), wires in overlap.holding().items():
        hazard, away = _hazard(lever, steps, s.layout), ("drive", lever, OPPOSITE[position])
        yield s.never(hazard, promise, away, f"points {lever} move {says}", gates.any(*wires))
        if short_s > 0:
            words = f"points {lever} swing too late to be home {says}"
            was_held, may_pass = gates.any(*map(gates.last, wires)), gates.any(promise.signalled, promise.timing)
            is_near = gates.any(promise.approaching, s.train_within(promise, short_s, ""))
            yield s.never(hazard, promise, away, words, was_held, may_pass, is_near)


def _second_train(s: Situation, promise: Promise) -> Iterator[Case]:
    train, says = s.trains[promise.name], f"a train on {promise.name}"
    for index, section in enumerate(promise.way.sections):
        words = f"lets a second train into {section}, which {says} is on or bound for"
        yield s.never_clear("collision", promise, s.rivals(promise, section), words, train.relies[index])
        words = f"lets a second train into {section} at speed, with {says} there"
        yield s.never_clear(
            "collision", promise, s.mains_into[section], words, train.reached[index], train.uncleared[index]
        )
    section, way_in = promise.way.sections[-1], promise.chunks[-1][0]
    # One that follows the train in can stop short of it.
    shunts = [p for p in s.into[section].promises if not p.way.signal.is_main and way_in not in p.way.steps]
    words = f"lets a shunt move into {section} against or across {says} that may still be moving"
    yield s.never_clear("collision", promise, s.signals(shunts), words, promise.arriving)


def _route_ahead(s: Situation, promise: Promise) -> Iterator[Case]:
    """Where that is the overlap, it must be set, with no train in it."""
    if ahead := s.promises.of.get(promise.way.settings.overlap_route or ""):
        signal = promise.way.signal.name
        words = f"signal {signal} clears with a train still on {ahead.name}, its overlap"
        yield s.never(
            "collision", promise, ("signal", signal), words, promise.signalled, s.trains[ahead.name].relies[-1]
        )
        for section in (each for each in ahead.way.sections if each not in promise.way.sections):
            words = f"clears into {section}, in the overlap of {promise.name}"
            yield s.never_clear("collision", promise, s.into[section], words, promise.signalled, no(ahead.signalled))


def _fouling(s: Situation) -> Iterator[Case]:
    """No other move is let into a section that the designer has listed, until the train has arrived."""
    in_line = defaultdict[Step, set[Chunk]](set)  # by the step beyond a signal: the ways from it, and up to it
    for promise in s.promises.of.values():
        way = promise.way
        in_line[s.layout.first_step[way.signal.name]].update(promise.chunks)
        in_line[s.layout.first_step[way.next_signal.name] if way.next_signal else way.steps[0]].update(promise.chunks)
    for promise in (each for each in s.promises.of.values() if not each.is_plain_block):
        way = promise.way
        own = in_line[way.steps[0]] | (in_line[s.layout.first_step[way.next_signal.name]] if way.next_signal else set())
        is_sent = s.gates.any(promise.signalled, promise.waiting, s.trains[promise.name].relies[-1])
        for section in (each for each in way.settings.fouling if each not in way.sections and each in s.into):
            others = (p for p in s.into[section].promises if not p.is_plain_block)
            rivals = s.signals([p for p in others if p.chunks[p.way.sections.index(section)] not in own])
            yield s.never_clear(
                "collision", promise, rivals, f"lets a move into {section}, foul of a train on {promise.name}", is_sent
            )
            chunks = dict.fromkeys(p.chunks[p.way.sections.index(section)] for p in rivals.promises)
            coming = (s.bound_for(c) for c in chunks if not any(p.is_plain_block for p in s.through[c].promises))
            words = f"signal {way.signal.name} is clear with a train bound for {section}, which fouls its way"
            yield s.never(
                "collision", promise, ("signal", way.signal.name), words, promise.signalled, s.gates.any(*coming)
            )


def _ending_foul(s: Situation) -> Iterator[Case]:
    """Nor is a move let up to the junction while a train stands on it, or just beyond it on the other road."""
    listing = [each.way for each in s.promises.of.values() if each.way.settings.fouling]
    if not listing:
        return
    clearance, pairs = Clearance(s.layout), dict[tuple[str, str], Promise]()
    for way, section in ((one, each) for one in listing for each in one.settings.fouling if each not in one.sections):
        for other in s.into[section].promises if section in s.into else ():
            if other.way.sections[-1] == section:
                pairs |= {(other.name, each): other for each in clearance.foul_of_its_end(other.way.steps, way.steps)}
    for (_, section), other in pairs.items():
        words = f"lets a move into {other.way.sections[-1]}, foul of a train in {section}"
        yield s.never_clear("collision", other, s.signals([other]), words, no(s.clear[section]))


def _overruns(s: Situation) -> Iterator[Case]:
    gates, users = s.gates, defaultdict[Overrun, list[tuple[Promise, int]]](list)
    for name, overlap in s.overlaps.items():
        for overrun, wire in zip(overlap.overruns, overlap.counted_on, strict=True):
            users[overrun].append((s.promises.of[name], wire))
    if not users:
        return
    meetings = Meetings(s.layout, s.through, users)
    for overrun, own in users.items():
        chunks, others = meetings.of(overrun)
        sections = {s.layout.section(each.step) for each in overrun.stretches}
        # An overlap that swings is as free as the route onward that it follows, even where a joint is too near.
        inside = [chunk for chunk in chunks if s.layout.section(chunk[0]) in sections]
        across = {False: _any_of(s, chunks), True: _any_of(s, inside)}
        coming = {
            swings: [gates.any(*map(train, ways)) for train in (s.bound_for, s.running_in)]
            for swings, ways in ((False, chunks), (True, inside))
        }
        for promise, counted_on in own:
            rivals = across[s.overlaps[promise.name].swings]
            signal, words = promise.way.signal.name, "with an overlap that another train is running toward"
            if promise in rivals.promises:
                rivals = s.signals([each for each in rivals.promises if each is not promise])
            else:
                for train in coming[s.overlaps[promise.name].swings]:
                    when = promise.signalled, counted_on, train
                    yield s.never("collision", promise, ("signal", signal), f"signal {signal} is clear {words}", *when)
            words = f"clears across the track where a train on {promise.name} may overrun"
            yield s.never_clear("collision", promise, rivals, words, counted_on)
            for other in others:
                theirs = [(each, wire) for each, wire in users[other] if each is not promise]
                both = gates.any(*(gates.all(each.signalled, wire) for each, wire in theirs))
                words = f"clears with an overlap that meets the one of a train on {promise.name}"
                yield s.never_clear(
                    "collision", promise, s.signals([each for each, _ in theirs]), words, both, counted_on
                )


def _any_of(s: Situation, chunks: list[Chunk]) -> Signals:
    promises = dict.fromkeys(each for chunk in chunks for each in s.through[chunk].promises)
    return Signals(s.gates.any(*(s.through[chunk].any_clear for chunk in chunks)), list(promises))
