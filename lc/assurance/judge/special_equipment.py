"""The rules that a station's presets and special equipment add, again from the layout alone."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from lc.assurance.flanks import found_flank, guarding_signals
from lc.assurance.judge.claims import Occupancy
from lc.assurance.ways import Way, overlap_levers, roads_ahead, to_be_clear, way_from
from lc.station.layout import Layout, Step
from lc.station.settings import ASPECT_ORDER
from lc.station.single_line import INBOUND, single_line
from lc.station.transponders import way_to_signal

States = Mapping[tuple[str, str], str]


class SpecialEquipment:
    def __init__(self, layout: Layout, states: States, occupancy: Occupancy) -> None:
        self._layout, self._states, self._occupancy = layout, states, occupancy
        self._equipment = layout.station.equipment
        self._flanks: dict[tuple[str, tuple[Step, ...]], dict[str, str]] = {}
        self._lines = {name: single_line(each.end, layout) for name, each in self._equipment.direction_levers.items()}
        links = [name for name in layout.station.lineside.links if name in self._lines]
        self._through = [(a, b) for a, b in combinations(links, 2) if self._lines[a].keys() & self._lines[b].keys()]

    def _lie(self, lever: str) -> str:
        return self._states.get(("points", lever), "unknown")

    def flank(self, way: Way) -> dict[str, str]:
        if (key := (way.signal.name, way.steps)) not in self._flanks:
            self._flanks[key] = {**found_flank(way, self._layout), **way.settings.flank}
        return self._flanks[key]

    def is_empty_block(self, way: Way) -> bool:
        """A block of a single line is held by its occupancy alone, whichever way it is worked next."""
        is_empty = way.signal.kind == "block" and self._occupancy.occupied.isdisjoint(way.sections)
        return is_empty and any(steps.keys() >= set(way.steps) for steps in self._lines.values())

    def wrong_turn(self, lever: str, to: str, grace_ms: int, now: int) -> Iterator[str]:
        """As a direction lever takes a direction. A train may have come just too late for the logic to know."""
        occupancy = self._occupancy
        for section in dict.fromkeys(map(self._layout.section, self._lines[lever])):
            if section in occupancy.occupied and occupancy.for_ms(section, now) > grace_ms:
                yield f"direction lever {lever} turned {to} while section {section} was occupied"

    def given_twice(self) -> Iterator[tuple[str, str]]:
        """A single line that runs right through this controller."""
        for one, other in self._through:
            if self._states.get(("direction", one)) == self._states.get(("direction", other)) == INBOUND:
                yield one, f"links {one} and {other} give one single line to both neighbours"

    def wrong_aspect(self, way: Way, levers_are_fresh: bool) -> Iterator[str]:
        yield from self._unprotected(way)
        yield from self._too_permissive(way)
        signal, states = way.signal, self._states
        for name, detector in self._equipment.detectors.items():
            on_road = states.get(("crossing", name)) == "closed" and name in dict(roads_ahead(way.steps, self._layout))
            if states["detector", name] == "tripped" and (on_road or set(detector.protects) & set(way.sections)):
                yield f"shows proceed though detector {name} has tripped"
        for name, _ in roads_ahead(way.steps, self._layout):
            if states["crossing", name] == "fault":
                yield f"shows proceed though crossing {name} has a fault"
        shared = [name for name, each in self._equipment.track_indicators.items() if signal.name in each.signals]
        for name in [signal.name] * bool(signal.indicator) + shared:
            if states["indicator", name] == "dark":
                yield f"shows proceed though indicator {name} is dark"
        if signal.indicator and way.settings.indication not in (None, states["indicator", signal.name]):
            yield f"shows proceed with the wrong indication, {states['indicator', signal.name]}"
        # A lever's position comes from the console, which faults can keep in the dark.
        if levers_are_fresh:
            for name, sections in self._equipment.closures.items():
                if states.get(("closure", name)) == "closed" and set(sections) & set(way.sections):
                    yield f"shows proceed into closure {name}"
            for name, line in self._lines.items():
                locks = signal.is_main or self._equipment.direction_levers[name].shunt
                if locks and any(step in line and line[step] != states.get(("direction", name)) for step in way.steps):
                    yield f"shows proceed against direction lever {name}"

    def _unprotected(self, way: Way) -> Iterator[str]:
        settings, occupied = way.settings, self._occupancy.occupied
        for lever, position in (*overlap_levers(way, self._layout, self._lie), *self.flank(way).items()):
            if position and self._lie(lever) != position:
                yield f"shows proceed though points {lever}, which protect it, are {self._lie(lever)}"
        for name in guarding_signals(way, self._layout):
            if self._states["signal", name] != "R":
                yield f"shows proceed though signal {name}, which guards its flank, is not at stop"
        needed = [*settings.fouling, *(() if way.signal.is_main else to_be_clear(way, self._layout))]
        if settings.overlap_route and way.next_signal:
            ahead = way_from(way.next_signal, self._layout, self._lie)
            if ahead.broken:
                yield f"shows proceed though the route ahead, its overlap, leads toward {ahead.broken}"
            needed += to_be_clear(ahead, self._layout) if way.signal.is_main else ()
        needed += [way.next_signal.into] if settings.closed_circuit and way.next_signal and way.signal.is_main else []
        yield from (f"shows proceed while section {section} is occupied" for section in needed if section in occupied)

    def _too_permissive(self, way: Way) -> Iterator[str]:
        shown = self._states["signal", way.signal.name]
        if shown not in ASPECT_ORDER or way.broken:
            return
        ahead = self._states["signal", way.next_signal.name] if way.next_signal else "R" if way.end == "buffer" else "G"
        ahead = ahead if ahead in ASPECT_ORDER else "R"
        allowed = way.settings.sequence.get(ahead) or ("Y" if ahead in ("R", "YY") else "G")
        if ASPECT_ORDER.index(shown) > max(ASPECT_ORDER.index(allowed), ASPECT_ORDER.index(way.signal.aspects[1])):
            yield f"shows {shown} though the end of its route is at {ahead}"

    def wrong_transponders(self, ways: Mapping[str, Way], now: int) -> Iterator[tuple[str, str]]:
        layout, occupancy = self._layout, self._occupancy
        for name, each in layout.station.transponders.items():
            if each.kind == "p" and int(self._states["stop_point", name]) > self._signalled_m(name, ways):
                yield name, f"transponder {name} gives a stop point beyond a signal at stop"
            if self._states.get(("transponder", name)) != "clear" or each.signal in ways:
                continue
            section = layout.station.tracks[each.place.track].section
            standing_ms = occupancy.for_ms(section, now) if section in occupancy.occupied else 0
            if each.kind == "false-start" and standing_ms <= 1000 * each.timer_s:
                continue
            if not each.special or self._governed_move(name, ways) or self._came_unsignalled(name, ways):
                yield name, f"transponder {name} does not warn, though signal {each.signal} is at stop"

    def _governed_move(self, name: str, ways: Mapping[str, Way]) -> bool:
        """A train is signalled over the transponder and up to its signal, with nothing to call it past."""
        each, layout = self._layout.station.transponders[name], self._layout
        toward, _ = way_to_signal(each, layout)
        post = layout.signals_before(layout.first_step[each.signal])
        led_up = any(toward in way.steps and way.next_signal in post for way in ways.values())
        return led_up and not any(signal.name in ways for signal in post)

    def _came_unsignalled(self, name: str, ways: Mapping[str, Way]) -> bool:
        """What stands over the transponder came from no section beside it, so no route sent it there."""
        layout, occupancy, each = self._layout, self._occupancy, self._layout.station.transponders[name]
        section = layout.station.tracks[each.place.track].section
        if any(signal.name in ways for signal in layout.signals_before(layout.first_step[each.signal])):
            return False
        return section in occupancy.occupied and section in occupancy.appeared

    def _signalled_m(self, name: str, ways: Mapping[str, Way]) -> float:
        each = self._layout.station.transponders[name]
        metres, signal = way_to_signal(each, self._layout)[1], each.signal
        for _ in ways:
            if signal not in ways:
                break
            metres += sum(self._layout.track(step).length for step in ways[signal].steps)
            beyond = ways[signal].next_signal
            signal = beyond.name if beyond and (beyond.is_main or not ways[signal].signal.is_main) else ""
        return metres + 1e-6
