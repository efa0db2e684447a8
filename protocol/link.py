"""One end of a link: order and age, judged without synchronised clocks.

Each telegram echoes the receiver's own boot number and clock. The sender adds the time for which it
held that stamp, so the receiver's clock minus the echo is the round trip, which bounds the
telegram's age. A recording from before either end's restart echoes the wrong boot, or an old time.

A rejected telegram may still be echoed, or two ends that had lost each other would never meet again.
"""

from collections import Counter
from enum import Enum

from protocol.parts import Assembly
from protocol.telegram import Cause, Header

NEVER = -(1 << 62)
NETWORKS = 2
MAX_CALLERS = 4


class Harmless(Enum):
    """Not accepted, and not a fault."""

    HANDSHAKE = "handshake"  # the sender has not heard us yet
    TWIN = "twin"  # the copy that came by the other network
    NEIGHBOUR = "neighbour"  # another unit's, on a shared medium


class Link:
    def __init__(self, key: bytes, own_boot: int, timeout_ms: int) -> None:
        self.key = key
        self.timeout_ms = timeout_ms
        self.sent = 0
        self.accepted = 0
        self.troubles = 0  # telegrams rejected, lost or slow
        self.is_up = False  # when the last authentic telegram came
        self.rejected: Counter[Cause] = Counter()
        self.fresh_until = NEVER
        self.foreign_at = NEVER  # when it last showed another station file
        self.age_ms = 0
        self.peer_boot = 0
        self.clock_offset_ms = 0
        self.heard_on = [NEVER] * NETWORKS
        self.assembly = Assembly()
        self._own_boot = own_boot
        self._sequence = 0
        self._sequence_on = [0] * NETWORKS
        self._heard_at = NEVER
        self._accepted_at = NEVER
        self._peer_stamp_ms = 0
        self._former_boot = (0, NEVER)
        self._callers: dict[int, tuple[int, int]] = {}  # while the link is down: boot → stamp, and when it was heard

    def echo(self, now: int) -> tuple[int, int]:
        boot, stamp_ms, heard_at = self.peer_boot, self._peer_stamp_ms, self._heard_at
        if len(self._callers) > 1 and now >= self._accepted_at + self.timeout_ms:
            # Until one proves itself, the sender cannot be told from a recording, so each is echoed in turn.
            recent = [(each, *heard) for each, heard in self._callers.items() if now - heard[1] < self.timeout_ms]
            boot, stamp_ms, heard_at = recent[self.sent % len(recent)] if recent else (boot, stamp_ms, heard_at)
        # The credit is capped, so a link that has gone deaf one way goes stale both ways.
        return boot, stamp_ms + min(max(now - heard_at, 0), self.timeout_ms) if boot else 0

    def judge(self, header: Header, now: int, network: int) -> Cause | Harmless | None:
        """None accepts an authentic telegram."""
        self.is_up = now < self.fresh_until
        if not self.is_up and header.stamp_ms >= self._callers.get(header.boot, (0, 0))[0]:
            self._callers[header.boot] = (header.stamp_ms, now)
            if len(self._callers) > MAX_CALLERS:
                del self._callers[min(self._callers, key=lambda boot: self._callers[boot][1])]
        echoes_us = header.echo_boot == self._own_boot
        age_ms = now - header.echo_stamp_ms
        # A peer whose clock runs fast credits a little too much.
        in_time = -self.timeout_ms // 4 <= age_ms < self.timeout_ms
        if header.boot != self.peer_boot and not self._follow_restart(header.boot, echoes_us and in_time, now):
            return Cause.BOOT if header.echo_boot else Harmless.HANDSHAKE
        if header.sequence <= self._sequence_on[network]:
            return Cause.SEQUENCE
        self._sequence_on[network] = header.sequence
        if echoes_us and in_time:
            self.heard_on[network] = now
        if header.sequence <= self._sequence:
            return Harmless.TWIN
        lost = header.sequence - self._sequence - 1 if self._sequence and self.is_up else 0
        self._sequence, self._peer_stamp_ms, self._heard_at = header.sequence, header.stamp_ms, now
        if not echoes_us:
            return Cause.BOOT if header.echo_boot else Harmless.HANDSHAKE
        if not in_time:
            return Cause.AGE
        self.accepted += 1
        self.troubles += lost + (age_ms > self.timeout_ms // 2)
        self.age_ms = max(age_ms, 0)
        self.clock_offset_ms = header.stamp_ms - now
        self.fresh_until = now - self.age_ms + self.timeout_ms
        self._accepted_at = now
        return None

    def lacks(self, part: bytes) -> bool:
        """Of a twin. The first network may have lost it, and carried a later part of the same payload."""
        return self.assembly.lacks(part, self._sequence)

    def _follow_restart(self, boot: int, proved_live: bool, now: int) -> bool:
        """A working link gives way only to a sender that proves itself live."""
        former, barred_until = self._former_boot
        if boot == former and now < barred_until:
            return False
        if now < self._accepted_at + self.timeout_ms:
            if not proved_live:
                return False
            self._former_boot = (self.peer_boot, now + self.timeout_ms)
        self.peer_boot = boot
        self._sequence = 0
        self._sequence_on = [0] * NETWORKS
        return True
