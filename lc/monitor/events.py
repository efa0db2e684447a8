"""A line of the trace."""

import json
from collections.abc import Callable
from typing import NamedTuple

Emit = Callable[[str, str, str, int], None]
"""Takes a kind, an id, a state, and the time in milliseconds."""


class Event(NamedTuple):
    t: float
    kind: str
    id: str
    state: str

    def json(self) -> str:
        return json.dumps(self._asdict(), ensure_ascii=False)
