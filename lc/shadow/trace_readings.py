"""Kubun's own trace, as readings. Orders are not all in it, so they are told from what routes and points do."""

from collections.abc import Iterator

from lc.console.events import Event
from lc.logic import names as n
from lc.logic.device_relays import relays_in_state
from lc.messages.alarms import Alarm
from lc.shadow.run import Reading
from lc.station.model import OPPOSITE
from lc.table.table import Table
from protocol.devices import DEVICE_KINDS, Device, device_kind, traits

# The lines of one cycle come a little apart, so a guess waits for the rest of them.
GUESS_S = 0.2
_KINDS = (*(kind for kind in DEVICE_KINDS if traits(kind).states), "route")
_RELEASES = {
    Alarm.ROUTE_RELEASE.code: n.release,
    Alarm.SECTION_RELEASE.code: n.release_section,
    Alarm.CROSSING_RELEASE.code: n.release_crossing,
}


class Translator:
    def __init__(self, table: Table) -> None:
        self._table, self._station = table, table.station
        self._known: set[tuple[str, str]] = {
            *((k, name) for k, names in table.station.devices.items() for name in names)
        }
        self._known |= {("route", name) for name in table.routes}
        self._states: dict[tuple[str, str], str] = {}
        self._lies: dict[str, str] = {}
        self._guesses: list[Reading] = []
        self.strangers: dict[str, None] = {}

    def readings(self, event: Event) -> list[Reading]:
        t, kind, name, state = event
        due = self.due(t)
        if kind == "alarm" and (release := _RELEASES.get(event.code)):
            self._guesses = [each for each in self._guesses if each.name != n.cancel(name)]
            return [*due, *_pulse(t, release(name))]
        before, self._states[kind, name] = self._states.get((kind, name)), state
        if name in self._station.equipment.levers and kind == self._station.equipment.levers[name][0]:
            return [*due, *_pulse(t, n.turn(name, state))]
        if kind == "hold" and name in self._station.holds:
            return [*due, *_pulse(t, (n.hold if state == "held" else n.lift)(*self._station.holds[name]))]
        if kind in _KINDS and (kind, name) not in self._known:
            self.strangers[f"{kind} {name}"] = None
        elif kind in _KINDS and state != before:
            due += [Reading(t, relay, up) for relay, up in self._levels(event, before)]
        return due

    def due(self, t: float) -> list[Reading]:
        ready = [each for each in self._guesses if each.t + GUESS_S <= t]
        self._guesses = self._guesses[len(ready) :]
        return [reading for each in ready for reading in _pulse(each.t, each.name)]

    def _levels(self, event: Event, before: str | None) -> Iterator[tuple[str, bool | None]]:
        t, kind, name, state = event
        if known := device_kind(kind):
            yield from relays_in_state(Device(known, name), state, self._station).items()
        match kind:
            case "points":
                heading = OPPOSITE.get(self._lies.get(name, "")) if state == "moving" else None
                for position in OPPOSITE:
                    yield n.drive(name, position), None if state == "unknown" else heading == position
                self._lies[name] = heading or (state if state in OPPOSITE else self._lies.get(name, ""))
                for pulse in (n.throw(name, heading), n.throw_locally(name, heading)) if heading else ():
                    self._guesses.append(Reading(t, pulse, True))
            case "route":
                yield n.idle(name), state == "idle"
                if before in (None, "idle") and state in ("setting", "locked"):
                    for pulse in (n.set_route(name), n.set_route_locally(name)):
                        yield from ((pulse, True), (pulse, False))
                elif before in ("setting", "locked") and state in ("releasing", "idle"):
                    self._guesses.append(Reading(t, n.cancel(name), True))


def _pulse(t: float, name: str) -> list[Reading]:
    return [Reading(t, name, True), Reading(t, name, False)]
