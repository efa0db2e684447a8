"""Mutants that can change nothing that matters: the contact never decides, or its relay reaches no output."""

import math
from collections.abc import Collection, Iterable

from lc.assurance.formal.gates import TRUE, no
from lc.logic.form import And, Delay, Expr, Logic, Not, Or, contacts
from lc.proof.claims import Clause
from lc.proof.model import Model
from lc.proof.mutants.contacts import Mutant
from lc.proof.window import BEFORE, EVERYTHING, NOW, Window, constant_at_first


def reaching(logic: Logic, outputs: Iterable[str]) -> set[str]:
    """The relays on which these depend."""
    exprs, pending = dict(logic.equations), list(outputs)
    found = set(pending)
    for name in pending:
        fresh = set(contacts(exprs.get(name, False))) - found
        found |= fresh
        pending += fresh
    return found


def equivalent(model: Model, proved: Collection[Clause], found: Iterable[Mutant]) -> set[Mutant]:
    """Those whose relay, and each timer of it, gets what the true one gets in every state that the invariants allow."""
    gates, rows = model.gates, {name: row for row, (name, _) in enumerate(model.logic.equations)}

    def wire(expr: Expr, row: int, fed: list[int]) -> int:
        if isinstance(expr, str):
            return model.wires[expr] if rows.get(expr, -1) < row else gates.last(model.wires[expr])
        if isinstance(expr, Not):
            return no(wire(expr.term, row, fed))
        if isinstance(expr, Delay):
            fed.append(wire(expr.term, row, fed))
            return model.timers[model.logic.equations[row].name][len(fed) - 1].done
        if isinstance(expr, And | Or):
            return (gates.all if isinstance(expr, And) else gates.any)(*[wire(each, row, fed) for each in expr.terms])
        return TRUE * expr

    def differs(mutant: Mutant) -> int:
        fed: tuple[list[int], list[int]] = [], []
        for own, logic in zip(fed, (model.logic, mutant.of(model.logic)), strict=True):
            own.append(wire(logic.equations[mutant.row].expr, mutant.row, own))
        return gates.any(*map(gates.differ, *fed))

    differences = {each: differs(each) for each in found}
    wires = [*differences.values(), *(each for clause in proved for each in clause)]
    first, step = Window(gates, (), math.inf, constant_at_first(gates)), Window(gates, (), math.inf)
    for window, cycle in ((first, BEFORE), (step, NOW), (step, BEFORE)):
        window.open(cycle, wires, EVERYTHING)
        for clause in proved:
            window.add(window.literals(cycle, clause))
    return {
        mutant
        for mutant, each in differences.items()
        if not step.can(step.literals(NOW, (each,))) and not first.can(first.literals(BEFORE, (each,)))
    }
