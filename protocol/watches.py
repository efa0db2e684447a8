"""Copies of the telegrams that a unit receives, for the consoles that ask to see them.

All of it is bounded, and nothing is decoded here, so watching costs a unit next to nothing. A copy holds neither the
MAC nor a key.
"""

from collections import deque
from dataclasses import dataclass, field

from protocol.status import SeenTelegram
from protocol.telegram import HEADER, HEADER_SIZE, TRAILER_SIZE, Header

MAX_WATCHERS, MAX_SOURCES, MAX_KEPT, MAX_PAYLOAD_SHOWN = 4, 8, 48, 160
LASTS_MS = 2000


@dataclass
class _Watch:
    sources: frozenset[int]
    until: int
    is_due: bool = True  # the console has asked since it was last told
    kept: deque[tuple[int, int, int, bytes, list[str]]] = field(default_factory=lambda: deque(maxlen=MAX_KEPT))


class Watches(dict[int, _Watch]):
    """By console."""

    def __init__(self, peers: frozenset[int], first_console: int) -> None:
        super().__init__()
        self._peers, self._first_console, self._verdict = peers, first_console, [""]

    def ask(self, console: int, sources: object, now: int) -> None:
        """`sources` is as the console sent it: the ids of the units whose telegrams it wants."""
        if not isinstance(sources, list) or not sources:
            self.pop(console, None)
        elif console in self or len(self) < MAX_WATCHERS:
            wanted = frozenset(each for each in sources[:MAX_SOURCES] if isinstance(each, int))
            watch = self.setdefault(console, _Watch(wanted, now))
            watch.sources, watch.until, watch.is_due = wanted, now + LASTS_MS, True

    def see(self, data: bytes, network: int, now: int) -> None:
        """One that names no peer as its source is kept for every watcher."""
        header = Header._make(HEADER.unpack_fixed(data)) if len(data) >= HEADER_SIZE else None
        source, self._verdict = header.source if header else 0, [""]
        for console, watch in list(self.items()):
            if now >= watch.until:
                del self[console]
            elif source in watch.sources or (source not in self._peers and source < self._first_console):
                # By the true size too, since the length in a damaged header could reach into the MAC.
                room = min(header.length, (len(data) - HEADER_SIZE - TRAILER_SIZE) // 2) if header else 0
                shown = data[: HEADER_SIZE + min(max(room, 0), MAX_PAYLOAD_SHOWN)]
                watch.kept.append((now, network, len(data), shown, self._verdict))

    def judged(self, verdict: str) -> None:
        """Of the last one seen."""
        self._verdict[0] = verdict

    def take(self, console: int, now: int) -> list[SeenTelegram]:
        """Once for each time that it asks."""
        watch = self.get(console)
        if watch is None or not watch.is_due:
            return []
        seen = [(now - at, network, size, data.hex(), verdict[0]) for at, network, size, data, verdict in watch.kept]
        watch.kept.clear()
        watch.is_due = False
        return seen
