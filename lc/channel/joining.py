"""How a channel with empty memory comes to vote again. There are three ways.

- The peers are running. It copies their sealed state and works beside them in silence until its own
  results have matched.
- Nothing is running, but a peer has state. That state may be old: this channel may have gone on with
  the other peer, and forgotten. It is taken only if both peers are there to show their newest, or if
  every field controller testifies that it has acted on nothing newer.
- Otherwise it starts from empty memory, in which everything is locked.
"""

from collections.abc import Sequence
from enum import Enum, auto

SILENT_CYCLES = 3


class Way(Enum):
    ALONGSIDE = auto()
    RESUME = auto()
    EMPTY = auto()


class Joining:
    def __init__(self, timeout_ms: int, now: int) -> None:
        self.matches = 0
        # Until then, words from this channel's former life may still count somewhere.
        self._silent_until = now + 2 * timeout_ms
        self._quiet_ms = 2 * timeout_ms
        self._give_up_ms = 10 * timeout_ms
        self._quiet_since = now
        self._newest = 0

    def way(
        self, base_cycle: int, peers: Sequence[int | None], field_cycle: int | None, trusted: bool, now: int
    ) -> Way | None:
        """`peers` has, for each peer that is heard, its base cycle; None if it has no state to give.

        `field_cycle` is the newest cycle that reached the field, if every field controller can say.
        """
        survivors = [cycle for cycle in peers if cycle is not None]
        newest = max(survivors, default=0)
        if not peers or newest > self._newest:
            self._quiet_since, self._newest = now, max(newest, self._newest)
        if now < self._silent_until:
            return None
        if self.matches >= SILENT_CYCLES:
            return Way.ALONGSIDE
        quiet_ms = now - self._quiet_since
        if quiet_ms < self._quiet_ms:
            return None
        testified = trusted and field_cycle is not None and field_cycle <= base_cycle
        if survivors and base_cycle >= newest and (len(survivors) == 2 or testified):
            return Way.RESUME
        return Way.EMPTY if not survivors or quiet_ms >= self._give_up_ms else None
