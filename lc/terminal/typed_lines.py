"""Lines from the keyboard, for a command that has other work meanwhile."""

import os
import select
import sys


class TypedLines:
    def __init__(self, at_the_end: str) -> None:
        self._typed, self._at_the_end = b"", at_the_end

    def next_line(self, patience_s: float) -> str | None:
        if b"\n" not in self._typed and select.select([sys.stdin], [], [], patience_s)[0]:
            if not (more := os.read(sys.stdin.fileno(), 256)):
                return self._at_the_end
            self._typed += more
        if b"\n" not in self._typed:
            return None
        line, _, self._typed = self._typed.partition(b"\n")
        return line.decode(errors="replace")
