"""What a signal has promised a driver, followed from the marked moment by latches that watch only the field."""

from collections.abc import Iterator, Mapping

from lc.assurance.clock import Clock
from lc.assurance.gates import FALSE, Gates, no
from lc.assurance.nearing import Nearing
from lc.assurance.ways import Way
from lc.assurance.wires import Wires
from lc.station.model import Station
from lc.station.single_line import single_line


def least_times_s(station: Station, ways: Mapping[str, Way]) -> Iterator[float]:
    yield from (station.presets.emergency_release_s, station.longest_release_s)
    for way in ways.values():
        yield way.settings.approach_release
        yield from [way.settings.arrival_release] * _may_stop_short(way)


def _may_stop_short(way: Way) -> bool:
    return bool(way.settings.stops_in or (way.settings.turn_back and not way.signal.is_main))


class Promise:
    """Each wire is this cycle's."""

    def __init__(self, way: Way, wires: Wires) -> None:
        gates = wires.gates
        self.way = way
        self.signalled = gates.all(wires.permits["signal", way.signal.name], wires.lie_for(way.steps))
        self.timing = gates.latch()  # it was put back in front of a train, and the release time has not run
        self.unreached = [gates.latch() for _ in way.sections[1:]]  # by the train that has passed it
        self.cancelled = self.given_up = FALSE
        self.before = [self.holds(gates, index, gates.last(self.signalled)) for index in range(len(way.sections))]

    def ahead(self, index: int) -> int:
        """A section is the train's until it has run on into the next; the last, until it gets there."""
        return self.unreached[min(index, len(self.unreached) - 1)] if self.unreached else FALSE

    def holds(self, gates: Gates, index: int, signalled: int) -> int:
        return gates.any(signalled, self.timing, self.ahead(index))

    def follow(self, name: str, approaching: int, wires: Wires, clock: Clock) -> None:
        """Turns the latches into this cycle's wires."""
        gates, way, presets = wires.gates, self.way, wires.layout.station.presets
        clear = [clock.timer(wires.clear[each], presets.clear_delay_s).done for each in way.sections]
        now, earlier = gates.all(clock.mark, gates.last(self.signalled)), no(clock.mark)
        was_timing, cancel = gates.all(earlier, self.timing), wires.request("cancel", name)
        stick = cancel if way.settings.approach_locking == "stick" else FALSE
        firm = gates.latch()
        timing = gates.all(
            gates.any(now, was_timing),
            gates.any(approaching, stick, gates.all(was_timing, firm)),
            no(wires.permits["signal", way.signal.name]),
            clear[0],
            no(clock.gone(way.settings.approach_release)),
        )
        # Once it is cancelled, the time runs even if the train draws back.
        self.cancelled = gates.keep(firm, gates.all(timing, gates.any(cancel, gates.all(was_timing, firm))))
        first = way.sections[0]
        enters = gates.all(
            gates.any(now, was_timing), gates.last(clear[0]), no(wires.clear[first]), wires.watched[first]
        )
        self.timing = gates.keep(self.timing, timing)
        self.given_up = gates.sticky(wires.request("release", name), earlier)
        ends = gates.all(self.given_up, clock.gone(presets.emergency_release_s))
        ends = gates.any(ends, clock.gone(way.settings.arrival_release) if _may_stop_short(way) else FALSE)
        behind = FALSE
        for index, latch in enumerate(self.unreached):
            bound = gates.any(enters, gates.all(earlier, latch))
            behind = gates.keep(latch, gates.all(bound, gates.any(behind, clear[index + 1]), no(ends)))
            self.unreached[index] = behind


class Promises:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        self._gates, layout = wires.gates, wires.layout
        self.of = {name: Promise(way, wires) for name, way in ways.items()}
        self.nearing = Nearing(wires, ways)
        levers = layout.station.equipment.direction_levers.values()
        single = {step for lever in levers for step in single_line(lever.end, layout)}
        # Block signals on a single line hold nothing once they are at stop: the line may turn when it shows clear.
        self._fleeting = {n for n, way in ways.items() if way.signal.kind == "block" and single.intersection(way.steps)}

        def before(name: str, index: int) -> int:
            each = self.of[name]
            return wires.gates.last(each.signalled) if name in self._fleeting else each.before[index]

        signals = {way.signal.name: way.signal for way in ways.values()}
        approaching = {name: self.nearing.signal(signal, before) for name, signal in signals.items()}
        for name, promise in self.of.items():
            promise.follow(name, approaching[promise.way.signal.name], wires, clock)

    def now(self, name: str, index: int) -> int:
        each = self.of[name]
        return each.signalled if name in self._fleeting else each.holds(self._gates, index, each.signalled)
