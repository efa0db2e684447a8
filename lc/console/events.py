"""A line of the trace."""

import json
from collections.abc import Callable
from typing import NamedTuple

Emit = Callable[[str, str, str, int], None]
"""Takes a kind, an id, a state, and the time in milliseconds."""

IN_WORDS = ("alarm", "alarm_cleared", "refusal", "accepted", "breach", "excused", "unmet", "fault", "process")
"""The kinds whose state is a sentence."""


class Event(NamedTuple):
    t: float
    kind: str
    id: str
    state: str

    def json(self) -> str:
        return json.dumps(self._asdict(), ensure_ascii=False)


class Stop(Event):
    """A train, the id, has stopped at a platform, the state. Its error is positive beyond the mark."""

    error_m: float

    def json(self) -> str:
        return json.dumps({**self._asdict(), "error_m": self.error_m}, ensure_ascii=False)
