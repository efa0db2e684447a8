"""A circuit's cycles, one after another, as clauses in a SAT solver."""

import time
from collections.abc import Iterable

from pysat.solvers import Solver

from lc.assurance.formal.gates import Gates
from lc.proof.deadline import OutOfTimeError

CONFLICTS_A_TRY = 20_000
SOLVER = "minisat22"
YES = 1

Frame = list[int]
"""The solver's literal for each wire in one cycle."""


class Asker:
    """A solver that gives up at a deadline."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        # The wrapper frees the solver when it goes, but is too slow to call for each clause.
        self._wrapper = Solver(SOLVER)
        self._solver = self._wrapper.solver
        self.add = self._solver.add_clause
        self.add([YES])
        self._variables = YES

    def variable(self) -> int:
        self._variables += 1
        return self._variables

    def can(self, assumed: list[int]) -> bool:
        while time.monotonic() < self.deadline:
            self._solver.conf_budget(CONFLICTS_A_TRY)
            if (answer := self._solver.solve_limited(assumed)) is not None:
                return bool(answer)
        raise OutOfTimeError

    @property
    def core(self) -> set[int]:
        """The assumptions that the last question, which was impossible, could not keep."""
        return set(self._solver.get_core() or ())

    def can_any(self, literals: list[int], assumed: Iterable[int] = ()) -> "Solution | None":
        switch = self.variable()
        self.add([-switch, *literals])
        found = self.solution() if self.can([switch, *assumed]) else None
        self.add([-switch])
        return found

    def solution(self) -> "Solution":
        return Solution(self._solver.get_model())


class Frames(Asker):
    def __init__(self, gates: Gates, deadline: float, only: set[int] | None = None) -> None:
        super().__init__(deadline)
        self._gates = gates
        self._inputs = [wire for wire in gates.inputs if only is None or wire in only]
        self.latches = {wire: source for wire, source in gates.latches.items() if only is None or wire in only}
        self._ands = [(wire, terms) for wire, terms in gates.ands.items() if only is None or wire in only]
        self.frames: list[Frame] = []

    def extend(self, from_any_state: bool = False) -> Frame:
        """One more cycle. The first starts with empty memory, unless told otherwise."""
        frame, add, count = [-YES, YES] * (self._gates.size // 2), self.add, self._variables
        free = self._inputs + list(self.latches) * from_any_state
        for count, wire in enumerate(free, self._variables + 1):
            frame[wire], frame[wire + 1] = count, -count
        if self.frames and not from_any_state:
            before = self.frames[-1]
            for wire, source in self.latches.items():
                frame[wire], frame[wire + 1] = before[source], -before[source]
        for wire, terms in self._ands:
            literals = [literal for term in terms if (literal := frame[term]) != YES]
            if -YES in literals:
                continue
            if len(literals) < 2:
                literal = literals[0] if literals else YES
            else:
                literal = count = count + 1
                for each in literals:
                    add((-count, each))
                add([count, *[-each for each in literals]])
            frame[wire], frame[wire + 1] = literal, -literal
        self._variables = count
        self.frames.append(frame)
        return frame


class Solution:
    def __init__(self, model: list[int]) -> None:
        self._model = model

    def __contains__(self, literal: int) -> bool:
        index = abs(literal) - 1
        return self._model[index] == literal if index < len(self._model) else literal < 0
