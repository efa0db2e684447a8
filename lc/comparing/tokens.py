"""A cell as a row of tokens: names, words, times and marks."""

import re
from collections.abc import Iterator

from lc.comparing.spelling import WORD, Names

END = ""
TIME = re.compile(r"\+? ?(\d{1,6}(?:\.\d{1,6})?) ?(?:s|sec|seconds)(?![^ ,()])")
# What a name that the station lacks may look like. Anything else is a notation that is not understood.
_STRANGER = re.compile(r"\w[\w./@'・-]{0,140}")


class Unreadable(Exception):
    """Its text is the cause."""


class Tokens:
    def __init__(self, text: str, names: Names, with_times: bool) -> None:
        self._names = names
        self._rest = list(self._split("" if text == "-" else text, with_times))[::-1]

    def _split(self, text: str, with_times: bool) -> Iterator[str]:
        at = 0
        while found := WORD.search(text, at):
            word = self._names.longest_at(text, found.start(), found[0])
            if with_times and word == found[0] and (time := TIME.match(text, found.start())):
                word = time[0]
            at = found.start() + len(word)
            yield word

    def peek(self, ahead: int = 0) -> str:
        return self._rest[-1 - ahead] if ahead < len(self._rest) else END

    def took(self, *words: str) -> bool:
        """Passes over these marks or words, if they come next. A name of the station is never such a word."""
        for index, word in enumerate(words):
            if self.peek(index).casefold() != word:
                return False
        if self._names.has(self.peek()):
            return False
        del self._rest[-len(words) :]
        return True

    def close(self) -> None:
        if not self.took(")"):
            raise Unreadable("a bracket is not closed")

    def seconds(self) -> float | None:
        if self._names.has(self.peek()) or not (time := TIME.fullmatch(self.peek())):
            return None
        self._rest.pop()
        return float(time[1])

    def name(self) -> str:
        word = self.peek()
        if self._names.has(word) or (word != "但" and _STRANGER.fullmatch(word.removeprefix("-"))):
            return self._rest.pop()
        raise Unreadable(f"{word[:40]!r} stands where a name should" if word else "a name is missing at its end")
