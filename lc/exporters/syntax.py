"""Expressions and comments, spelt in one language, in lines that a person can read and a compiler will take."""

import textwrap
from dataclasses import dataclass

from lc.exporters.program import TIMER
from lc.logic.form import And, Delay, Expr, Not

WIDTH = 120
INDENT = "    "


@dataclass(frozen=True)
class Syntax:
    true: str
    false: str
    both: str
    either: str
    negation: str
    contact: str  # this and the next two are formats
    timer_contact: str
    comment: str

    def spelt(self, expr: Expr, inside: bool = False) -> str:
        match expr:
            case bool():
                return self.true if expr else self.false
            case str():
                return (self.timer_contact if expr.startswith(TIMER) else self.contact).format(expr)
            case Delay():
                raise ValueError("a timer must be a statement of its own")
            case Not(term):
                # Structured Text has no NOT NOT.
                return self.negation + (f"({self.spelt(term)})" if isinstance(term, Not) else self.spelt(term, True))
        if not expr.terms:
            return self.spelt(isinstance(expr, And))
        terms = [self.spelt(term, True) for term in expr.terms]
        # A C compiler takes `!a & (b | c)` for a slip, and warns.
        if len(terms) > 1 and isinstance(expr.terms[0], Not) and not isinstance(expr.terms[1], str | Not):
            terms[0] = f"({terms[0]})"
        text = (self.both if isinstance(expr, And) else self.either).join(terms)
        return f"({text})" if inside else text

    def remark(self, text: str) -> list[str]:
        """Each line is a whole comment, so that nothing in the text comes at the end of a line."""
        room = WIDTH - len(INDENT + self.comment.format(""))
        lines = [text] if len(text) <= room else textwrap.wrap(text, room, break_on_hyphens=False)
        return [INDENT + self.comment.format(line) for line in lines]

    def declared(self, declaration: str, remark: str) -> list[str]:
        """With the comment beside it, or above it if that would be too long."""
        line = f"{INDENT}{declaration:<39} {self.comment.format(remark)}" if remark else INDENT + declaration
        return [line] if len(line) <= WIDTH else [*self.remark(remark), INDENT + declaration]


def wrapped(code: str, later: str = INDENT) -> list[str]:
    """Indented. Lines after the first are indented by `later` more."""
    lines, line = [], INDENT[:-1]
    for word in code.split(" "):
        if len(line) + len(word) >= WIDTH and not line.isspace():
            lines.append(line)
            line = (INDENT + later)[:-1]
        line += " " + word
    return [*lines, line]
