"""The notation of the table's cells, read into demands. It is that of `lc.table.printed`, and a little more."""

from collections.abc import Iterator
from itertools import pairwise

from lc.comparing import demands as d
from lc.comparing.columns import APPROACH, ROUTE_LOCKING, SECTIONS
from lc.comparing.demands import Demand
from lc.comparing.spelling import Names
from lc.comparing.tokens import Tokens, Unreadable
from lc.station.model import NORMAL, REVERSE

MAX_SHARED = 20
_ROLES = {"overlap": d.OVERLAP_POINTS, "flank": d.FLANK_POINTS}
_LETTERS = {"N": NORMAL, "R": REVERSE}


def read_cell(key: str, text: str, names: Names) -> set[Demand]:
    timed = {SECTIONS: _Cell.signal_control, ROUTE_LOCKING: _Cell.route_locking, APPROACH: _Cell.approach}
    cell = _Cell(Tokens(text, names, key in timed), names, REVERSE if key == REVERSE else NORMAL)
    found = set(timed[key](cell) if key in timed else cell.locking(_ROLES.get(key, d.POINTS)))
    if key in (NORMAL, REVERSE) and (other := next((x for x in found if x.position not in ("", key)), None)):
        raise Unreadable(f"'{other.name}' is marked {other.position}, in the column for {key}")
    return found


class _Cell:
    def __init__(self, tokens: Tokens, names: Names, unmarked: str) -> None:
        """`unmarked` is the position of points whose name stands alone."""
        self._tokens, self._names, self._unmarked = tokens, names, unmarked

    def locking(self, usual: str) -> Iterator[Demand]:
        """`overlap` and `flank` hold up to the next comma. After `/` comes another way that the overlap may lie."""
        tokens, role = self._tokens, usual
        while tokens.peek():
            if tokens.took(","):
                role = usual
            elif word := next((word for word in _ROLES if tokens.took(word)), None):
                role = _ROLES[word]
            elif role == d.OVERLAP_POINTS and tokens.took("/"):
                yield from self._swing()
            else:
                yield from self._conditional(*self._locks(role))

    def _swing(self) -> Iterator[Demand]:
        locks: list[Demand] = []
        while self._tokens.peek() not in ("但", "when", "When", ",", ""):
            locks += self._locks(d.SWUNG_POINTS)
        yield from self._conditional(Demand(d.SWING), *locks)

    def _locks(self, role: str) -> list[Demand]:
        tokens = self._tokens
        if not tokens.took("("):
            return [self._lock(tokens.name(), role, bracketed=False)]
        found = [self._lock(tokens.name(), role, bracketed=True)]
        while tokens.peek() not in (")", ",", "(", ""):
            found.append(self._lock(tokens.name(), role, bracketed=True))
        tokens.close()
        return found

    def _lock(self, word: str, role: str, bracketed: bool) -> Demand:
        names, tokens = self._names, self._tokens
        if way := next((way for way in ("inbound", "outbound") if tokens.took(way)), None):
            return Demand(d.LEVER, names.among(word, names.levers) or word, way)
        points = names.among(word, names.points)
        if not bracketed and (way := next((way for way in (NORMAL, REVERSE) if tokens.took(way)), None)):
            return Demand(role, points or word, way)
        if points:
            return Demand(role, points, REVERSE if bracketed else self._unmarked)
        if route := names.among(word, names.routes):
            return Demand(d.AHEAD if bracketed else d.CONFLICT, route)
        if not bracketed:
            if signal := names.among(word, names.signals):
                return Demand(d.FLANK_SIGNAL if role == d.FLANK_POINTS else d.SIGNAL, signal)
            if lever := names.among(word, names.levers):
                return Demand(d.LEVER, lever)
            # A spreadsheet takes (21) for minus 21, and saves it so.
            if word.startswith("-"):
                return Demand(role, names.among(word[1:], names.points) or word[1:], REVERSE)
            if word[-1] in _LETTERS and (points := names.among(word[:-1], names.points)):
                return Demand(role, points, _LETTERS[word[-1]])
        if "-" in word:
            return Demand(d.AHEAD if bracketed else d.CONFLICT, word)
        return Demand(role, word, REVERSE if bracketed else self._unmarked)

    def _conditional(self, *demands: Demand) -> Iterator[Demand]:
        """`A 但 (B)/(C)` is A when B is set, and A when C is."""
        tokens, names = self._tokens, self._names
        conditions = [self._condition()] if tokens.took("但") or tokens.took("when") else [""]
        # A slash before points begins another way of the overlap instead.
        while conditions[0] and (tokens.peek(), tokens.peek(1)) == ("/", "("):
            if names.among(tokens.peek(2), names.points) or not tokens.took("/"):
                break
            conditions.append(self._condition())
        if min(len(conditions), len(demands)) > MAX_SHARED:
            raise Unreadable(f"over {MAX_SHARED} names share over {MAX_SHARED} conditions")
        return (demand._replace(when=when) for when in conditions for demand in demands)

    def _condition(self) -> str:
        tokens, names = self._tokens, self._names
        if tokens.took("("):
            word = tokens.name()
            tokens.close()
            return f"({names.among(word, names.routes) or word})"
        return self._section() + " occupied" * tokens.took("occupied")

    def _section(self) -> str:
        word = self._tokens.name()
        return self._names.among(word, self._names.sections) or word

    def _seconds(self, after: str) -> float:
        if (seconds := self._tokens.seconds()) is None:
            raise Unreadable(f"no time such as '30 s' follows '{after}'")
        return seconds

    def signal_control(self) -> Iterator[Demand]:
        tokens, names = self._tokens, self._names
        while tokens.peek():
            if tokens.took("delay"):
                yield from self._conditional(Demand(d.DELAY, seconds=self._seconds("delay")))
            elif not tokens.took(","):
                name = self._section()
                detector = name not in names.sections and names.among(name, names.detectors)
                what = d.OCCUPIED if tokens.took("occupied") else d.DETECTOR if detector else d.SECTION
                yield from self._conditional(Demand(what, detector or name))

    def route_locking(self) -> Iterator[Demand]:
        tokens = self._tokens
        while tokens.peek():
            if tokens.took("overlap"):
                yield Demand(d.OVERLAP_TIME, seconds=self._seconds("overlap"))
            elif tokens.took("early"):
                yield Demand(d.EARLY, self._section(), seconds=self._seconds("early"))
            elif tokens.took("stops", "in"):
                yield Demand(d.STOPS_IN, self._section(), seconds=self._seconds("stops in"))
            elif not tokens.took(","):
                yield from self._group(bracketed=tokens.took("("))

    def _group(self, bracketed: bool) -> Iterator[Demand]:
        tokens, group = self._tokens, list[str]()
        while not group or (bracketed and tokens.peek() not in (")", "(", "")):
            group.append(self._section())
            yield Demand(d.HELD, group[-1])
            if (seconds := tokens.seconds()) is not None:
                yield Demand(d.RELEASE_DELAY, group[-1], seconds=seconds)
        if bracketed:
            tokens.close()
        yield from (Demand(d.HELD_WITH, f"{one} and {other}") for one, other in pairwise(group))

    def approach(self) -> Iterator[Demand]:
        tokens = self._tokens
        while tokens.peek():
            if tokens.took("stick"):
                yield Demand(d.STICK)
            elif (seconds := tokens.seconds()) is not None:
                yield Demand(d.APPROACH_TIME, seconds=seconds)
            elif not tokens.took(","):
                yield from self._conditional(Demand(d.APPROACH_SECTION, self._section()))
