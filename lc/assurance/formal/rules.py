"""The safety rules for the proof. Like the judge, they know the layout and its presets, and no relay by name."""

from collections.abc import Iterator, Mapping
from itertools import chain

from lc.assurance.formal.cab_signals import cab_cases
from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.hazards import hazard_cases
from lc.assurance.formal.incoming import Incoming
from lc.assurance.formal.levers import Levers
from lc.assurance.formal.links import link_cases
from lc.assurance.formal.locking import Locking
from lc.assurance.formal.people import People
from lc.assurance.formal.roads import Roads
from lc.assurance.formal.run_ups import RunUps
from lc.assurance.formal.signals import signal_cases
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.formal.transponders import Transponders
from lc.assurance.formal.wires import Wires
from lc.assurance.ways import Way
from lc.station.model import Station
from protocol.devices import DeviceKind

HAZARDS = {
    "collision": "No second train is let onto track that a train is on, has been given, or may overrun",
    "derailment": "No points move under a train, and facing points are home for it",
    "run-through": "Trailing points lie for every train",
    "open-road": "No train reaches a crossing that has not been closed for its time",
    "people": "No train is let into a closure, no points move in one, and work zones are warned",
}
RULES = HAZARDS | {
    "path": "A clear signal has a whole path of detected points and, if main, clear sections",
    "protection": "A clear signal has its overlap, flank, fouling sections, detectors and crossings",
    "aspect": "No signal shows a better aspect than the next one allows",
    "conflict": "No two clear signals conflict",
    "locked": "No points are driven under a clear signal",
    "occupied": "No points are driven in an occupied section",
    "ahead": "The way stays locked ahead of a train that has passed a signal",
    "approach": "A route put back in front of a train stays locked until its time has run",
    "transponder": "A transponder warns for a governed move at stop",
    "crossing": "A crossing warns for a train on it, or in a reserved warning section",
    "restart": "After a restart nothing is permitted until the release time and the operator's word",
    "hold": "A held signal stays at stop, and held points stay where they are",
    "delay": "Aspect delays and release delays run their time",
    "lever": "A single line is worked one way at a time, and an area from one panel",
    "check-in": "A train that is checked in to a section stays so until it shows further on",
    "cab": "A train can keep to what lies beyond the section that sends its cab signal",
    "link": "A signal toward a neighbour has its word, and the neighbour is told the truth",
}


def rules_for(station: Station) -> list[str]:
    """Without those of equipment that the station does not have."""
    presets, equipment, lineside = station.presets, station.equipment, station.lineside
    levels = presets.levels
    answers = (levels.station, *levels.kinds.values(), *levels.signals.values(), *levels.routes.values())
    has = {
        "delay": any(presets.release_delays.values()) or levels.longest("aspect_delay"),
        "lever": equipment.direction_levers
        or equipment.areas
        or not all(each.get("central", True) for each in answers),
        "check-in": lineside.checked,
        "cab": lineside.cab_sections,
        "link": lineside.links,
    }
    return [rule for rule in RULES if has.get(rule, True)]


class Rules:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        self.situation = s = Situation(ways, wires, clock)
        self.locking, self.roads, self.people = Locking(s), Roads(s), People(s)
        self.run_ups = RunUps(s, self.people.closed)
        self.levers, self.transponders, self.incoming = Levers(s), Transponders(s), Incoming(s)
        acknowledged = s.gates.all(wires.request("acknowledge"), clock.gone(s.station.longest_release_s))
        # Time counts from power-on until the first mark.
        self.restarting = no(s.gates.sticky(s.gates.any(wires.request("commission"), acknowledged, clock.mark)))
        watching = (self.locking, self.roads, self.people, self.run_ups, self.levers, self.transponders, self.incoming)
        cases = (hazard_cases(s), signal_cases(s), cab_cases(s), link_cases(s), self._restart())
        self.cases = [each for each in chain(*cases, *(each.cases() for each in watching)) if each.broken != FALSE]
        if unlisted := {each.rule for each in self.cases}.difference(rules_for(s.station)):
            raise RuntimeError(f"cases of {unlisted} would get no verdict")

    def _restart(self) -> Iterator[Case]:
        s = self.situation
        acts: dict[DeviceKind, str] = {"signal": "clears", "points": "are driven", "crossing": "opens"}
        for kind, words in acts.items():
            for name, section in s.station.devices_of(kind).items():
                says = f"{kind} {name} {words} before the hold has ended"
                case = s.never("restart", section, (kind, name), says, self.restarting)
                yield case._replace(place=(section, name if kind == "signal" else ""))
