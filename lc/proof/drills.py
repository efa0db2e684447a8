"""Logic that permits nothing keeps every safety rule. So each route is worked, on emulated devices.

A drill runs on the light rig. Only if it fails there is it run again by a `Tester`, which decides, and gives the story.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from lc.channel.engine import Engine
from lc.logic.form import Logic
from lc.proof.deadline import OutOfTimeError, check
from lc.proof.drill_plans import CannotSetUpError, Plan, Planner
from lc.proof.drill_rig import LightRig
from lc.proof.drill_steps import Drill, Failure, Hands
from lc.proof.story import Counterexample, HurriedTester, told_by
from lc.table.routes import Route
from lc.table.table import Table

DRILLS = {"clears": "Each route can clear", "releases": "Each route is released by a train, and by cancelling"}

_H = TypeVar("_H", bound=Hands)


@dataclass(frozen=True)
class Finding:
    """With a story, the rule is refuted. Without one the drill could not be set up, and `why` says why."""

    rule: str
    route: str
    story: Counterexample | None
    why: str


class Drills:
    def __init__(self, table: Table, logic: Logic) -> None:
        self._table, self._engine, self._planner = table, Engine(table.station, logic), Planner(table)
        self._rig = LightRig(table, self._engine)

    def work(self, route: Route, deadline: float) -> list[Finding]:
        """Empty if both drills pass. `deadline` is on the clock of `time.monotonic`."""
        check(deadline)
        try:
            plans = self._planner.plans(route)
        except CannotSetUpError as why:
            return [Finding(rule, route.id, None, str(why)) for rule in DRILLS]
        if not self._failed(plans, lambda: self._rig.fresh(deadline)):
            return []
        if not (failed := self._failed(plans, lambda: HurriedTester(self._table, self._engine, deadline))):
            return []
        (rule, wrong, (kind, name, state)), tester = failed
        tester.expect(kind, name, state or tester.due_aspect(route))
        return [Finding(rule, route.id, told_by(tester, wrong), wrong)]

    def first_failed(self, deadline: float) -> str:
        """The rule of a drill that fails on the light rig, if one is found in time. There is no story."""
        with suppress(OutOfTimeError):
            for route in self._table.routes.values():
                with suppress(CannotSetUpError):
                    if failed := self._failed(self._planner.plans(route), lambda: self._rig.fresh(deadline)):
                        return failed[0].rule
        return ""

    def _failed(self, plans: Sequence[Plan], commissioned: Callable[[], _H]) -> tuple[Failure, _H] | None:
        """None if some plan works. Otherwise the first that got as far as clearing the signal, or else the first."""
        failures = []
        for plan in plans:
            failure = Drill(hands := commissioned(), self._planner, plan).with_a_train()
            if not failure and plan.route not in self._table.automatic:
                failure = Drill(hands := commissioned(), self._planner, plan).by_cancelling()
            if not failure:
                return None
            failures.append((failure, hands))
        return min(failures, key=lambda each: each[0].rule == "clears")
