"""Everything that is known of a running station at one moment."""

from collections.abc import Mapping
from functools import cached_property
from typing import TypedDict, TypeVar

from lc.channel.neighbours import neighbour_ids
from lc.console.causes import Causes
from lc.console.locks import Locks
from lc.logic import names as n
from lc.logic.evaluators.kinds import EVENTS
from lc.logic.explain import Explainer, Unmet
from lc.logic.form import Expr
from lc.messages.causes import Cause
from lc.messages.message import Said, said
from lc.runtime.connection import Connection
from lc.site.proof_record import NOT_PROVED, UNKNOWN, ProofRecords, ProofStatus
from protocol.port import CHANNEL_NAMES
from protocol.status import Counters
from protocol.telegram import Mode
from protocol.udp import now_ms

STALE = "stale"
READ_PROOFS_EVERY_MS = 1000
_Status = TypeVar("_Status")


class UnitState(Counters, total=False):
    """The counters of any unit, and then what only a channel or a field controller has."""

    cycle_ms: int | None
    links: dict[str, dict[str, int]]
    unheard: list[str]
    troubled: list[str]
    outvoted: list[str]
    evaluator: str
    emulated: list[str]  # only if it has real I/O


class WhyAtStop(TypedDict):
    route: str
    state: str
    conditions: list[Unmet]
    obstacles: list[str]
    cause: Said | None  # the one that matters, in railway words


class LiveState:
    """What is not being heard is shown as stale, never as its last value."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._console, self._engine = connection, connection.console, connection.engine
        self._names = {unit: name for name, unit in connection.network.ids.items()}
        self._peers = self._names | {unit: name for name, unit in neighbour_ids(connection.network.station).items()}
        self._explainer = Explainer(self._engine.logic, self._engine.machine)
        slots, table = self._engine.machine.slots, connection.table
        self._segments = {
            each.id: slots[n.unreserved(each.id)] for each in table.segments.all if table.over_segment[each]
        }
        self._locks, self._locked = Locks(table, self._engine), dict[bytes, dict[str, dict[str, str]]]()
        self._links: dict[int, dict[str, dict[str, int]]] = {}
        self._proofs = ProofRecords(connection.network.station, self._engine.machine, connection.network.file.parent)
        self._proof, self._proof_read_at = self._proofs.status(), now_ms()

    @property
    def is_live(self) -> bool:
        return self._console.has_vote(now_ms()) and bool(self._connection.view.values) and not self._console.other_logic

    def proof(self) -> ProofStatus:
        """Of the logic that the voting channels run. Each vote carries the fingerprint of their equations."""
        now = now_ms()
        if not self._console.has_vote(now):
            return self._proofs.unrecorded(UNKNOWN, "no two channels are seen to agree")
        if self._console.other_logic:
            return self._proofs.unrecorded(NOT_PROVED, "the channels run other equations than this Kubun generates")
        if now - self._proof_read_at >= READ_PROOFS_EVERY_MS:
            self._proof, self._proof_read_at = self._proofs.status(), now
        return self._proof

    def _heard(self, statuses: Mapping[int, _Status]) -> dict[int, _Status]:
        now = now_ms()
        return {unit: statuses[unit] for unit in self._names if unit in statuses and self._console.hears(unit, now)}

    def states(self) -> dict[str, dict[str, str]]:
        heard, view, live = self._heard(self._console.fields), self._connection.view, self.is_live
        states: dict[str, dict[str, str]] = {kind: {} for kind in self._connection.network.station.devices}
        states["channel"] = {name: self._console.channel_state(unit, now_ms()) for unit, name in CHANNEL_NAMES.items()}
        states["field_controller"], states["mode"] = {}, {}
        for wiring in self._engine.wirings:
            details = heard.get(wiring.id)
            working = "down" if details is None else "working" if details["voting"] else "restrictive"
            states["field_controller"][wiring.name] = working
            states["mode"][wiring.name] = Mode(details["mode"]).name.lower() if details else STALE
            for index, device in enumerate(wiring.devices):
                states[device.kind][device.name] = details["states"][index] if details else STALE
        states["route"] = dict(view.routes) if live else dict.fromkeys(self._connection.table.routes, STALE)
        states["segment"] = {
            name: ("free" if view.values[slot] else "reserved") if live else STALE
            for name, slot in self._segments.items()
        }
        for name, (kind, _) in self._connection.network.station.equipment.levers.items():
            states.setdefault(kind, {})[name] = view.levers[kind, name] if live else STALE
        station = self._connection.network.station
        shown = {"link": station.lineside.links, "work_zone": station.lineside.work_zones, "hold": station.holds}
        for kind, names in shown.items():
            states |= {kind: {name: view.levers[kind, name] if live else STALE for name in names}} if names else {}
        if (values := view.values if live else b"") not in self._locked:
            self._locked = {values: self._locks.states(values)}
        states |= self._locked[values]
        states["monitor"] = {"vote": "live" if live else STALE}
        return states

    def owners(self) -> dict[str, list[str]]:
        """Each field controller's devices."""
        return {each.name: [" ".join(device) for device in each.devices] for each in self._engine.wirings}

    def milliamps(self) -> dict[str, dict[str, int]]:
        heard = self._heard(self._console.fields)
        currents: dict[str, dict[str, int]] = {"signal": {}, "points": {}}
        for wiring in (each for each in self._engine.wirings if each.id in heard):
            for (kind, name), current in zip(wiring.devices, heard[wiring.id]["milliamps"], strict=False):
                if current is not None:
                    currents.setdefault(kind, {})[name] = current
        return currents

    def note_links(self, unit: int) -> None:
        """Counters for each link come only now and then, so the last are kept."""
        if (links := self._console.channels[unit].get("links")) is not None:
            self._links[unit] = {self._peers[int(peer)]: causes for peer, causes in links.items()}

    def units(self) -> dict[str, UnitState]:
        units = {}
        for unit, channel in self._heard(self._console.channels).items():
            units[self._names[unit]] = UnitState(
                accepted=channel["accepted"],
                rejected=channel["rejected"],
                cycle_ms=channel["cycle_ms"],
                links=self._links.get(unit, {}),
                unheard=[self._peers[peer] for peer in channel["unheard"] if peer in self._peers],
                troubled=[self._peers[peer] for peer in channel["troubled"] if peer in self._peers],
                outvoted=sorted({self._names[peer] for peer, _ in channel["suspects"]}),
                # A channel of the first release does not say.
                evaluator=channel.get("evaluator", EVENTS),
            )
        heard = self._heard(self._console.fields)
        for wiring in (each for each in self._engine.wirings if each.id in heard):
            field = heard[wiring.id]
            entry = units[wiring.name] = UnitState(accepted=field["accepted"], rejected=field["rejected"])
            if "wired" in field:
                emulated = (each for place, each in enumerate(wiring.devices) if str(place) not in field["wired"])
                entry["emulated"] = [" ".join(device) for device in emulated]
        return units

    def are_up(self, relays: dict[str, Expr]) -> dict[str, bool] | None:
        holds, values = self._engine.machine.holds, self._connection.view.values
        return {name: holds(expr, values) for name, expr in relays.items()} if self.is_live else None

    @cached_property
    def _causes(self) -> Causes:
        return Causes(self._connection.table, self._engine)

    def cause(self, signal: str, trains: Mapping[str, str]) -> Said | None:
        """Why it is at stop, if it is. `trains` has the name of the train in each section."""
        if not self.is_live:
            return said(Cause.NO_VOTE())
        view = self._connection.view
        return (
            None if view.is_up(n.shows_proceed(signal)) else said(self._causes.of_signal(signal, view.values, trains))
        )

    def why(self, signal: str, trains: Mapping[str, str]) -> list[WhyAtStop]:
        """For each route from a signal: the conditions of its control relay that are false."""
        view, machine = self._connection.view, self._engine.machine
        answers: list[WhyAtStop] = []
        for route in self._connection.table.from_signal[signal] if self.is_live else ():
            state = view.routes[route.id]
            request = self._engine.logic.requests.get(("set", route.id))
            obstacles = request.obstacles() if request and state == "idle" else ()
            conditions = self._explainer.why_down(n.route_control(route.id), view.values, 1 if state == "idle" else 3)
            answers.append(
                {
                    "route": route.id,
                    "state": state,
                    "conditions": conditions,
                    "obstacles": [why.words for expr, why in obstacles if machine.obstructs(expr, view.values)][:3],
                    "cause": said(self._causes.of_route(route, view.values, trains)),
                }
            )
        return answers
