"""When a cycle starts. There is no master clock.

A channel starts a cycle one period after the last by its own clock, or as soon as both peers have.
If it started well before its first partner, it counts the period from the partner's start instead.
So the cycle follows the middle one of three clocks: one fast clock cannot hurry it, and one slow
clock cannot hold it back. Lost time is never made up, so a stall can only lengthen a timer.
"""


class CycleTiming:
    def __init__(self, cycle_ms: int, now: int) -> None:
        self._cycle_ms = cycle_ms
        # Ordinary lateness in waking up must not add up from cycle to cycle.
        self._slack_ms = cycle_ms // 5
        self.due_at = now

    def start(self, now: int) -> None:
        on_time = 0 <= now - self.due_at <= self._slack_ms
        self.due_at = (self.due_at if on_time else now) + self._cycle_ms

    def partner_started(self, at: int) -> None:
        if at + self._cycle_ms > self.due_at + self._slack_ms:
            self.due_at = at + self._cycle_ms

    def hold(self, now: int) -> None:
        """A cycle was agreed without this channel; the next is a whole period away."""
        self.due_at = now + self._cycle_ms
