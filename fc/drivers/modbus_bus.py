"""The modules on one serial port take turns, in the order in which they ask.

Waiting for a module that does not answer holds up all the others. So such a module rests, for longer each time, and
does not get its turn until each healthy one has had two: one for its outputs, and one for its inputs.
"""

import contextlib
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fc.drivers.modbus_port import Port
from fc.drivers.modbus_serial import SerialLine

# By how often in a row it has failed. The first retry is prompt, since it carries the safe levels.
RESTS_S = (0, 0, 0.25, 0.5, 1.0)
HEALTHY_TURNS = 2
# Healthy modules that have not taken their turns by then do not want them.
LONGEST_WAIT_S = 2.0
# A module built on libmodbus that has lost step finds it again only after 0.5 s of silence. So the line is left silent
# after every so many requests in a row that no module has answered.
HUSH_AFTER, HUSH_S = 8, 0.6
LOOK_S = 0.05


@dataclass
class _Member:
    overhear: Callable[[bytes], None]
    is_healthy: bool = False
    failures: int = 0
    rests_until: float = 0


class Bus:
    def __init__(self, line: SerialLine) -> None:
        self.port = Port(line, self._overhear)
        self._changed = threading.Condition()
        self._members: dict[int, _Member] = {}
        self._waiting: list[int] = []
        self._holder: int | None = None
        self._failed_at, self._turns_since = -float("inf"), Counter[int]()
        self._unanswered, self._hushed_until = 0, 0.0

    def join(self, unit: int, overhear: Callable[[bytes], None]) -> None:
        with self._changed:
            if unit in self._members:
                raise ValueError(f"unit {unit} is already in use on its port")
            self._members[unit] = _Member(overhear)

    def leave(self, unit: int) -> None:
        with self._changed:
            del self._members[unit]
            if not self._members:
                self.port.close()
            self._changed.notify_all()

    def _overhear(self, frame: bytes) -> None:
        if member := self._members.get(frame[0]):
            member.overhear(frame)

    def _may_go(self, unit: int, now: float) -> bool:
        healthy = [number for number, each in self._members.items() if each.is_healthy]
        if unit in healthy:
            return True
        if not healthy:
            return now >= self._hushed_until
        are_served = all(self._turns_since[each] >= HEALTHY_TURNS for each in healthy)
        return now >= self._members[unit].rests_until and (are_served or now >= self._failed_at + LONGEST_WAIT_S)

    def _next(self) -> int | None:
        now = time.monotonic()
        return next((each for each in self._waiting if self._may_go(each, now)), None)

    def is_held_by(self, unit: int) -> bool:
        return self._holder == unit

    @contextlib.contextmanager
    def turn(self, unit: int) -> Iterator[None]:
        with self._changed:
            self._waiting.append(unit)
            while self._holder is not None or self._next() != unit:
                self._changed.wait(LOOK_S)
            self._waiting.remove(unit)
            self._holder = unit
        try:
            yield
        finally:
            with self._changed:
                self._holder = None
                self._turns_since[unit] += 1
                self._changed.notify_all()

    def note(self, unit: int, has_answered: bool, is_believed: bool) -> None:
        with self._changed:
            member = self._members[unit]
            member.is_healthy, member.failures = is_believed, 0 if has_answered else member.failures + 1
            if not is_believed:
                self._failed_at, self._turns_since = time.monotonic(), Counter()
                member.rests_until = self._failed_at + RESTS_S[min(member.failures, len(RESTS_S) - 1)]
            self._unanswered = 0 if has_answered else self._unanswered + 1
            if self._unanswered == HUSH_AFTER:
                self._unanswered, self._hushed_until = 0, self._failed_at + HUSH_S


_buses: dict[SerialLine, Bus] = {}


def bus_on(line: SerialLine) -> Bus:
    """Each module is opened by itself, so this is where they meet."""
    return _buses.setdefault(line, Bus(line))
