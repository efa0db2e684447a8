"""A line of the trace."""

import json
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from lc.messages.message import Field, Message

Emit = Callable[[str, str, str | Message, int], None]
"""Takes a kind, an id, a state, and the time in milliseconds. The state of an alarm or a refusal is a message."""

IN_WORDS = ("alarm", "alarm_cleared", "refusal", "accepted", "breach", "excused", "unmet", "fault", "process")
"""The kinds whose state is a sentence."""


class Event(NamedTuple):
    t: float
    kind: str
    id: str
    state: str

    @property
    def code(self) -> str:
        """Of an alarm or a refusal."""
        return ""

    @property
    def fields(self) -> Mapping[str, Field]:
        """The names and figures in an alarm or a refusal."""
        return {}

    def json(self) -> str:
        return json.dumps({**self._asdict(), **({"code": self.code} if self.code else {})}, ensure_ascii=False)


class _Coded(Event):
    """It is still a tuple of four, which users' programs unpack."""

    code: str = ""
    fields: Mapping[str, Field] = MappingProxyType({})


class Stop(Event):
    """A train, the id, has stopped at a platform, the state. Its error is positive beyond the mark."""

    error_m: float

    def json(self) -> str:
        return json.dumps({**self._asdict(), "error_m": self.error_m}, ensure_ascii=False)


def event_of(t: float, kind: str, name: str, state: str | Message, code: str = "") -> Event:
    """`code` goes with a state that is only words, as in a recording."""
    if isinstance(state, str) and not code:
        return Event(t, kind, name, state)
    event = _Coded(t, kind, name, str(state))
    event.code, event.fields = (code, {}) if isinstance(state, str) else (state.code, state.fields)
    return event
