"""Wires to real devices, whatever carries them: a GPIO pin, or a coil or input of a Modbus module."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple, Protocol

GPIO = ""  # what `fc.drivers.mixed` calls the bank of pins


@dataclass(frozen=True)
class Line:
    bank: str  # its key in `IoPlan.banks`
    number: int
    active_high: bool


@dataclass(frozen=True)
class Output:
    line: Line
    safe_high: bool
    readback: Line | None = None


class SafeLevels(dict[int, bool]):
    """Of a bank's outputs, in the order in which they are made safe."""

    def __init__(self, levels: Mapping[int, bool], after: Mapping[int, Sequence[Set[int]]]) -> None:
        """An output must not go safe ahead of all of any one set in `after`: half an aspect could be a better one."""
        super().__init__(levels)
        self.after = after


class Module(NamedTuple):
    """Where a Modbus TCP module is."""

    host: str
    port: int
    unit: int
    timeout_ms: int  # for one answer
    oldest_ms: int = 0  # that a reading of its inputs may be; if 0, the timeout


class Bank(Protocol):
    """No call may wait for the outside world. A bank starts with every output at its safe level.

    One that can tell why it is not to be trusted keeps that in `trouble`, as words that go on from its name. One
    that works by itself also keeps, as of the last `read`, when its inputs were `sampled_at`, and the outputs that
    were then still `lagging` behind `write`.
    """

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        """All its outputs, every turn. A bank that works by itself goes back to the safe levels if these stop."""

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        """Every level that each input has had since the last call; None if the bank cannot be trusted.

        An input of which it has no fresh word is left out.
        """

    def close(self) -> bool:
        """Leaves the outputs at their safe levels. False if that could not be confirmed."""


class Contact:
    """An input, debounced toward the restrictive side: it opens at once, and closes only once it is steady."""

    def __init__(self, line: Line, debounce_ms: int) -> None:
        self.line, self._debounce_ms = line, debounce_ms
        self.made = False
        self.touched = False  # it has been active at all since the last look
        self.is_known = False  # since the last look with no word of it, it has been seen open or has closed
        self.seen_at = 0
        self._since: int | None = None

    def see(self, levels: frozenset[bool] | None, now: int) -> None:
        """`now` is when they were sampled, so that one sample cannot pass for a steady level."""
        self.touched, self.seen_at = levels is not None and self.line.active_high in levels, now
        if levels != frozenset([self.line.active_high]):
            self._since = None
        elif self._since is None:
            self._since = now
        self.made = self._since is not None and now - self._since >= self._debounce_ms
        self.is_known = levels is not None and (self.is_known or self.made or self._since is None)
