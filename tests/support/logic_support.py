"""Edited equations."""

from dataclasses import replace

from support import table_of

from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic


def rewritten(expr, change):
    if isinstance(expr, And | Or):
        expr = replace(expr, terms=tuple(rewritten(term, change) for term in expr.terms))
    elif isinstance(expr, Not | Delay):
        expr = replace(expr, term=rewritten(expr.term, change))
    return change(expr)


def edited(station, old, new, within=""):
    """The station's logic with `old` replaced, in the equations whose names end with `within`."""
    logic = generate_logic(table_of(station))

    def change(expr):
        return new(expr) if callable(new) and old(expr) else new if expr == old else expr

    rows = tuple(Equation(name, rewritten(e, change) if name.endswith(within) else e) for name, e in logic.equations)
    assert rows != logic.equations
    return replace(logic, equations=rows)


def retimed(station, within, seconds):
    return edited(station, lambda expr: isinstance(expr, Delay), lambda expr: replace(expr, seconds=seconds), within)


def with_edits(station, *edits):
    true = generate_logic(table_of(station))
    rows = true.equations
    for edit in edits:
        changed = edited(station, *edit).equations
        rows = tuple(new if new != old else row for row, old, new in zip(rows, true.equations, changed, strict=True))
    return replace(true, equations=rows)
