"""One circuit as text: names, `and`, `or`, `not` and brackets."""

import re

from lc.circuit.algebra.net import CLOSED, FRONT, OPEN, PARALLEL, SERIES, Net, group, names, opposite
from lc.circuit.algebra.solver import Exclusive
from lc.files.problems import InputError, Problem, fold

MAX_TOKENS = 20_000
MAX_DEPTH = 50

# A drawing's own names may have brackets: 1R(2R)R, 21TRSR(21N).
_BRACKETED = r"(?!(?i:not|and|or)\()[^\s()（）]{1,200}(?:\([^()\s]+\)[A-Za-z]*R\b|SR\([^()]+[NR]\))"
_TOKEN = re.compile(rf"[()（）]|{_BRACKETED}|[^\s()（）]+")
_SYMBOL = re.compile(r"[&|!~¬∧∨^*+=,;]")
_DETECTIONS = {"NKR": "RKR", "NDR": "RDR", "KNPR": "KRPR"}
_WORDS = {SERIES: "and", PARALLEL: "or"}


def detection_pairs(net: Net) -> Exclusive:
    """By their names: `21.NKR` and `21.RKR`, `21NDR` and `21RDR`, `21KNPR` and `21KRPR`."""
    relays = dict.fromkeys(names(net))
    pairs = (
        (name, name.removesuffix(normal) + reverse)
        for name in relays
        for normal, reverse in _DETECTIONS.items()
        if name.endswith(normal) and name != normal
    )
    return tuple(pair for pair in pairs if pair[1] in relays)


def parse_expression(text: str) -> Net:
    return _Parser(text).whole()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        self._tokens = list(_TOKEN.finditer(text))

    def _error(self, cause: str, remedy: str) -> InputError:
        start = self._tokens[self._at].start() if self._at < len(self._tokens) else len(self._text)
        line, column = self._text.count("\n", 0, start) + 1, start - self._text.rfind("\n", 0, start)
        return InputError(Problem("expression", line, f"at column {column}, {cause}", remedy))

    def _next(self) -> str:
        return fold(self._tokens[self._at][0]) if self._at < len(self._tokens) else ""

    def _take(self, word: str) -> bool:
        found = self._next() == word
        self._at += found
        return found

    def whole(self) -> Net:
        if len(self._tokens) > MAX_TOKENS:
            raise self._error(f"it is over the limit of {MAX_TOKENS} words and brackets", "Split it.")
        net = self._group(PARALLEL, 0)
        if self._next() == ")":
            raise self._error("this bracket closes nothing", "Remove it.")
        if self._next():
            raise self._error(f"'{self._tokens[self._at][0]}' follows without 'and' or 'or'", "Put one between.")
        return net

    def _group(self, kind: str, depth: int) -> Net:
        parts: list[Net] = []
        while not parts or self._take(_WORDS[kind]):
            parts.append(self._group(SERIES, depth) if kind == PARALLEL else self._term(depth))
        return group(kind, parts)

    def _term(self, depth: int) -> Net:
        if depth > MAX_DEPTH:
            raise self._error(f"nesting is over the limit of {MAX_DEPTH}", "Split it.")
        if self._take("not"):
            return opposite(self._term(depth + 1))
        if self._take("("):
            net = self._group(PARALLEL, depth + 1)
            if not self._take(")"):
                raise self._error("'and', 'or' or a closing bracket is missing", "Add it.")
            return net
        word = self._next()
        if word in ("", ")", "and", "or"):
            raise self._error("a name is missing", "Write it like this: A and (not B or C).")
        if symbol := _SYMBOL.search(word):
            raise self._error(f"'{symbol[0]}' is not understood", "Write 'and', 'or' and 'not' as words.")
        self._at += 1
        return {"true": CLOSED, "false": OPEN}.get(word, Net(FRONT, self._tokens[self._at - 1][0]))
