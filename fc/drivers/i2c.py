"""A chip on an I2C bus as a bank of wires. Each has a thread, so a bus that hangs never holds up the cycle.

These chips have no watchdog, and do not say when they have reset. So every reading of one also checks all the
registers that were written. After any fault it is set up afresh, and is trusted only once it has stayed in order.

Outputs change one at a time. They are made safe in the order in which `safe` lists them, and leave their safe levels
in the opposite order. A write that fails ends the series, so nothing ever gets ahead of its turn.
"""

import threading
import time
from collections.abc import Callable, Mapping
from typing import ClassVar, Protocol

from fc.drivers.i2c_registers import ChangedError, ChipError, Registers
from fc.drivers.i2c_settings import I2cModule
from protocol.link import NEVER

RETRY_S = 0.05
# So that a loose wire does not make a signal flicker.
STEADY_MS = 500
# It tries for so long to leave the outputs safe, and is waited for a little longer.
CLOSING_S, CLOSED_S = 1.0, 1.5


class Chip(Protocol):
    """Each call may raise `ChipError`."""

    POLL_S: ClassVar[float]

    def set_up(self) -> None:
        """From any state to the safe levels, with nothing made permissive on the way."""

    def put(self, number: int, level: bool) -> None: ...

    def sample(self) -> dict[int, frozenset[bool]]:
        """The levels that each input is known to have had. Raises `ChangedError` unless all is as it was left."""


class I2cBank:
    def __init__(
        self, module: I2cModule, chip: Callable[[Registers], Chip], safe: Mapping[int, bool], clock: Callable[[], int]
    ) -> None:
        self.trouble, self.sampled_at, self.lagging = "", NEVER, frozenset[int]()
        self._registers = Registers(module)
        self._chip, self._safe, self._clock, self._timeout_ms = chip(self._registers), safe, clock, module.timeout_ms
        self._lock, self._stirred = threading.Lock(), threading.Event()
        self._closing, self._left_safe = False, not safe
        self._wanted, self._wanted_at = safe, NEVER
        self._written: dict[int, bool] | None = None  # None until it has been set up
        self._confirmed: Mapping[int, bool] = {}
        self._latest: dict[int, frozenset[bool]] = {}
        self._unread: dict[int, frozenset[bool]] = {}
        self._asked_at, self._doubted_until, self._failed = NEVER, NEVER, False
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            changed, self._wanted, self._wanted_at = levels != self._wanted, levels, now
        if changed:
            self._stirred.set()

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            self._doubt_if_old(now)
            levels, is_trusted = self._latest | self._unread, self._is_trusted(now)
            self._unread, self._failed, self.sampled_at = {}, False, self._asked_at
            self.lagging = frozenset(n for n, level in self._wanted.items() if self._confirmed.get(n) != level)
            return levels if is_trusted else None

    def close(self) -> bool:
        self._closing = True
        self._stirred.set()
        self._thread.join(CLOSED_S)
        return self._left_safe

    # These three are called with the lock held.

    def _is_trusted(self, now: int) -> bool:
        return not self._failed and now >= self._doubted_until and now - self._asked_at < self._timeout_ms

    def _doubt(self, why: str, now: int) -> None:
        self.trouble, self._failed, self._asked_at, self._doubted_until = why, True, NEVER, now + STEADY_MS

    def _doubt_if_old(self, now: int) -> None:
        if self._asked_at != NEVER and now - self._asked_at >= self._timeout_ms:
            self._doubt(f"has not answered for {self._timeout_ms} ms", now)

    def _due(self) -> Mapping[int, bool]:
        """A chip that is in doubt, or a field controller that has stalled, gets the safe levels."""
        now = self._clock()
        with self._lock:
            is_wanted = self._is_trusted(now) and now - self._wanted_at < self._timeout_ms
            return self._wanted if is_wanted and not self._closing else self._safe

    def _talk(self) -> None:
        while not self._closing:
            self._stirred.clear()
            if self._round():
                self._stirred.wait(self._chip.POLL_S)
        end = time.monotonic() + CLOSING_S
        while not self._left_safe and time.monotonic() < end:
            self._left_safe = self._round()
        self._registers.close()

    def _round(self) -> bool:
        """Whether the chip is in order."""
        is_new = self._written is None
        try:
            if self._written is None:
                self._chip.set_up()
                self._written = dict(self._safe)
            else:
                self._change(self._written)
            self._sample(self._written)
        except ChipError as error:
            is_foreign = is_new and isinstance(error, ChangedError)
            with self._lock:
                self._doubt(
                    "does not keep its settings, or is another chip" if is_foreign else str(error), self._clock()
                )
            self._written = None
            if is_new:
                time.sleep(RETRY_S)
            return False
        return True

    def _change(self, written: dict[int, bool]) -> None:
        """Break before make. What is due is asked afresh each time, since the last write may have hung."""
        safe = self._safe
        for _ in safe:
            due = self._due()
            breaks = [n for n in safe if written[n] != due[n] == safe[n]]
            makes = [n for n in safe if written[n] != due[n] != safe[n]]
            if not breaks and not makes:
                return
            number = breaks[0] if breaks else makes[-1]
            self._chip.put(number, due[number])
            written[number] = due[number]

    def _sample(self, written: Mapping[int, bool]) -> None:
        asked_at = self._clock()
        found = self._chip.sample()
        with self._lock:
            # A train may have come and gone between two readings that are far apart.
            self._doubt_if_old(self._clock())
            self._latest, self._asked_at, self._confirmed = found, asked_at, dict(written)
            self._unread = {number: each | self._unread.get(number, each) for number, each in found.items()}
