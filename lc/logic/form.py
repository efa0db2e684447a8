"""The one form of all vital logic: ordered Boolean equations with on-delay timers.

Each equation is a relay. A name read before its own equation has last cycle's value, which makes a
stick relay. A name with no equation is an input. Every relay is down when the logic starts.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from lc.messages.alarms import Raised
from lc.messages.message import Message


@dataclass(frozen=True, slots=True)
class And:
    terms: tuple["Expr", ...]


@dataclass(frozen=True, slots=True)
class Or:
    terms: tuple["Expr", ...]


@dataclass(frozen=True, slots=True)
class Not:
    term: "Expr"


@dataclass(frozen=True, slots=True)
class Delay:
    """True once `term` has been true for `seconds` without a break; false the moment it is not."""

    term: "Expr"
    seconds: float

    def cycles(self, cycle_ms: int) -> int:
        """Rounded up, so that it is never short."""
        return math.ceil(round(self.seconds * 1000 / cycle_ms, 6))


Expr: TypeAlias = str | bool | And | Or | Not | Delay


class Equation(NamedTuple):
    name: str
    expr: Expr


Obstacle: TypeAlias = tuple[Expr, Message]


@dataclass(frozen=True, slots=True)
class Request:
    """An operator's command: the input that it pulses, and how to tell what came of it."""

    pulse: str
    accepted: Expr
    obstacles: Callable[[], Iterable[Obstacle]]  # worked out only for a refusal, since there are many


@dataclass(frozen=True)
class Logic:
    """The equations, and words about them. Only `equations` decides anything."""

    equations: tuple[Equation, ...]
    inputs: tuple[str, ...]
    requests: Mapping[tuple[str, str], Request]  # by verb and target
    alarms: Mapping[str, Raised]  # by relay
    meanings: Mapping[str, str]


def _joined(kind: type[And] | type[Or], terms: tuple[Any, ...]) -> Expr:
    # This is most of the time of generation. So it tells types by identity, and seldom hashes a nested term.
    flat: dict[object, Any] = {}
    for term in terms:
        sort = type(term)
        if sort is str:
            flat[term] = term
        elif sort is Not:
            flat[term.term,] = term
        elif sort is bool:
            if term is not (kind is And):
                return bool(term)
        else:
            for each in term.terms if sort is kind else (term,):
                sort = type(each)
                if sort is str:
                    flat[each] = each
                elif sort is Not:
                    flat[each.term,] = each
                elif (first := flat.setdefault(sort, each)) is not each and first != each:
                    flat[each] = each
    return kind(tuple(flat.values())) if len(flat) > 1 else next(iter(flat.values()), kind is And)


def all_of(*terms: Expr) -> Expr:
    """Contacts in series."""
    return _joined(And, terms)


def any_of(*terms: Expr) -> Expr:
    """Contacts in parallel."""
    return _joined(Or, terms)


def no(term: Expr) -> Expr:
    """A back contact."""
    if isinstance(term, str):
        return _back_contact(term)
    if isinstance(term, bool):
        return not term
    return term.term if isinstance(term, Not) else Not(term)


_back_contact = lru_cache(4096)(Not)


def contacts(expr: Expr) -> Iterator[str]:
    if isinstance(expr, str):
        yield expr
    elif isinstance(expr, And | Or):
        for term in expr.terms:
            yield from contacts(term)
    elif isinstance(expr, Not | Delay):
        yield from contacts(expr.term)


def as_text(expr: Expr, inside: bool = False) -> str:
    match expr:
        case bool():
            return "true" if expr else "false"
        case str():
            return expr
        case Not(term):
            return f"not {as_text(term, inside=True)}"
        case Delay(term, seconds):
            return f"delay({as_text(term)}, {seconds:g} s)"
    text = (" and " if isinstance(expr, And) else " or ").join(as_text(t, inside=True) for t in expr.terms)
    return f"({text})" if inside else text


def as_data(expr: Expr) -> object:
    match expr:
        case bool() | str():
            return expr
        case Not(term):
            return ["not", as_data(term)]
        case Delay(term, seconds):
            return ["delay", as_data(term), seconds]
    return ["and" if isinstance(expr, And) else "or", *map(as_data, expr.terms)]
