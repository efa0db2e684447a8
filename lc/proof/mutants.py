"""Logic with one contact taken out, to see how much the rules notice."""

import contextlib
import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lc.logic.form import And, Delay, Equation, Expr, Logic, Not, Or, as_text
from lc.proof.prover import PROVED, REFUTED, UNDECIDED, Prover
from lc.station.model import Station
from lc.table.table import Table

MUTANT_S = 20.0


@dataclass(frozen=True)
class Mutant:
    index: int
    relay: str
    contact: str
    expr: Expr

    def of(self, logic: Logic) -> Logic:
        rows = logic.equations
        return replace(logic, equations=(*rows[: self.index], Equation(self.relay, self.expr), *rows[self.index + 1 :]))


def _without_each(expr: Expr, gap: bool) -> Iterator[tuple[Expr, Expr]]:
    """A contact in series is bridged, and one in parallel is cut out."""
    if isinstance(expr, str) or (isinstance(expr, Not) and isinstance(expr.term, str)):
        yield expr, gap
    elif isinstance(expr, Not | Delay):
        inner = _without_each(expr.term, gap != isinstance(expr, Not))
        yield from ((contact, replace(expr, term=rest)) for contact, rest in inner)
    elif isinstance(expr, And | Or):
        for index, term in enumerate(expr.terms):
            for contact, rest in _without_each(term, isinstance(expr, And)):
                yield contact, replace(expr, terms=(*expr.terms[:index], rest, *expr.terms[index + 1 :]))


def mutants(logic: Logic) -> list[Mutant]:
    return [
        Mutant(index, name, as_text(contact), rest)
        for index, (name, expr) in enumerate(logic.equations)
        for contact, rest in _without_each(expr, True)
    ]


class _Worker:
    """What each worker process keeps."""

    table: Table
    logic: Logic

    @classmethod
    def start(cls, station: Station, logic: Logic) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        cls.table, cls.logic = Table(station), logic

    @classmethod
    def fate(cls, mutant: Mutant) -> tuple[str, str]:
        return fate(cls.table, mutant.of(cls.logic))


@contextlib.contextmanager
def trying(found: Sequence[Mutant], table: Table, logic: Logic) -> Iterator[Iterator[tuple[str, str]]]:
    """Gives each mutant's fate in order, using every core."""
    with multiprocessing.Pool(None, _Worker.start, (table.station, logic)) as pool:
        yield pool.imap(_Worker.fate, found, 4)


def fate(table: Table, logic: Logic) -> tuple[str, str]:
    """The result, and the first rule that was not proved."""
    doubtful = ""
    for verdict in Prover(table, logic, MUTANT_S).verdicts(with_devices=False):
        if verdict.result == REFUTED:
            return REFUTED, verdict.rule
        doubtful = doubtful or verdict.rule * (verdict.result == UNDECIDED)
    return (UNDECIDED, doubtful) if doubtful else (PROVED, "")
