"""What a signal has promised a driver, followed by latches that watch only the field."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from lc.assurance.formal.approaching import Approaching
from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.wires import Wires
from lc.assurance.ways import Way
from lc.station.layout import Layout
from lc.station.model import Station
from lc.station.single_line import single_line


def least_times_s(station: Station, ways: Mapping[str, Way]) -> Iterator[float]:
    yield from (station.presets.emergency_release_s, station.longest_release_s)
    for way in ways.values():
        yield way.settings.approach_release
        yield from [way.settings.overlap_release] * bool(way.settings.overlap_release and way.next_signal)
        yield from [way.settings.arrival_release] * bool(way.settings.stops_in or way.settings.turn_back)


class Detection:
    """What a section's reports say of trains. A stale report is no evidence of one."""

    def __init__(self, section: str, wires: Wires, clock: Clock) -> None:
        gates, before = wires.gates, wires.gates.latch()
        delay_s = wires.layout.station.presets.clear_delay_s
        # Logic may wait somewhat longer before it believes that a section is clear; trains are followed as it does.
        self.clear = clock.latest(wires.clear[section], delay_s, 5 * delay_s)
        self.entered = gates.all(no(wires.clear[section]), wires.watched[section], no(before))
        self.left = gates.all(self.clear, before)
        self.occupied = gates.keep(before, gates.all(gates.any(self.entered, before), no(self.clear)))
        self.unwatched = gates.all(wires.reported[section], no(wires.watched[section]))


class Promise:
    """Each wire is this cycle's, once `follow` has been called."""

    def __init__(self, way: Way, wires: Wires) -> None:
        self._gates = gates = wires.gates
        self.way = way
        self.signalled = gates.all(wires.permits["signal", way.signal.name], wires.lie_for(way.steps))
        self.timing = gates.latch()  # it was put back in front of a train at the mark, and the time has not run
        self.unreached = [gates.latch() for _ in way.sections[1:]]  # by the train that has passed it
        self.running_in = FALSE  # that train reached the last section at the mark, and may yet overrun
        self.cancelled = FALSE
        self.stops = self._first_stop(wires.layout)
        self.excuses: list[tuple[int, int]] = []  # for emergency release, then for stopping short: see `_excuse`
        self.before = [self.holds(index, gates.last(self.signalled)) for index in range(len(way.sections))]

    def ahead(self, index: int) -> int:
        """A section is the train's until it has run on into the next; the last, until it gets there."""
        return self.unreached[min(index, len(self.unreached) - 1)] if self.unreached else FALSE

    def holds(self, index: int, signalled: int) -> int:
        return self._gates.any(signalled, self.timing, self.ahead(index))

    def follow(self, name: str, approaching: int, seen: Mapping[str, Detection], wires: Wires, clock: Clock) -> None:
        gates, way, layout = self._gates, self.way, wires.layout
        first, *rest = (seen[each] for each in way.sections)
        entry = gates.any(first.entered, first.unwatched)
        if not way.signal.is_main:
            # A move into an occupied section shows only behind it, or further on.
            moves = gates.any(seen[layout.berth(way.signal.name)].left, *(each.entered for each in rest))
            entry = gates.any(entry, gates.all(first.occupied, moves))
        enters = gates.all(gates.any(gates.last(self.signalled), self.timing), entry)
        self._time(wires.request("cancel", name), approaching, no(entry), wires, clock)
        ends = self._excuse(wires.request("release", name), layout.station.presets.emergency_release_s, clock)
        reached, behind = enters, FALSE
        for index, latch in enumerate(self.unreached):
            if index == self.stops:
                ends = gates.any(ends, self._excuse(reached, way.settings.arrival_release, clock))
            bound, short = gates.any(enters, latch), gates.any(behind, rest[index].clear)
            reached = gates.all(bound, no(short), no(ends))
            behind = self.unreached[index] = gates.keep(latch, gates.all(bound, short, no(ends)))
        if way.settings.overlap_release and way.next_signal:
            stays = gates.all(no(seen[way.sections[-1]].clear), no(clock.gone(way.settings.overlap_release)))
            self.running_in = gates.sticky(gates.all(reached, clock.mark, stays), gates.all(stays, no(clock.mark)))

    def _time(self, cancel: int, approaching: int, no_entry: int, wires: Wires, clock: Clock) -> None:
        gates, settings, firm = self._gates, self.way.settings, self._gates.latch()
        was_timing = gates.all(no(clock.mark), self.timing)
        timing = gates.all(
            gates.any(gates.all(clock.mark, gates.last(self.signalled)), was_timing),
            gates.any(
                approaching, cancel if settings.approach_locking == "stick" else FALSE, gates.all(was_timing, firm)
            ),
            no(wires.permits["signal", self.way.signal.name]),
            no_entry,
            no(clock.gone(settings.approach_release)),
        )
        # Once it is cancelled, the time runs even if the train draws back.
        self.cancelled = gates.keep(firm, gates.all(timing, gates.any(cancel, gates.all(was_timing, firm))))
        self.timing = gates.keep(self.timing, timing)

    def _excuse(self, event: int, seconds: float, clock: Clock) -> int:
        """The promise ends some time after an event. Only for one at the mark is it known that it has not yet."""
        gates, before = self._gates, self._gates.latch()
        since = gates.keep(before, gates.all(gates.any(event, before), no(self.signalled)))
        too_soon = gates.sticky(
            gates.all(since, no(before), clock.mark), gates.all(since, no(clock.mark), no(clock.gone(seconds)))
        )
        self.excuses.append((since, too_soon))
        return gates.all(since, no(too_soon))

    def _first_stop(self, layout: Layout) -> int | None:
        """The first section in which the designer lets a train stop short."""
        way = self.way
        for before, step in pairwise((None, *way.steps)):
            if step and (not before or layout.section(before) != layout.section(step)):
                may_turn = way.settings.turn_back and not way.signal.is_main
                if layout.section(step) == way.settings.stops_in or (
                    may_turn and before and layout.signals_before(before.reversed())
                ):
                    return way.sections.index(layout.section(step))
        return None


class Promises:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        layout = wires.layout
        self.of = {name: Promise(way, wires) for name, way in ways.items()}
        self.seen = {section: Detection(section, wires, clock) for section in layout.station.sections}
        self.nearing = Approaching(wires, ways)
        levers = layout.station.equipment.direction_levers.values()
        single = {step for lever in levers for step in single_line(lever.end, layout)}
        # Block signals on a single line hold nothing once they are at stop: the line may turn when it shows clear.
        self.fleeting = {
            n
            for n, way in ways.items()
            if way.signal.kind == "block"
            and single.intersection(way.steps)
            and not any(layout.section_levers[each] for each in way.sections)
        }

        def before(name: str, index: int) -> int:
            each = self.of[name]
            return wires.gates.last(each.signalled) if name in self.fleeting else each.before[index]

        signals = {way.signal.name: way.signal for way in ways.values()}
        approaching = {name: self.nearing.signal(signal, before) for name, signal in signals.items()}
        for name, promise in self.of.items():
            promise.follow(name, approaching[promise.way.signal.name], self.seen, wires, clock)

    def now(self, name: str, index: int) -> int:
        each = self.of[name]
        return each.signalled if name in self.fleeting else each.holds(index, each.signalled)
