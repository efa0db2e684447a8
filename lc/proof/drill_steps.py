"""The drills themselves: what a signaller and a train do to one route.

They look only at signals and points, never at a relay or an answer, so edited logic is judged on its merits.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

from lc.console.verbs import Command
from lc.proof.drill_plans import Plan, Planner
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.testbed.tester import AT_STOP, LOOK_S, PROCEED


class Hands(Protocol):
    """A `Tester`, or the light rig."""

    @property
    def now(self) -> float: ...
    def state(self, kind: str, name: str) -> str: ...
    def command(self, command: Command) -> object: ...
    def occupy(self, section: str) -> None: ...
    def clear(self, section: str) -> None: ...
    def wait(self, seconds: float) -> None: ...
    def until(self, kind: str, name: str, states: Collection[str], limit_s: float) -> float | None: ...


class Unmet(NamedTuple):
    """The state that a device should be in. For a signal, None is whatever proceed aspect is due."""

    kind: str
    name: str
    state: str | None


class Failure(NamedTuple):
    rule: str
    wrong: str
    unmet: Unmet


class Drill:
    def __init__(self, hands: Hands, planner: Planner, plan: Plan) -> None:
        self._hands, self._planner, self._plan, self._table = hands, planner, plan, planner.table
        self._route, self._signal = plan.route, plan.route.signal.name
        self._calls_on = plan.route.signal.kind == "calling-on"
        self._turned: dict[str, str] = {}
        self._standing: list[str] = []

    def with_a_train(self) -> Failure | None:
        if failure := self._first_clears():
            return failure
        self._run_through()
        self._lift_all_off()
        wrong = f"a train has passed over route {self._route.id}, and it is still locked"
        return Failure("releases", wrong, unmet) if (unmet := self._is_free()) else None

    def by_cancelling(self) -> Failure | None:
        if failure := self._first_clears():
            return failure
        name = self._route.id
        self._hands.command(Command("cancel", name))
        if unmet := self._at_stop():
            return Failure("releases", f"route {name} is cancelled, and signal {self._signal} stays clear", unmet)
        # Where bringing the trains back could itself free the route, they stay.
        if not self._plan.joins_first:
            self._lift_all_off()
        wrong = f"route {name} is cancelled, and it is still locked"
        return Failure("releases", wrong, unmet) if (unmet := self._is_free()) else None

    # Setting.

    def _first_clears(self) -> Failure | None:
        for signal in self._plan.held:
            self._hands.command(Command("hold", signal, kind="signal"))
        wrong = f"route {self._route.id} is asked for, and signal {self._signal} does not clear for it"
        return Failure("clears", wrong, unmet) if (unmet := self._clears()) else None

    def _clears(self) -> Unmet | None:
        hands, route = self._hands, self._route
        if self._plan.joins_first:
            for lever, position in self._table.control[route].needs.items():
                self._throw(lever, position)
                hands.until("points", lever, [position], self._planner.patience_s)
            self._stand(route.sections[-1])
        for pause_s in self._pauses():
            for each in (*self._plan.first, route):
                self._ask(each)
            if self._calls_on:
                self._bring_up_two_trains(pause_s)
            if hands.until("signal", self._signal, PROCEED, pause_s) is not None:
                lying_wrong = (each for each in route.points.items() if hands.state("points", each[0]) != each[1])
                return next((Unmet("points", *each) for each in lying_wrong), None)
        return Unmet("signal", self._signal, None)

    def _pauses(self) -> Iterator[float]:
        """An order may be refused until some timer has run, so it is given again, less and less often."""
        presets = self._table.station.presets
        end, pause_s = self._hands.now + self._planner.patience_s, round(presets.points_throw_s) + 5 * LOOK_S
        while self._hands.now < end:
            yield min(pause_s, round(end - self._hands.now) + LOOK_S)
            pause_s *= 2
        yield self._planner.setting_s

    def _ask(self, route: Route) -> None:
        table, control = self._table, self._table.control[route]
        for name, way in control.directions.items():
            if name in table.links or not table.station.equipment.direction_levers[name].automatic:
                self._turn(name, way)
        central = route.settings.central or route in table.automatic
        for area in control.areas:
            self._turn(area, "central" if central else "local")
        if route not in table.automatic:
            self._hands.command(Command("set", route.id, local=not central))
        elif route not in table.permanent:
            self._stand(table.layout.berth(route.signal.name))

    def _turn(self, lever: str, position: str) -> None:
        if self._turned.get(lever) != position:
            self._turned[lever] = position
            self._hands.command(Command("turn", lever, to=position))
            if lever in self._table.links:
                self._hands.wait(self._table.station.presets.worst_reaction_s + LOOK_S)

    def _bring_up_two_trains(self, limit_s: float) -> None:
        needs = self._table.control[self._route].needs
        if all(self._hands.until("points", lever, [way], limit_s) is not None for lever, way in needs.items()):
            self._stand(self._route.sections[-1])
            self._stand(self._plan.run[0])

    def _throw(self, lever: str, position: str) -> bool:
        """True once they have left the other position."""
        for area in self._planner.areas_of.get(lever, ()):
            self._turn(area, "central")
        for pause_s in self._pauses():
            if self._hands.state("points", lever) == OPPOSITE[position]:
                self._hands.command(Command("throw", lever, to=position))
            if self._hands.until("points", lever, ("moving", position), pause_s) is not None:
                return True
        return False

    # Trains.

    def _stand(self, section: str) -> None:
        if section not in self._standing:
            self._standing.append(section)
            self._hands.occupy(section)

    def _leave(self, section: str) -> None:
        self._standing.remove(section)
        self._hands.clear(section)
        self._hands.wait(self._planner.clear_s)

    def _lift_off(self, section: str) -> None:
        """A check-in section never sees such a train go, and must be told."""
        self._leave(section)
        if section in self._table.station.lineside.checked:
            self._hands.command(Command("release_section", section))
            self._hands.wait(self._table.station.presets.emergency_release_s + LOOK_S)

    def _lift_all_off(self) -> None:
        for section in self._standing.copy():
            self._lift_off(section)

    def _run_through(self) -> None:
        """A short train passes over the whole route."""
        route, run = self._route, self._plan.run
        if self._calls_on:
            self._lift_off(route.sections[-1])
        self._stand(run[0])
        for behind, ahead in pairwise(run):
            self._stand(ahead)
            self._leave(behind)
        if len(run) == 1 + len(route.sections) and run[-1] in self._table.layout.junctions:
            self._hands.wait(self._planner.patience_s)

    # Releasing.

    def _at_stop(self) -> Unmet | None:
        seen = self._hands.until("signal", self._signal, AT_STOP, LOOK_S)
        return Unmet("signal", self._signal, "R") if seen is None else None

    def _is_free(self) -> Unmet | None:
        """Its points can be thrown, and it can be cleared again."""
        route, automatic = self._route, self._table.automatic
        if route not in automatic:
            # A signal that clears again unasked shows a route that was never given up.
            if unmet := self._at_stop():
                return unmet
            for other in reversed(self._plan.first):
                self._hands.command(Command("cancel", other.id))
            for lever, position in route.points.items():
                is_clear = set(self._table.layout.lever_sections[lever]).isdisjoint(self._standing)
                if is_clear and not self._throw(lever, OPPOSITE[position]):
                    return Unmet("points", lever, OPPOSITE[position])
        return self._clears()
