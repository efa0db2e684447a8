"""The evaluators by their names, and which channel has which."""

from collections.abc import Iterable
from typing import Protocol

from lc.logic.evaluate import State
from lc.logic.form import Logic

EVENTS, GATES, TABLE, COMPILED = EVALUATORS = ("events", "gates", "table", "compiled")
USUAL_EVALUATORS = {"A": EVENTS, "B": GATES, "C": TABLE}


class Evaluator(Protocol):
    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        """The next state, given the inputs (slot, value) that may have changed. `state` may be any evaluator's."""


def make_evaluator(name: str, logic: Logic, cycle_ms: int, library: bytes = b"") -> Evaluator:
    """`library` is for the compiled one."""
    if name == GATES:
        from lc.logic.evaluators.gates import GateEvaluator

        return GateEvaluator(logic, cycle_ms)
    if name == TABLE:
        from lc.logic.evaluators.jump_table import TableEvaluator

        return TableEvaluator(logic, cycle_ms)
    if name == COMPILED:
        from lc.logic.evaluators.compiled import CompiledEvaluator

        return CompiledEvaluator(logic, cycle_ms, library)
    if name == EVENTS:
        from lc.logic.evaluate import Machine

        return Machine(logic, cycle_ms)
    raise ValueError(f"there is no evaluator '{name}'")
