"""One spelling for the many ways in which a cell may be typed, and the station's names in that spelling."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container

from lc.files.problems import InputError, Problem
from lc.files.spreadsheet import cell_text
from lc.table.table import Table

# A slash inside a word is part of it, as in the route 1R-2R/2.
WORD = re.compile(r"[^\s,()/][^\s,()]*|\S")

_ENGLISH = {
    "過走": "overlap",
    "側方": "flank",
    "保留": "stick",
    "現示時素": "delay",
    "早期": "early",
    "時間鎖錠": "stops in",
    "在線": "occupied",
    "到着方": "inbound",
    "出発方": "outbound",
    "定位": "normal",
    "反位": "reverse",
    "秒": "s",
    "但し": "但",
    "但": "但",
}
_JAPANESE = re.compile("|".join(_ENGLISH))
_MARKS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−→", "-") | dict.fromkeys("、;", ",") | {"・": " ", "〜": "~", "\u200b": "", "\ufeff": ""}
)
# A circled number is reverse, and so is one with its end's letter after it. NFKC would drop the circle.
_CIRCLED = re.compile("([①-⑳⓪㉑-㉟㊱-㊿Ⓐ-ⓩ])([イロハニｲﾛﾊﾆA-DＡ-Ｄ]?)")
_DASH = re.compile(r"(?<=[0-9A-Za-z])ー(?=[0-9A-Za-z])| - |->")


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", _CIRCLED.sub(r"(\1\2)", text)).translate(_MARKS)
    text = _JAPANESE.sub(lambda found: f" {_ENGLISH[found[0]]} ", cell_text(" ".join(text.split())))
    return _DASH.sub("-", " ".join(text.split()))


class Names:
    """A name may hold spaces, commas and brackets, so a cell can be split only by knowing them all."""

    def __init__(self, table: Table) -> None:
        station = table.station
        self.routes, self.points = {*table.routes, *table.left_out}, set(station.levers)
        self.signals, self.sections = set(station.signals), set(station.sections)
        self.levers, self.detectors = set(station.equipment.levers), set(station.equipment.detectors)
        self._spelt: dict[str, list[str]] = defaultdict(list)
        for kind in (self.routes, self.points, self.signals, self.sections, self.levers, self.detectors):
            for name in sorted(kind):
                if twin := next((each for each in self._spelt[plain(name)] if each in kind and each != name), None):
                    cause = f"'{twin}' and '{name}' would read the same in a spreadsheet"
                    raise InputError(Problem(station.file, None, cause, "Rename one of them."))
                self._spelt[plain(name)].append(name)
        self._any_case: dict[str, list[str]] = defaultdict(list)
        self._by_first_word: dict[str, list[str]] = defaultdict(list)
        for spelt in sorted(self._spelt, key=len, reverse=True):
            self._any_case[spelt.casefold()] += self._spelt[spelt]
            if (first := WORD.search(spelt)) and first[0] != spelt:
                self._by_first_word[first[0]].append(spelt)
        self._starts = tuple(plain(name).casefold() + "-" for name in self.signals)

    def longest_at(self, text: str, start: int, first_word: str) -> str:
        for spelt in self._by_first_word.get(first_word, ()):
            end = start + len(spelt)
            if text.startswith(spelt, start) and text[end : end + 1] in " ,()":
                return spelt
        return first_word

    def among(self, spelt: str, kind: Container[str]) -> str | None:
        """The name of that kind which is spelt so. Case counts only where it tells two names apart."""
        if exact := [name for name in self._spelt.get(spelt, ()) if name in kind]:
            return exact[0]
        alike = {name for name in self._any_case.get(spelt.casefold(), ()) if name in kind}
        return alike.pop() if len(alike) == 1 else None

    def has(self, spelt: str) -> bool:
        return spelt in self._spelt

    def route(self, spelt: str) -> str | None:
        """A destination is often circled, or set off by a space."""
        return self.among(spelt, self.routes) or self.among(re.sub(r"[-\s()~]+", "-", spelt).strip("-"), self.routes)

    def looks_like_a_route(self, spelt: str) -> bool:
        return bool(self.route(spelt)) or (spelt.casefold().startswith(self._starts) and not self.has(spelt))
