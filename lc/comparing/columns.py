"""The columns of an interlocking table, and the headings by which a planner's are known."""

import re
from collections.abc import Iterable, Mapping, Sequence

from lc.files.problems import InputError, Problem, fold, suggest

NAME, ROUTE, FROM, TO = "name", "route", "from", "to"
LOCKING, SECTIONS, ROUTE_LOCKING, APPROACH = "locking", "sections", "route-locking", "approach"
REMARKS, NONE = "remarks", "none"
# Kubun's own columns, in the order in which it prints them.
OWN = {
    NAME: ("Name", "名称"),
    ROUTE: ("Lever and destination", "番号（てこ・着点）"),
    LOCKING: ("Locking", "鎖錠"),
    SECTIONS: ("Signal control or detector locking", "信号制御又はてっ査鎖錠"),
    ROUTE_LOCKING: ("Route locking", "進路鎖錠"),
    APPROACH: ("Approach or stick locking", "接近鎖錠又は保留鎖錠"),
}
COMPARED = (LOCKING, SECTIONS, ROUTE_LOCKING, APPROACH)
# A planner may give these parts of the locking a column each.
PARTS = ("points", "normal", "reverse", "overlap", "flank", "conflicts")
_USUAL = {
    ROUTE: ("Route", "Route id", "進路", "進路名", "番号", "Id"),
    FROM: ("From", "Entry", "てこ", "始点"),
    TO: ("To", "Exit", "Destination", "着点"),
    SECTIONS: ("Sections", "Track circuits", "Signal control", "信号制御", "軌道回路", "信号制御又はてつ査鎖錠"),
    APPROACH: ("Approach locking", "接近鎖錠"),
    "points": ("Points", "転てつ器"),
    "normal": ("Normal", "Points normal", "定位"),
    "reverse": ("Reverse", "Points reverse", "反位"),
    "overlap": ("Overlap", "過走"),
    "flank": ("Flank", "Flank protection", "側面防護"),
    "conflicts": ("Conflicts", "Conflicting routes", "支障進路"),
    REMARKS: ("Remarks", "Notes", "Note", "Comments", "Comment", "No.", "備考", "記事"),
}
KEYS = tuple(dict.fromkeys((*OWN, *_USUAL)))


def _squeezed(heading: str) -> str:
    return re.sub(r"[\s()・'_.-]", "", fold(heading[:200]))


class Headings:
    def __init__(self, answers: Iterable[str] = ()) -> None:
        """Each answer is `KEY=HEADING`, or `KEY=none` for a column that is not to be compared."""
        self.lacking: set[str] = set()
        self.given: dict[str, str] = {}  # heading → key
        for answer in answers:
            key, _, heading = (part.strip() for part in answer.replace("＝", "=").partition("="))
            if fold(key) not in KEYS or not _squeezed(heading):
                remedy = "Write it as KEY=HEADING." if not _squeezed(heading) else suggest(key, KEYS)
                raise InputError(Problem("kubun", None, f"--column {answer[:80]!r} names no column", remedy))
            if fold(heading) == NONE:
                self.lacking.add(fold(key))
            else:
                self.given[heading] = fold(key)
        # Of several columns for one key, the best rank is taken, so that a running number is not read as the route.
        self._known: dict[str, tuple[str, int]] = {
            **{_squeezed(x): (key, rank) for key, all_ in _USUAL.items() for rank, x in enumerate(all_, 1)},
            **{_squeezed(x): (key, 0) for key, both in OWN.items() for x in both},
            **{_squeezed(x): (key, 0) for x, key in self.given.items()},
        }

    def knows(self, heading: str) -> bool:
        return _squeezed(heading) in self._known

    def absent_from(self, row: Sequence[str]) -> list[str]:
        return [heading for heading in self.given if _squeezed(heading) not in map(_squeezed, row)]

    def keys_of(self, row: Sequence[str]) -> dict[int, str]:
        """Each column's key, by its index. It is empty unless this is a row of headings."""
        found = {index: self._known[x] for index, cell in enumerate(row) if (x := _squeezed(cell)) in self._known}
        found = {index: each for index, each in found.items() if each[0] not in self.lacking}
        best = min((rank for key, rank in found.values() if key == ROUTE), default=None)
        keys = {index: key for index, (key, rank) in found.items() if key != ROUTE or rank == best}
        has_ends = {FROM, TO} <= set(keys.values())
        by_ends = has_ends and (best is None or best >= _USUAL[ROUTE].index("番号") + 1)
        keys = {index: key for index, key in keys.items() if key not in ((ROUTE,) if by_ends else (FROM, TO))}
        return keys if (by_ends or best is not None) and compared_by(keys) else {}


def compared_by(keys: Mapping[int, str]) -> list[str]:
    found = {LOCKING if key in PARTS else key for key in keys.values()}
    return [key for key in COMPARED if key in found]
