"""What a signal has promised a driver, followed by latches that watch only the field."""

from collections import Counter
from collections.abc import Mapping

from lc.assurance.formal.approaching import Approaching
from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.times import chunks_of, stopped_after_s, stopping_short_s, stops_of, time_locking_s
from lc.assurance.formal.wires import Wires
from lc.assurance.ways import Way, may_come_unseen
from lc.station.single_line import single_line


class Detection:
    """What a section's reports say of trains. A stale report is no evidence of one."""

    def __init__(self, section: str, wires: Wires, clock: Clock, delay_s: float) -> None:
        gates, before = wires.gates, wires.gates.latch()
        self.clear = gates.all(clock.timer(wires.clear[section], delay_s).done, wires.checked_out(section))
        self.entered = gates.all(no(wires.clear[section]), wires.watched[section], no(before))
        self.left = gates.all(self.clear, before)
        self.occupied = gates.keep(before, gates.all(gates.any(self.entered, before), no(self.clear)))
        self.unwatched = gates.all(wires.reported[section], no(wires.watched[section]))
        self.shows = gates.any(no(self.clear), before)  # a train, or did until this very cycle


class Promise:
    """Each wire is this cycle's, once `follow` has been called."""

    def __init__(self, name: str, way: Way, wires: Wires, clock: Clock, has_a_twin: bool = False) -> None:
        self._wires, self._clock, self._gates = wires, clock, (gates := wires.gates)
        self.name, self.way, self.chunks = name, way, chunks_of(way, wires.layout)
        # Under a block signal on plain line, nothing but the track circuits follows a train.
        self.is_plain_block = way.signal.kind == "block" and not any(map(wires.layout.section_levers.get, way.sections))
        self.signalled = gates.all(wires.permits["signal", way.signal.name], wires.lie_for(way.steps))
        if has_a_twin:
            # The driver cannot tell two routes over the same rails apart. It is the one that the operator is shown.
            self.signalled = gates.all(self.signalled, no(wires.permits["idle", name]))
        self.approaching = FALSE
        self.shows_near = FALSE  # the same, until its section counts as clear
        # A train may yet pass the signal. Each of these but the last began at the mark, and its time has not run.
        self.timing = gates.latch()  # it was put back in front of a train
        self.missed = FALSE  # a train was near it at proceed, and its approach may be missing that train
        self.unproved = FALSE  # it was put back, and is not proved at stop
        self.unseen = FALSE  # the first section has not been heard from since the signal showed proceed
        self.waiting = FALSE  # any of the four
        self.doubted = FALSE  # its only section dropped at the mark, with a train near: that may be a failure
        self.cancelled = FALSE
        self.enters = FALSE
        # A train passed it at proceed, and has shown in it ever since. Only for a plain block.
        self.in_block = gates.latch() if self.is_plain_block else FALSE
        self.unreached = [gates.latch() for _ in way.sections[1:]]  # by the train that has passed it
        self.running_in = FALSE  # that train reached the last section at the mark, and may yet overrun
        self.arriving = FALSE  # or may yet be moving
        self.stops = stops_of(way, wires.layout)
        self.excuses: list[tuple[int, int]] = []  # for emergency release, then for stopping short: see `_excuse`
        self.before = [self.holds(index, gates.last(self.signalled)) for index in range(len(way.sections))]

    def ahead(self, index: int) -> int:
        """A section is the train's until it has run on into the next; the last, until it gets there."""
        return self.unreached[min(index, len(self.unreached) - 1)] if self.unreached else FALSE

    def shown_ahead(self, index: int) -> int:
        """The same for a plain block, which forgets a train that vanishes."""
        return self._gates.all(self.in_block, self.ahead(index))

    def holds(self, index: int, signalled: int) -> int:
        return self._gates.any(signalled, self.timing, self.ahead(index))

    def follow(self, approaching: int, shows_near: int, seen: Mapping[str, Detection]) -> None:
        gates, way, wires, layout = self._gates, self.way, self._wires, self._wires.layout
        first, *rest = (seen[each] for each in way.sections)
        entry = gates.any(first.entered, first.unwatched)
        if not way.signal.is_main:
            # A move into an occupied section shows only behind it, or further on.
            moves = gates.any(seen[layout.berth(way.signal.name)].left, *(each.entered for each in rest))
            entry = gates.any(entry, gates.all(first.occupied, moves))
        ends = self._excuse(wires.request("release", self.name), layout.station.presets.emergency_release_s)
        self.approaching, self.shows_near, was_unreached = approaching, shows_near, self.ahead(len(rest))
        self._wait(no(entry))
        self.enters = gates.all(gates.any(gates.last(self.signalled), gates.last(self.waiting)), entry)
        if self.is_plain_block:
            passes, shows = gates.all(gates.last(self.signalled), first.entered), (x.occupied for x in (first, *rest))
            self.in_block = gates.keep(self.in_block, gates.all(gates.any(passes, self.in_block), gates.any(*shows)))
        if not rest and way.signal.is_main and layout.section_levers[way.sections[0]]:
            beyond = (seen[layout.section(each)].shows for each in layout.onward(way.steps[-1]))
            no_sign = gates.all(approaching, no(self.excuses[0][0]), *map(no, beyond))
            drops = gates.all(gates.last(self.signalled), entry)
            self.doubted = self._clock.lasting(drops, no_sign, way.settings.approach_release)
        reached, behind = self.enters, FALSE
        for index, latch in enumerate(self.unreached):
            if index in self.stops[:1]:
                ends = gates.any(ends, self._excuse(reached, stopping_short_s(self.name, way, layout)))
            bound, short = gates.any(self.enters, latch), gates.any(behind, no(rest[index].shows))
            reached = gates.all(bound, no(short), no(ends))
            behind = self.unreached[index] = gates.keep(latch, gates.all(bound, short, no(ends)))
        self._arrive(reached, was_unreached if rest else self.enters, seen[way.sections[-1]])

    def _wait(self, no_entry: int) -> None:
        gates, wires, clock, way = self._gates, self._wires, self._clock, self.way
        release_s, was_clear = way.settings.approach_release, gates.last(self.signalled)
        cancel, at_stop = wires.request("cancel", self.name), no(wires.permits["signal", way.signal.name])
        firm = gates.latch() if cancel else FALSE
        was_timing = gates.all(no(clock.mark), self.timing)
        stick = cancel if way.settings.approach_locking == "stick" else FALSE
        # Where the station ends nearer than a train needs to stop, one may be out there.
        is_blind = int(not self.is_plain_block and may_come_unseen(way.signal, wires.layout, lambda lever: "unknown"))
        timing = gates.all(
            gates.any(gates.all(clock.mark, was_clear), was_timing),
            gates.any(self.approaching, is_blind, stick, gates.all(was_timing, firm)),
            at_stop,
            no_entry,
            no(clock.gone(release_s)),
        )
        if cancel:
            # Once it is cancelled, the time runs even if the train draws back.
            self.cancelled = gates.keep(firm, gates.all(timing, gates.any(cancel, gates.all(was_timing, firm))))
        self.timing = self.waiting = gates.keep(self.timing, timing)
        if self.is_plain_block:
            return
        loss_s = min(wires.layout.station.presets.detection_loss_s, release_s)
        # A road follows a missed train from when its section counts as clear, which is after it last showed.
        was_near = gates.any(self.approaching, gates.last(gates.all(was_clear, self.shows_near)))
        self.missed = clock.lasting(gates.all(was_clear, was_near), no_entry, loss_s)
        may_show = no(wires.proved_at_stop[way.signal.name])
        self.unproved = clock.lasting(was_clear, gates.all(at_stop, may_show, no_entry), release_s)
        was_waiting, (released, _) = gates.latch(), self.excuses[0]
        is_stale = no(wires.reported[way.sections[0]])
        self.unseen = gates.all(gates.any(was_clear, was_waiting), is_stale, no_entry, no(released))
        self.waiting = gates.keep(was_waiting, gates.any(timing, self.missed, self.unproved, self.unseen))

    def _arrive(self, reached: int, was_due: int, last: Detection) -> None:
        gates, way, clock, layout = self._gates, self.way, self._clock, self._wires.layout
        if way.next_signal and (way.settings.overlap or way.settings.overlap_route):
            overlap_s = time_locking_s("overlap_release", self.name, way, -1, layout)
            self.running_in = clock.lasting(reached, no(last.clear), overlap_s)
        if way.signal.is_main:
            # A block forgets a train that vanishes on its way.
            if self.is_plain_block:
                was_due = gates.all(was_due, gates.last(self.in_block if self.unreached else self.signalled))
            comes = gates.all(was_due, last.entered, gates.last(last.clear))
            self.arriving = clock.lasting(comes, no(last.clear), stopped_after_s(self.chunks[-1], layout))

    def _excuse(self, event: int, seconds: float) -> int:
        """The promise ends some time after an event. Only for one at the mark is it known that it has not yet."""
        gates, before = self._gates, self._gates.latch()
        since = gates.keep(before, gates.all(gates.any(event, before), no(self.signalled)))
        too_soon = self._clock.lasting(no(before), since, seconds)
        self.excuses.append((since, too_soon))
        return gates.all(since, no(too_soon))


class Promises:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        self._layout, self._gates = (layout := wires.layout), wires.gates
        alike = Counter((way.signal, way.steps) for way in ways.values())
        self.of = {
            name: Promise(name, way, wires, clock, alike[way.signal, way.steps] > 1) for name, way in ways.items()
        }
        # Logic that waits longer for every section is that of a station with a longer `clear_delay`, and is proved so.
        # Where only some sections are slow, one seems to hold a train that is not there, which can free a route.
        stated_s = layout.station.presets.clear_delay_s
        self.clear_delay_s = clock.shared_s(wires.clear.values(), stated_s, 5 * stated_s)
        self.seen = {
            section: Detection(section, wires, clock, self.clear_delay_s) for section in layout.station.sections
        }
        self.nearing = Approaching(wires, ways)
        levers = layout.station.equipment.direction_levers.values()
        single = {step for lever in levers for step in single_line(lever.end, layout)}
        # Block signals on a single line hold it only while their train shows: it may turn when it is clear.
        self.fleeting = {
            n for n, each in self.of.items() if each.is_plain_block and not single.isdisjoint(each.way.steps)
        }

        def before(name: str, index: int) -> int:
            each = self.of[name]
            if name in self.fleeting:
                return wires.gates.any(wires.gates.last(each.signalled), each.shown_ahead(index))
            return each.before[index]

        signals = {way.signal.name: way.signal for way in ways.values()}
        approaching = {name: self.nearing.signal(signal, before) for name, signal in signals.items()}
        shows = {name: self._shows_near(name) if layout.station.crossings else FALSE for name in signals}
        for promise in self.of.values():
            promise.follow(approaching[promise.way.signal.name], shows[promise.way.signal.name], self.seen)

    def _shows_near(self, signal: str) -> int:
        gates, zone = self._gates, self.nearing.zones[signal]
        return gates.any(*(gates.all(self.seen[self._layout.section(step)].occupied, way) for step, way in zone))

    def now(self, name: str, index: int) -> int:
        each = self.of[name]
        if name in self.fleeting:
            return self._gates.any(each.signalled, each.shown_ahead(index))
        return each.holds(index, each.signalled)
