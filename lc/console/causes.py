"""Why a signal is at stop, or a route cannot be set, in one sentence of railway words.

For a route that is set, the sentence comes from the first contact of its control relay that is not made. So it cannot
name something that the logic is not really waiting for.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from lc.channel.engine import Engine
from lc.logic import names as n
from lc.logic.form import And, Delay, Expr, Not, Obstacle, Or, contacts
from lc.messages.causes import Cause
from lc.messages.message import Message
from lc.messages.refusals import Refusal
from lc.table.routes import Route
from lc.table.table import Table

REMEMBERED_ROUTES = 64


class Obstacles:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._of = lru_cache(REMEMBERED_ROUTES)(self._listed)

    def _listed(self, verb: str, route: str) -> list[Obstacle]:
        request, knows = self._engine.logic.requests.get((verb, route)), self._engine.machine.knows
        return [each for each in request.obstacles() if knows(each[0])] if request else []

    def to_setting(self, route: str, values: bytes, local: bool = False) -> Iterator[Message]:
        holds = self._engine.machine.holds
        return (why for obstacle, why in self._of("local set" if local else "set", route) if holds(obstacle, values))


class Causes:
    def __init__(self, table: Table, engine: Engine) -> None:
        self._table, self._machine, self._equations = table, engine.machine, dict(engine.logic.equations)
        self.obstacles = Obstacles(engine)

    def of_signal(self, signal: str, values: bytes, trains: Mapping[str, str]) -> Message:
        """`trains` has the name of the train in each section, where one is known."""
        is_up, routes = self._machine.holds, self._table.from_signal[signal]
        if not is_up(n.READY, values):
            return Refusal.NOT_READY()
        if not is_up(n.signal_reported(signal), values):
            return Cause.SIGNAL_UNHEARD(signal=signal)
        if not is_up(n.lit(signal), values):
            return Cause.SIGNAL_DARK(signal=signal)
        if not is_up(n.not_held("signal", signal), values):
            return Cause.SIGNAL_HELD(signal=signal)
        # The route that waits for a train, or else one that is in use, or else the one that sets itself.
        ranks = {
            route: (
                is_up(n.lever(route.id), values),
                not is_up(n.idle(route.id), values),
                route in self._table.automatic,
            )
            for route in routes
        }
        route = max(routes, key=ranks.__getitem__, default=None)
        if route is None or not any(ranks[route]):
            return Cause.NO_ROUTE(signal=signal)
        return self.of_route(route, values, trains) or Cause.SIGNAL_CLEARING(signal=signal)

    def of_route(self, route: Route, values: bytes, trains: Mapping[str, str]) -> Message | None:
        """What keeps it from being set, or its signal from clearing. None if nothing does."""
        is_up, name = self._machine.holds, route.id
        if not is_up(n.READY, values):
            return Refusal.NOT_READY()
        proved = (each for each in self._table.control[route].proves if not is_up(n.clear(each), values))
        occupied = next((self._occupied(each, values, trains) for each in proved), None)
        if is_up(n.lever(name), values):
            unmet = list(self._unmet(self._equations[n.route_control(name)], True, values))
            causes = (self._of_contact(contact, route, values, trains) for contact in unmet)
            return next(filter(None, causes), Cause.CONDITION_UNMET(route=name)) if unmet else None
        if not is_up(n.idle(name), values):
            if is_up(n.emergency(name), values):
                return Cause.ROUTE_IN_EMERGENCY(route=name)
            if is_up(n.not_entered(name), values):
                return Cause.ROUTE_TIMING_OUT(route=name)
            return occupied or Cause.TRAIN_HAS_PASSED(route=name)
        if route in self._table.automatic:
            return self._not_set_by_itself(route, values) or occupied or Cause.NOT_NEEDED(signal=route.signal.name)
        why = next(self.obstacles.to_setting(name, values), None)
        if why and why.entry in (Refusal.MUST_MOVE_OCCUPIED, Refusal.SECTION_OCCUPIED):
            return self._occupied(str(why.fields["section"]), values, trains)
        return why or occupied

    def _not_set_by_itself(self, route: Route, values: bytes) -> Message | None:
        table, is_up = self._table, self._machine.holds
        control = table.control[route]
        for name in (each for each in control.closures if not is_up(n.line_open(each), values)):
            return Refusal.LINE_CLOSED(closure=name)
        for name, way in (each for each in control.directions.items() if not is_up(n.direction(*each), values)):
            return Refusal.LINE_NOT_SET(line=name, direction=way)
        for other in (each for each in table.conflicts(route) if not is_up(n.idle(each.id), values)):
            return Refusal.ROUTE_SET(route=other.id)
        return None

    def _occupied(self, section: str, values: bytes, trains: Mapping[str, str]) -> Message:
        if not self._machine.holds(n.reported(section), values):
            return Cause.SECTION_UNHEARD(section=section)
        if self._machine.holds(n.tr(section), values) and not self._machine.obstructs(
            Not(n.checked_out(section)), values
        ):
            return Cause.JUST_CLEARED(section=section)
        train = trains.get(section)
        return Cause.OCCUPIED_BY(section=section, train=train) if train else Cause.OCCUPIED(section=section)

    def _unmet(self, expr: Expr, wanted: bool, values: bytes) -> Iterator[str | Delay]:
        if self._machine.holds(expr, values) == wanted:
            return
        if isinstance(expr, Not):
            yield from self._unmet(expr.term, not wanted, values)
        elif isinstance(expr, And | Or):
            # Of several ways to be made, the timed one is on its way.
            for term in sorted(expr.terms, key=lambda each: isinstance(expr, Or) and not isinstance(each, Delay)):
                yield from self._unmet(term, wanted, values)
        elif isinstance(expr, str | Delay):
            yield expr

    def _of_contact(
        self, contact: str | Delay, route: Route, values: bytes, trains: Mapping[str, str]
    ) -> Message | None:
        if isinstance(contact, Delay):
            roads = (owner for owner, _, kind in (x.rpartition(".") for x in contacts(contact)) if kind == "XKR")
            if road := next(roads, None):
                return Cause.WAITS_FOR_ROAD(crossing=road)
            return Cause.TIMER_RUNNING(route=route.id)
        owner, _, kind = contact.rpartition(".")
        match kind:
            case "SHR":
                return Cause.SIGNAL_HELD(signal=owner)
            case "SVR":
                return Cause.SIGNAL_UNHEARD(signal=owner)
            case "NPR" | "ECR":
                return Cause.FLANK_SIGNAL(signal=owner)
            case "TPR" | "TVR":
                return self._occupied(owner, values, trains)
            case "OCC":
                return Cause.NO_TRAIN_TO_CALL(section=owner)
            case "NWR" | "RWR":
                return Cause.POINTS_MOVING(lever=owner)
            case "NDR" | "RDR":
                position = "normal" if kind == "NDR" else "reverse"
                if self._machine.holds(n.drive(owner, position), values):
                    return Cause.POINTS_MOVING(lever=owner)
                return Cause.POINTS_NOT_HOME(lever=owner, position=position)
            case "XOR" | "XVR":
                return Cause.CROSSING_FAULT(crossing=owner)
            case "EMR" | "EVR":
                return Cause.DETECTOR_TRIPPED(detector=owner)
            case "IOR":
                return Cause.INDICATOR_FAILED(indicator=owner)
            case "OUTBOUND" | "IN-GIVES" | "IN-CLEAR" | "HOR" | "LXR":
                if not self._machine.holds(n.link_reported(owner), values):
                    return Refusal.LINK_LOST(link=owner)
                is_asked = kind in ("OUTBOUND", "IN-GIVES")
                return Cause.LINE_NOT_GIVEN(line=owner) if is_asked else Cause.NEIGHBOUR_NOT_READY(link=owner)
            case "RSR" | "TSSLR" | "ERR" if ahead := self._table.control[route].ahead:
                return Refusal.OVERLAP_ROUTE_FIRST(route=ahead.id)
            case "OFR" if route in self._table.permanent:
                return Refusal.OVERLAP_ACROSS(route=owner.rpartition("#")[0])
        return None
