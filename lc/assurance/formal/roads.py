"""Open road: a train is on a crossing that has not been closed for its time.

A train cannot cover the warning distance in less than the warning time. So it is enough that the road is shut while a
train with the way to it is nearer than that, and that a signal which stands nearer waits for the barriers.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from lc.assurance.formal.approaching import Chunk, Near, chunks_from_outside, chunks_in, chunks_to
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.ways import roads_ahead, running_s
from lc.station.layout import Step
from lc.station.speeds import surely_warned_s


class Vanishing(NamedTuple):
    """A train that ran into a chunk toward the road, and that its track circuit then lost."""

    crossing: str
    chunk: Chunk
    came: int  # and it still shows there
    lost: int  # since the mark
    for_good: int  # and no train showed behind it, so it cannot have turned back
    is_always_open: bool  # the way from it to the road


def long_shut(s: Situation, name: str, away_s: float) -> int:
    """A train so far off would find the road closed for its time."""
    shut = s.gates.all(s.wires.barriers_down[name], no(s.wires.permits["crossing", name]))
    # Barriers that rise unasked are a fault, which another rule deals with.
    timer = s.clock.timer(shut, max(s.presets.crossing_lead_s - away_s, 0.0))
    return s.gates.sticky(timer.done, no(s.wires.permits["crossing", name]))


class Roads:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        self.vanishings: list[Vanishing] = []
        self.open_from: dict[str, list[tuple[Step, int]]] = {}  # by crossing: each way to it, the nearest first
        self.releasing: dict[str, int] = {}  # by crossing: the operator's emergency release is running

    def cases(self) -> Iterator[Case]:
        s = self._s
        for name, places in s.station.crossings.items():
            self.releasing[name] = self._releasing(name)
            sections = list(dict.fromkeys(s.station.tracks[place.track].section for place in places))
            over = [
                (chunk, min(away))
                for section in sections
                for chunk in chunks_in(section, s.layout)
                if (away := [away_s for road, away_s in roads_ahead(chunk, s.layout) if road == name])
            ]
            warning_s = s.presets.crossing_close_s + s.presets.crossing_lead_s
            near = s.promises.nearing.within(over, warning_s, s.promised)
            # Nothing is assumed to miss a train that no route follows.
            routed = s.promises.nearing.within(over, warning_s, s.promised, over_roads=False)
            self.open_from[name] = [(step, each.is_open) for found in (near, routed) for step, each in found.items()]
            for plainness, missed in ((1, self._on_it(name, over)), (0, self._coming(name, over, routed))):
                for words, wire in missed:
                    says = f"crossing {name} is open while {words}"
                    yield s.never("open-road", sections[0], ("crossing", name), says, wire)._replace(
                        plainness=plainness
                    )
            for words, wire in self._shown(sections, near, surely_warned_s(s.station, name)):
                case = s.never(
                    "crossing", sections[0], ("crossing", name), f"crossing {name} is open while {words}", wire
                )
                yield from (case, case._replace(rule="open-road"))
            yield from self._from_outside(name, sections[0], over, near)
            nearby = {*sections, *map(s.layout.section, near)}
            for promise in dict.fromkeys(p for each in sorted(nearby & s.into.keys()) for p in s.into[each].promises):
                way = promise.way
                beyond_s, is_open = near.get(way.steps[-1], Near(warning_s, FALSE))
                own = [Near(seconds, TRUE) for road, seconds in roads_ahead(way.steps, s.layout) if road == name]
                yield from self._wait(name, promise, *[*own, (running_s(way.steps, s.layout) + beyond_s, is_open)][0])
        for promise in s.promises.of.values() if s.station.crossings else ():
            yield from self._overrun(promise)

    def _releasing(self, name: str) -> int:
        """A release is for a train that is lost. It does not outlast the opening of the road."""
        s, gates = self._s, self._s.gates
        opens = s.wires.permits["crossing", name]
        long_open = s.clock.timer(gates.last(opens), s.presets.crossing_open_s + s.presets.crossing_close_s).done
        runs = gates.all(s.wires.accepted("release crossing", name), no(gates.last(gates.all(opens, long_open))))
        return gates.sticky(gates.all(s.wires.request("release crossing", name), runs), runs)

    def _shown(self, sections: list[str], near: dict[Step, Near], within_s: float) -> Iterator[tuple[str, int]]:
        s = self._s
        yield from ((f"its own section {each} is occupied", no(s.clear[each])) for each in sections)
        for last, (away_s, is_open) in near.items():
            section, leads_out = (
                s.layout.section(last),
                s.gates.any(*map(s.wires.may_lie_for, chunks_to(last, s.layout))),
            )
            if away_s < within_s:
                yield f"a train in {section} has the way to it", s.gates.all(no(s.clear[section]), leads_out, is_open)

    def _on_it(self, name: str, over: list[tuple[Chunk, float]]) -> Iterator[tuple[str, int]]:
        s, outside = self._s, chunks_from_outside(self._s.layout)
        for chunk, _ in over:
            section = s.layout.section(chunk[0])
            words, way = f"{section} is missing a train that is on the road", s.wires.may_lie_for(chunk)
            rears = [s.layout.section(each) for each in s.promises.nearing.before(chunk)]
            if chunk in outside and not rears:
                rightly = s.gates.all(*(no(s.seen[each].shows) for each in s.layout.beside[section]))
            elif s.layout.ends_unseen(chunk):
                # There a miss looks like leaving.
                continue
            elif chunk in s.through:
                rightly = self._is_sent(chunk)
            elif chunk in outside:
                rightly = s.gates.any(*(s.seen[each].occupied for each in rears))
            else:
                continue
            turns_to = None if s.layout.leads_out(section) or not rears else s.layout.beside[section]
            yield words, self._vanishing(name, chunk, s.gates.all(s.in_service, rightly), way, turns_to)

    def _is_sent(self, chunk: Chunk) -> int:
        """A signal has let a train onto this way, which that has yet to run on from."""
        s = self._s
        promises = (each for each in s.through[chunk].promises if not each.is_plain_block) if chunk in s.through else ()
        had = ((each, each.chunks.index(chunk)) for each in promises)
        return s.gates.any(
            *(s.gates.any(s.gates.all(p.before[at], p.ahead(at)), s.trains[p.name].relies[at]) for p, at in had)
        )

    def _coming(self, name: str, over: list[tuple[Chunk, float]], near: dict[Step, Near]) -> Iterator[tuple[str, int]]:
        s, gates, layout = self._s, self._s.gates, self._s.layout
        within_s, on_the_road = surely_warned_s(s.station, name), {chunk for chunk, _ in over}
        for last, (away_s, is_open) in near.items():
            onward = [layout.section(each) for each in layout.onward(last)]
            for chunk in (each for each in chunks_to(last, layout) if each not in on_the_road):
                if chunk in s.through and away_s < within_s:
                    words = f"{layout.section(last)} is missing a train that has since been given the way to it"
                    yield words, gates.all(s.missing(chunk), s.wires.may_lie_for(chunk), is_open)
                way = gates.all(s.wires.may_lie_for(chunk), is_open)
                if away_s < within_s:
                    rears = [layout.section(each) for each in s.promises.nearing.before(chunk)]
                    alone = gates.all(self._is_on(chunk), *(no(s.seen[each].shows) for each in onward))
                    from_behind = gates.all(s.in_service, gates.any(alone, self._is_sent(chunk)))
                    lost = self._vanishing(name, chunk, from_behind, way, rears)
                    yield f"{layout.section(last)} is missing a train that has the way to it", lost

    def _is_on(self, chunk: Chunk) -> int:
        """What comes into its section is on this way, and not on one that crosses it or runs beside it."""
        s, gates, nearing = self._s, self._s.gates, self._s.promises.nearing
        tracks, rears = {step.track for step in chunk}, nearing.before(chunk)
        others = (c for c in chunks_in(s.layout.section(chunk[0]), s.layout) if tracks.isdisjoint(x.track for x in c))
        beside = [s.seen[s.layout.section(step)].shows for each in others for step in nearing.before(each)]
        if not (beside and rears):
            return TRUE
        behind = gates.any(*(s.seen[s.layout.section(step)].occupied for step in rears))
        return gates.any(gates.all(behind, nearing.is_open(chunk, s.promised, False)), no(gates.any(*beside)))

    def _from_outside(
        self, name: str, place: str, over: list[tuple[Chunk, float]], near: dict[Step, Near]
    ) -> Iterator[Case]:
        """The station ends too near the road to see a train in time."""
        s, layout = self._s, self._s.layout
        starts = [(chunk, away_s, TRUE) for chunk, away_s in over]
        for last, (away_s, is_open) in near.items():
            for chunk in chunks_to(last, layout):
                starts.append(
                    (chunk, away_s + running_s(chunk, layout), s.gates.all(s.wires.may_lie_for(chunk), is_open))
                )
        for chunk, away_s, way in starts:
            end = layout.origin(chunk[0])
            if s.station.ends.get(end) not in ("line", "entry") or away_s >= surely_warned_s(s.station, name):
                continue
            link = s.wires.link_at(end)
            may_be_near = no(s.wires.heard[link, "APPROACH"]) if link else int(self._is_guarded(chunk, name))
            words = f"crossing {name} is open while a train from {end} may be near, with the way to it"
            yield s.never("open-road", place, ("crossing", name), words, way, may_be_near)
            if link:
                words = f"link {link} is told that the roads are shut, before {name} has been for its time"
                yield s.never("open-road", place, ("word", link, "SHUT"), words, way, no(long_shut(s, name, away_s)))

    def _is_guarded(self, chunk: Chunk, name: str) -> bool:
        """Where no signal stands before the road, nothing can be done, and `kubun check` says so."""
        s, pending = self._s, [chunk[0]]
        for step in pending:
            if any(road == name for road, _ in s.layout.crossings_on.get(step.track, ())):
                return False
            for onward in s.layout.onward(step):
                posts = s.layout.signals_before(onward)
                if onward not in pending and all(each.kind == "block" for each in posts):
                    pending.append(onward)
        return True

    def _vanishing(self, name: str, chunk: Chunk, rightly: int, way: int, turns_to: Collection[str] | None) -> int:
        """A train that turned back would show in one of `turns_to`. None if it may do that unseen."""
        s, gates, clock, layout = self._s, self._s.gates, self._s.clock, self._s.layout
        section = layout.section(chunk[0])
        seen, loss_s = s.seen[section], min(s.presets.detection_loss_s, s.presets.emergency_release_s)
        unreleased = no(gates.any(self.releasing[name], gates.last(self.releasing[name])))
        came = gates.sticky(gates.all(seen.entered, rightly, unreleased), gates.all(seen.occupied, unreleased))
        # A train on another road, beside the points or the diamond, is no sign of where it went.
        onward = layout.onward(chunk[-1])
        is_one = len(set(map(layout.section, onward))) == 1
        ahead = gates.any(
            *(gates.all(s.seen[layout.section(x)].shows, TRUE if is_one else s.wires.may_lie_for((x,))) for x in onward)
        )
        seems_gone = gates.all(
            ahead, *(no(s.seen[layout.section(x)].occupied) for x in s.promises.nearing.before(chunk))
        )
        vanishes = gates.all(seen.left, gates.last(gates.all(came, way)), no(seems_gone), unreleased)
        stays = gates.all(seen.clear, way)
        behind = FALSE if turns_to is None else gates.all(*(no(s.seen[each].shows) for each in turns_to))
        for_good = clock.lasting(gates.all(vanishes, behind), stays, s.presets.emergency_release_s)
        lost = gates.any(clock.lasting(vanishes, stays, loss_s), for_good)
        self.vanishings.append(Vanishing(name, chunk, came, lost, for_good, way == TRUE))
        return lost

    def _wait(self, name: str, promise: Promise, away_s: float, is_open: int) -> Iterator[Case]:
        """The road lies so far beyond the signal, by a way that may be open."""
        s, gates, way = self._s, self._s.gates, promise.way
        warning_s = s.presets.crossing_close_s + s.presets.crossing_lead_s
        if away_s < warning_s:
            opens, is_shut = s.wires.permits["crossing", name], long_shut(s, name, away_s)
            words = (
                f"signal {way.signal.name} lets a train reach crossing {name} "
                f"before it has been closed for {s.presets.crossing_lead_s:g} s"
            )
            when = (
                gates.rises(promise.signalled),
                is_open,
                no(opens),
                no(is_shut),
                self._late(name, promise, warning_s - away_s),
            )
            yield s.never("open-road", promise, ("signal", way.signal.name), words, *when)

    def _late(self, name: str, promise: Promise, within_s: float) -> int:
        """When the road was last open, a train may already have been so near the signal."""
        s, gates, layout = self._s, self._s.gates, self._s.layout
        near = s.promises.nearing.within([(promise.chunks[0], 0.0)], within_s, lambda *_: TRUE)
        short = (
            c
            for last, each in near.items()
            for c in chunks_to(last, layout)
            if each.away_s + running_s(c, layout) < within_s
        )
        if any(s.station.ends.get(layout.origin(chunk[0])) in ("line", "entry") for chunk in short):
            return TRUE
        missed = (s.missing(chunk) for last in near for chunk in chunks_to(last, layout))
        in_time, none_near = gates.latch(), gates.all(*(s.clear[layout.section(x)] for x in near), *map(no, missed))
        return no(gates.keep(in_time, gates.choose(s.wires.permits["crossing", name], none_near, in_time)))

    def _overrun(self, promise: Promise) -> Iterator[Case]:
        s, overlap = self._s, self._s.overlaps[promise.name]
        for overrun, counted_on in zip(overlap.overruns, overlap.counted_on, strict=True):
            steps = tuple(each.step for each in overrun.stretches)
            reach_s = running_s(steps, s.layout)
            for step, _, end in overrun.stretches if overrun.keeps_track else ():
                for name, place in s.layout.crossings_on.get(step.track, ()):
                    if s.layout.distance_along(step, place) <= end and reach_s < surely_warned_s(s.station, name):
                        words = f"crossing {name} is open where a train on {promise.name} may overrun"
                        when = promise.arriving, promise.running_in, s.wires.may_lie_for((*promise.chunks[-1], *steps))
                        yield s.never("open-road", promise, ("crossing", name), words, counted_on, *when)
                        yield from self._swung(name, promise, counted_on, reach_s) if overlap.swings else ()
                        yield from self._toward_an_overlap(name, promise, counted_on, steps)

    def _toward_an_overlap(
        self, name: str, promise: Promise, counted_on: int, steps: tuple[Step, ...]
    ) -> Iterator[Case]:
        """A train that overruns must find the road closed for its time, so the warning starts as for any other."""
        s, gates, last = self._s, self._s.gates, promise.chunks[-1]
        beyond_s = min(seconds for road, seconds in roads_ahead(steps, s.layout) if road == name)
        is_due = gates.any(no(s.seen[promise.way.sections[-1]].occupied), s.arrivals[promise.name].short_of_it)
        is_open = gates.all(counted_on, is_due, s.wires.may_lie_for((*last, *steps)))
        yield from self._wait(name, promise, running_s(promise.way.steps, s.layout) + beyond_s, is_open)
        goal, within_s = (last, running_s(last, s.layout) + beyond_s), surely_warned_s(s.station, name)
        near, routed = (
            {
                step: Near(away_s, gates.all(way, is_open))
                for step, (away_s, way) in s.promises.nearing.within([goal], within_s, s.promised, over_roads).items()
            }
            for over_roads in (True, False)
        )
        for words, wire in (*self._shown([], near, within_s), *self._coming(name, [], routed)):
            words = f"crossing {name} is open in the overlap of {promise.name}, while {words}"
            yield s.never("open-road", promise, ("crossing", name), words, wire)

    def _swung(self, name: str, promise: Promise, counted_on: int, reach_s: float) -> Iterator[Case]:
        """An overlap swings onto a road that it did not lie over before, under a signal that stays clear."""
        s, gates, overlap = self._s, self._s.gates, self._s.overlaps[promise.name]
        away_s, signal = running_s(promise.way.steps, s.layout) + reach_s, promise.way.signal.name
        within_s = s.presets.crossing_close_s + s.presets.crossing_lead_s - away_s
        elsewhere = (
            wire
            for overrun, wire in zip(overlap.overruns, overlap.counted_on, strict=True)
            if all(road != name for road, _ in roads_ahead(tuple(each.step for each in overrun.stretches), s.layout))
        )
        swings = gates.all(counted_on, gates.last(gates.all(promise.signalled, gates.any(*elsewhere))))
        has_train = s.train_within(promise, within_s, name)
        words = f"the overlap of {promise.name} swings onto crossing {name} too late for it to be closed for its time"
        when = promise.signalled, swings, has_train, no(long_shut(s, name, away_s))
        yield s.never("open-road", promise, ("signal", signal), words, *when)
