"""The safety rules for the proof. Like the judge, they know the layout and its presets, and no relay by name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.promises import Promises
from lc.assurance.formal.wires import Output, Wires
from lc.assurance.ways import Way, overlap_levers, roads_ahead
from lc.station.model import Transponder
from lc.station.settings import ASPECT_ORDER
from lc.station.transponders import way_to_signal

RULES = {
    "path": "A clear signal has a whole path of detected points and, if main, clear sections",
    "protection": "A clear signal has its overlap, flank, fouling sections, detectors and crossings",
    "aspect": "No signal shows better than Y toward a stop",
    "conflict": "No two clear signals conflict",
    "locked": "No points are driven under a clear signal",
    "occupied": "No points are driven in an occupied section",
    "ahead": "The way stays locked ahead of a train that has passed a signal",
    "approach": "A route put back in front of a train stays locked until its time has run",
    "transponder": "A transponder warns for a governed move at stop",
    "crossing": "A crossing warns for a train on it, or in a reserved warning section",
    "restart": "After a restart nothing is permitted until the release time and the operator's word",
    "link": "A signal toward a neighbour has its word, and a single line is never both used and given away",
}


class Case(NamedTuple):
    """One way to break a rule: an output is permissive when it must not be."""

    rule: str
    words: str
    output: Output
    broken: int


class Rules:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        self._wires, self._gates, self._layout, self._clock = wires, wires.gates, wires.layout, clock
        self._station = wires.layout.station
        self.promises = Promises(ways, wires, clock)
        delay_s = self._station.presets.clear_delay_s
        self._clear = {section: clock.timer(wire, delay_s).done for section, wire in wires.clear.items()}
        self.governed: dict[str, int] = {}  # by transponder
        self.armed: dict[str, int] = {}
        self.restarting = FALSE
        self._into: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))  # section, signal
        for promise in self.promises.of.values():
            for section in promise.way.sections:
                self._into[section][promise.way.signal.name].append(promise.signalled)
        parts = (
            self._signals(),
            self._conflicts(),
            self._points(),
            self._transponders(),
            self._roads(),
            self._restart(),
            self._links(),
        )
        self.cases = [case for part in parts for case in part]

    def _never(self, rule: str, output: Output, words: str, *when: int) -> Case:
        return Case(rule, words, output, self._gates.all(self._wires.permits[output], *when))

    def _signals(self) -> Iterator[Case]:
        gates, wires = self._gates, self._wires
        signalled: dict[str, list[int]] = defaultdict(list)
        for name, promise in self.promises.of.items():
            way, signal = promise.way, promise.way.signal
            signalled[signal.name].append(promise.signalled)
            output, says = ("signal", signal.name), f"signal {signal.name} clears for {name}"
            proved = way.sections if signal.is_main else way.sections[:-1] if signal.kind == "calling-on" else ()
            for section in proved:
                words = f"{says} while {section} is occupied"
                yield self._never("path", output, words, promise.signalled, no(self._clear[section]))
            for words, wire in self._protection(way):
                yield self._never("protection", output, f"{says} while {words}", promise.signalled, no(wire))
            beyond = int(way.end != "buffer")
            if way.next_signal:
                beyond = gates.all(wires.permits["signal", way.next_signal.name], wires.proved[way.next_signal.name])
            if signal.is_main and "R" not in way.settings.sequence:
                words = f"signal {signal.name} shows better than Y though {name} ends at no proved proceed"
                yield self._never("aspect", ("aspect", signal.name), words, promise.signalled, no(beyond))
        for name in self._station.signals:
            words = f"signal {name} clears though the points are not detected for any of its routes"
            yield self._never("path", ("signal", name), words, no(gates.any(*signalled[name])))

    def _overlap(self, way: Way) -> dict[str, str]:
        """Its points that have one position to be in."""
        layout, ahead = self._layout, self.promises.of.get(way.settings.overlap_route or "")
        if way.settings.overlap_route:
            nodes = [n for s in (ahead.way.steps if ahead else ()) for n in (layout.origin(s), layout.target(s))]
            own = {layout.needs_at(n) for step in way.steps for n in (layout.origin(step), layout.target(step))}
            return dict(needs for node in nodes if (needs := layout.needs_at(node)) and needs not in own)
        lie: dict[str, str] = {}
        for lever, position in overlap_levers(way, layout, lambda lever: lie.get(lever, "")):
            if position:
                lie[lever] = position
        return lie

    def _beside(self, way: Way) -> dict[str, str]:
        return {**way.settings.flank, **self._overlap(way)}

    def _protection(self, way: Way) -> Iterator[tuple[str, int]]:
        wires, settings = self._wires, way.settings
        for lever, position in self._beside(way).items():
            yield f"points {lever} are not detected {position}", wires.lies(lever, position)
        beyond = [way.next_signal.into] if settings.closed_circuit and way.next_signal and way.signal.is_main else []
        yield from ((f"{section} is occupied", self._clear[section]) for section in (*settings.fouling, *beyond))
        for name, detector in self._station.equipment.detectors.items():
            if set(detector.protects) & set(way.sections):
                yield f"detector {name} has tripped", wires.untripped[name]
        gates, presets = self._gates, self._station.presets
        for name, away_s in roads_ahead(way.steps, self._layout):
            yield f"crossing {name} has a fault", wires.healthy[name]
            if away_s < presets.crossing_close_s + presets.crossing_lead_s:
                was_clear = gates.last(wires.permits["signal", way.signal.name])
                settled = gates.any(was_clear, wires.permits["crossing", name], wires.barriers_down[name])
                yield f"crossing {name} is still closing", settled

    def _conflicts(self) -> Iterator[Case]:
        gates, permits = self._gates, self._wires.permits
        for section, signals in self._into.items():
            for name, ways in signals.items():
                others = gates.any(*(wire for other, each in signals.items() if other < name for wire in each))
                words = f"signal {name} and another both clear into {section}"
                yield self._never("conflict", ("signal", name), words, gates.any(*ways), others)
        for name, signal in self._station.signals.items():
            back = self._layout.onward(self._layout.first_step[name].reversed())[0]
            for other in self._layout.signals_before(back):
                # Block signals back to back stand on plain line, where nothing is reserved for either.
                if name < other.name and "block" not in (signal.kind, other.kind):
                    words = f"signals {name} and {other.name} clear head-on"
                    yield self._never("conflict", ("signal", name), words, permits["signal", other.name])

    def _points(self) -> Iterator[Case]:
        gates, layout = self._gates, self._layout
        for lever, sections in layout.lever_sections.items():
            for section in sections:
                words = f"points {lever} are driven while {section} is occupied"
                yield self._never("occupied", ("points", lever), words, no(self._clear[section]))
        for name, promise in self.promises.of.items():
            way, signal = promise.way, promise.way.signal.name
            passed, timing = (
                f"ahead of a train that has passed {signal}",
                f"while a train may be unable to stop at {signal}",
            )
            locks = [(lever, at) for at, section in enumerate(way.sections) for lever in layout.section_levers[section]]
            for lever, index in (*locks, *((lever, len(way.sections)) for lever in self._beside(way))):
                output, says = ("points", lever), f"points {lever} are driven"
                yield self._never("locked", output, f"{says} while {signal} is clear for {name}", promise.signalled)
                yield self._never("ahead", output, f"{says} {passed}", promise.ahead(index))
                yield self._never("approach", output, f"{says} {timing}", promise.timing)
            for lever in self._overlap(way):
                words = f"points {lever} are driven in the overlap of a train that is still running in on {name}"
                yield self._never("ahead", ("points", lever), words, promise.running_in)
            for index, section in enumerate(way.sections) if name not in self.promises.fleeting else ():
                # A block signal follows its track circuits, so it clears again if its own train vanishes.
                rivals = (
                    each for each in self._into[section].items() if way.signal.kind != "block" or each[0] != signal
                )
                for other, wires in rivals:
                    output, says = ("signal", other), f"signal {other} clears into {section}"
                    yield self._never("ahead", output, f"{says} {passed}", promise.ahead(index), gates.any(*wires))
                    yield self._never("approach", output, f"{says} {timing}", promise.timing, gates.any(*wires))

    def _transponders(self) -> Iterator[Case]:
        gates, wires, clock = self._gates, self._wires, self._clock
        for name, each in self._station.transponders.items():
            when = [no(self._proceeds(each.signal))]
            if each.kind == "false-start":
                occupied = no(wires.clear[self._station.tracks[each.place.track].section])
                self.armed[name] = gates.sticky(gates.all(clock.mark, occupied), occupied)
                when += [self.armed[name], clock.gone(each.timer_s)]
            when += self._not_excused(each) if each.special else ()
            words = f"transponder {name} does not warn, though {each.signal} is at stop"
            yield self._never("transponder", ("transponder", name), words, *when)

    def _proceeds(self, signal: str) -> int:
        return self._gates.all(self._wires.permits["signal", signal], self._wires.proved[signal])

    def _not_excused(self, transponder: Transponder) -> Iterator[int]:
        gates, layout = self._gates, self._layout
        clear = {section: each.clear for section, each in self.promises.seen.items()}
        section, (toward, _) = self._station.tracks[transponder.place.track].section, way_to_signal(transponder, layout)
        post = layout.signals_before(layout.first_step[transponder.signal])
        led_up = [
            each for each in self.promises.of.values() if toward in each.way.steps and each.way.next_signal in post
        ]
        # No route can have sent a train that came from no section beside this one.
        appears = gates.all(
            gates.last(clear[section]), no(clear[section]), *map(clear.__getitem__, layout.beside[section])
        )
        governed = gates.sticky(gates.any(appears, *(each.signalled for each in led_up)), no(clear[section]))
        self.governed[transponder.name] = governed
        yield governed
        mains = (each for each in led_up if each.way.signal.kind in ("home", "starter") and each.way.signal not in post)
        arriving = gates.any(*(each.holds(len(each.way.sections), each.signalled) for each in mains))
        for signal in (each for each in post if each.name != transponder.signal):
            yield gates.any(no(self._proceeds(signal.name)), arriving if signal.kind == "shunt" else FALSE)

    def _roads(self) -> Iterator[Case]:
        for name, places in self._station.crossings.items():
            for section in dict.fromkeys(self._station.tracks[place.track].section for place in places):
                words = f"crossing {name} is open while its own section {section} is occupied"
                yield self._never("crossing", ("crossing", name), words, no(self._wires.clear[section]))
            for section, train in self.promises.nearing.road(name, self.promises.now):
                words = f"crossing {name} is open while a train in {section} has the way to it"
                yield self._never("crossing", ("crossing", name), words, train)

    def _links(self) -> Iterator[Case]:
        gates, heard, told = self._gates, self._wires.heard, self._wires.told
        for link, end in ((name, each.end) for name, each in self._station.lineside.links.items()):
            for name, promise in self.promises.of.items():
                way, signal = promise.way, promise.way.signal.name
                if not way.signal.is_main or self._layout.target(way.steps[-1]) != end:
                    continue
                wrongs = {"the line beyond is not reported clear": no(heard[link, "CLEAR"])}
                if way.end == "line":
                    wrongs["the neighbour does not give the line"] = no(heard[link, "GIVES"])
                    wrongs["this end does not ask for the line"] = no(told[link, "ASKS"])
                    wrongs["this end gives the line away"] = told[link, "GIVES"]
                for words, wire in wrongs.items():
                    says = f"signal {signal} clears for {name} while {words}"
                    yield self._never("link", ("signal", signal), says, promise.signalled, wire)
                if "R" not in way.settings.sequence:
                    proceeds = gates.any(*(heard[link, aspect] for aspect in ASPECT_ORDER[1:]))
                    says = f"signal {signal} shows better than Y though the neighbour reports no proceed"
                    yield self._never("link", ("aspect", signal), says, promise.signalled, no(proceeds))

    def _restart(self) -> Iterator[Case]:
        gates, wires, clock = self._gates, self._wires, self._clock
        acknowledged = gates.all(wires.request("acknowledge"), clock.gone(self._station.longest_release_s))
        # Time counts from power-on until the first mark.
        over = gates.sticky(gates.any(wires.request("commission"), acknowledged, clock.mark))
        self.restarting = no(over)
        for kind, name in wires.permits:
            if kind in ("signal", "points", "crossing"):
                words = {"signal": "clears", "points": "are driven", "crossing": "opens"}[kind]
                yield self._never("restart", (kind, name), f"{kind} {name} {words} before the hold has ended", no(over))
