"""Proves many mutants at once: those for which the invariants of the true logic still hold."""

import math
from collections.abc import Sequence
from functools import cached_property

from lc.assurance.formal.gates import no
from lc.logic.form import Logic
from lc.proof.candidates import candidates
from lc.proof.claims import Clause
from lc.proof.model import Model
from lc.proof.mutants.contacts import Mutant, switched
from lc.proof.window import BEFORE, EVERYTHING, NOW, Window, constant_at_first
from lc.table.table import Table


class Survivors:
    def __init__(self, table: Table, logic: Logic, found: Sequence[Mutant]) -> None:
        self._model = model = Model(table, switched(logic, found))
        self._found = {model.inputs[each.switch]: each for each in found}
        self._rules = [(no(case.broken),) for case in model.rules.cases]
        guesses = (each.clause for each in sorted(candidates(model), key=lambda each: each.rank))
        self._claims = list(dict.fromkeys((*guesses, *self._rules)))
        self._several = model.gates.several(self._found)

    def proved(self) -> set[Mutant]:
        """Empty if the guessed invariants do not prove even the true logic."""
        if not set(self._rules) <= set(self._invariants):
            return set()
        unproved = set[int]()
        for cycle, window in self._windows(self._invariants):
            switches = dict(zip(window.literals(cycle, (*self._found,)), self._found, strict=True))
            for clause in self._invariants:
                literals = window.literals(cycle, clause)
                while window.can([-each for each in literals]):
                    solution = window.solution()
                    switch = next(each for each in switches if each in solution)
                    unproved.add(switches.pop(switch))
                    window.add([-switch])
                window.add(literals)
        return {mutant for wire, mutant in self._found.items() if wire not in unproved}

    @cached_property
    def _invariants(self) -> list[Clause]:
        """With every switch off."""
        claims, failed = self._claims, set[Clause]()
        while True:
            for cycle, window in self._windows(claims):
                for literal in window.literals(cycle, (*self._found,)):
                    window.add([-literal])
                failed.update(each for each in claims if window.can([-x for x in window.literals(cycle, each)]))
            if failed.isdisjoint(claims):
                return claims
            claims = [each for each in claims if each not in failed]

    def _windows(self, claims: list[Clause]) -> list[tuple[int, Window]]:
        """The first cycle, and one after a cycle in which the claims hold. At most one switch is on, and stays on."""
        gates, wires = self._model.gates, [self._several, *(wire for each in claims for wire in each)]
        first, step = Window(gates, (), math.inf, constant_at_first(gates)), Window(gates, (), math.inf)
        for window, cycle in ((first, BEFORE), (step, NOW), (step, BEFORE)):
            window.open(cycle, wires, EVERYTHING)
            window.add(window.literals(cycle, (no(self._several),)))
        for clause in claims:
            step.add(step.literals(BEFORE, clause))
        for switch in self._found:
            (before,), (now,) = step.literals(BEFORE, (switch,)), step.literals(NOW, (switch,))
            step.add([-before, now])
            step.add([before, -now])
        return [(BEFORE, first), (NOW, step)]
