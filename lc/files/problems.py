"""What is wrong with a user's file, said so that they can mend it."""

import bisect
import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

MAX_PROBLEMS = 200


@dataclass(frozen=True)
class Problem:
    file: str
    line: int | None
    cause: str
    remedy: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.cause}. {self.remedy}"


class InputError(Exception):
    """Bad input. `problems` holds every fault that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


class Problems:
    """Collects the faults of one file, so that a run reports them all."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.found: list[Problem] = []

    def add(self, line: int | None, cause: str, remedy: str) -> None:
        self.found.append(Problem(self.file, line, cause, remedy))
        if len(self.found) >= MAX_PROBLEMS:
            enough = Problem(self.file, None, f"stopped after {MAX_PROBLEMS} errors", "Mend these first.")
            raise InputError(*self._in_order(), enough)

    def unknown(self, line: int | None, what: str, name: str, known: Iterable[str]) -> None:
        self.add(line, f"unknown {what} '{name}'", suggest(name, known))

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self._in_order())

    def _in_order(self) -> list[Problem]:
        return sorted(dict.fromkeys(self.found), key=lambda problem: problem.line or 0)


def fold(text: str) -> str:
    """Text without its differences of width and case."""
    return unicodedata.normalize("NFKC", text).casefold().strip()


def nearest(name: str, known: Iterable[str]) -> str | None:
    folded = {fold(each): each for each in known}
    # Comparing is slow, so in a long list only the neighbours in the alphabet are tried.
    ordered = sorted(folded)
    middle = bisect.bisect(ordered, fold(name))
    near = ordered if len(ordered) <= 400 else ordered[max(middle - 50, 0) : middle + 50]
    close = difflib.get_close_matches(fold(name), near, n=1, cutoff=0.5)
    return folded[close[0]] if close else None


def suggest(name: str, known: Iterable[str]) -> str:
    names = list(known)
    if close := nearest(name, names):
        return f"Did you mean '{close}'?"
    if not names:
        return "None is defined; define it first."
    return "Use one of: " + ", ".join(names[:12]) + (", …" if len(names) > 12 else ".")
