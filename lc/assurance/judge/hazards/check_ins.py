"""Check-in and check-out: such a section answers for its train, however long its detector misses it.

That ends when the train may seem to have gone on, or when the operator gives a word that the section is empty.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.assurance.ways import way_from
from lc.station.layout import Layout


@dataclass
class _CheckIn:
    journey: Journey
    since: int
    until: int = FOREVER


class CheckIns:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._checked, self._at_an_end = set[str](), set[str]()
        for prefix, station in scene.stations.items():
            if station.lineside.checked:
                layout = Layout(station)
                self._checked |= {prefix + section for section in station.lineside.checked}
                ways_out = (end for end, kind in station.ends.items() if kind in ("line", "exit"))
                self._at_an_end |= {prefix + layout.section(layout.leaving[end][0]) for end in ways_out}
        self._held: dict[str, _CheckIn] = {}  # by section
        self._clear_since: dict[str, int] = {}

    def holds(self, journey: Journey, section: str, now: int) -> bool:
        held = self._held.get(section)
        return held is not None and held.journey is journey and now < held.until

    def released(self, section: str, now: int) -> None:
        """It counts only for a train that has already vanished."""
        scene = self._scene
        if (held := self._held.get(section)) and scene.states["section", section] == "clear":
            wait_ms = round(1000 * scene.presets(section).emergency_release_s)
            held.until = min(held.until, now + wait_ms - scene.reaction_ms(now))

    def allow_for_restart(self, section: str) -> None:
        """Acknowledging a total restart frees it. One may be waiting if no signal has cleared since the faults."""
        scene = self._scene
        if section in self._held and scene.disturbed_until > -FOREVER:
            signals = scene.stations[prefix := scene.prefix(section)].signals
            own = [scene.layout.station.signals[prefix + name] for name in signals]
            put_back_at = max((scene.put_back_at.get(each.name, -FOREVER) for each in own), default=-FOREVER)
            if scene.is_disturbed(put_back_at) and not any(map(scene.shows_proceed, own)):
                del self._held[section]

    def section_changed(self, section: str, is_occupied: bool, now: int) -> None:
        scene = self._scene
        if not self._checked:
            return
        inside = [each for each in scene.journeys.values() if section in scene.sections(each.train)]
        held = self._held.get(section)
        if not is_occupied:
            self._clear_since[section] = now
            if held and (held.journey not in inside or now - held.since <= scene.reaction_ms(held.since)):
                del self._held[section]
            return
        for other in self._held.keys() & scene.layout.beside[section]:
            journey = self._held[other].journey
            if not inside or journey in inside or self._lies_ahead(journey, section):
                del self._held[other]
        if held and held.journey in inside:
            held.until = FOREVER if now < held.until else held.until
        elif section in self._checked and len(inside) == 1 and self._checks_in(inside[0], section, now):
            self._held[section] = _CheckIn(inside[0], now)

    def _lies_ahead(self, journey: Journey, section: str) -> bool:
        layout, head = self._scene.layout, journey.train.body[-1]
        onward = map(layout.section, layout.walk(head, self._scene.lie))
        return section == next((each for each in onward if each != layout.section(head)), None)

    def _checks_in(self, journey: Journey, section: str, now: int) -> bool:
        scene = self._scene
        # So soon after another, it could be checked out by that one's going.
        if now - self._clear_since.get(section, -FOREVER) <= scene.reaction_ms(now):
            return False
        # Nothing sees a train beyond an end, so one that may have come from inside may have left that way.
        settled_at = now - round(1000 * scene.presets(section).clear_delay_s) - scene.reaction_ms(now)
        for each in scene.layout.beside[section] if section in self._at_an_end else ():
            is_own = scene.prefix(each) == scene.prefix(section)
            if is_own and (
                scene.states["section", each] == "occupied" or self._clear_since.get(each, -FOREVER) > settled_at
            ):
                return False
        return scene.layout.section(journey.train.body[-1]) == section

    def forgotten(self, now: int) -> Iterator[tuple[Journey, str]]:
        scene = self._scene
        for section, held in self._held.items():
            train = held.journey.train
            is_there = scene.journeys.get(train.name) is held.journey and section in scene.sections(train)
            if not is_there or now >= held.until or scene.states["section", section] != "clear":
                continue
            for signal in filter(scene.shows_proceed, scene.layout.station.signals.values()):
                since = max(scene.cleared_at.get(signal.name, -FOREVER), scene.since("section", section))
                has_lasted = now > since + scene.reaction_ms(since)
                if signal.is_main and has_lasted and section in way_from(signal, scene.layout, scene.lie).sections:
                    words = f"shows proceed into section {section}, where train {train.name} is checked in"
                    yield held.journey, f"signal {signal.name} {words}"
