"""Every mutant of a logic: a contact in series is bridged, or one in parallel is cut out."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import count

from lc.logic.form import And, Delay, Equation, Expr, Logic, Not, Or, as_text

Change = Callable[[Expr, bool, bool], Expr]
"""A contact, what stands in its place once it is out, and whether it feeds a timer → what to put there."""


def _changed(expr: Expr, change: Change, gap: bool = True, timed: bool = False) -> Expr:
    if isinstance(expr, str) or (isinstance(expr, Not) and isinstance(expr.term, str)):
        return change(expr, gap, timed)
    if isinstance(expr, Not | Delay):
        return replace(
            expr, term=_changed(expr.term, change, gap != isinstance(expr, Not), timed or isinstance(expr, Delay))
        )
    if isinstance(expr, And | Or):
        return replace(expr, terms=tuple(_changed(term, change, isinstance(expr, And), timed) for term in expr.terms))
    return expr


@dataclass(frozen=True)
class Mutant:
    number: int
    row: int
    relay: str
    place: int  # among the relay's contacts
    contact: str
    is_timed: bool

    @property
    def switch(self) -> str:
        """Its input in `switched` logic."""
        return f"\0mutant {self.number}"

    def of(self, logic: Logic) -> Logic:
        rows, places = logic.equations, count()
        expr = _changed(rows[self.row].expr, lambda contact, gap, _: gap if next(places) == self.place else contact)
        return replace(logic, equations=(*rows[: self.row], Equation(self.relay, expr), *rows[self.row + 1 :]))


def _contacts(expr: Expr) -> Iterator[tuple[str, bool]]:
    found = []

    def note(contact: Expr, _: bool, timed: bool) -> Expr:
        found.append((as_text(contact), timed))
        return contact

    _changed(expr, note)
    return iter(found)


def mutants(logic: Logic) -> list[Mutant]:
    numbers = count()
    return [
        Mutant(next(numbers), row, name, place, *contact)
        for row, (name, expr) in enumerate(logic.equations)
        for place, contact in enumerate(_contacts(expr))
    ]


def switched(logic: Logic, chosen: Collection[Mutant]) -> Logic:
    """All these mutants in one logic, each behind an input of its own."""
    switches = {(each.row, each.place): each.switch for each in chosen}

    def with_switches(row: int, expr: Expr) -> Expr:
        places = count()

        def change(contact: Expr, gap: bool, _: bool) -> Expr:
            if (switch := switches.get((row, next(places)))) is None:
                return contact
            return Or((contact, switch)) if gap else And((contact, Not(switch)))

        return _changed(expr, change)

    rows = tuple(Equation(name, with_switches(row, expr)) for row, (name, expr) in enumerate(logic.equations))
    return replace(logic, equations=rows, inputs=(*logic.inputs, *switches.values()))
