"""Asks the ends of some links for copies of their telegrams, and keeps the latest of each."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lc.console.telegrams import Ballot, Following, Telegram
from lc.runtime.connection import Connection
from protocol.status import SeenTelegram
from protocol.udp import now_ms

MAX_LINKS, MAX_KEPT = 4, 200
# A link that nobody has looked at for so long is no longer followed.
FORGOTTEN_MS = 3000
LOOK_EVERY_S = 0.25


@dataclass
class Followed:
    following: Following
    wanted_at: int
    telegrams: deque[Telegram] = field(default_factory=lambda: deque(maxlen=MAX_KEPT))
    ballots: deque[Ballot] = field(default_factory=lambda: deque(maxlen=MAX_KEPT))


class LinkWatch:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._links = connection, dict[tuple[int, int], Followed]()
        self._asked: set[int] = set()
        connection.console.on_telegrams = self._hear

    def look(self, link: tuple[int, int]) -> Followed:
        now = now_ms()
        if link not in self._links:
            if len(self._links) >= MAX_LINKS:
                del self._links[min(self._links, key=lambda each: self._links[each].wanted_at)]
            self._links[link] = Followed(Following(link, self._connection.engine.wirings), now)
            self._ask()
            self._connection.flush()
        followed = self._links[link]
        followed.wanted_at = now
        followed.ballots += followed.following.ballots(now)
        return followed

    async def follow(self, link: tuple[int, int], seconds: float, show: Callable[[Telegram | Ballot], None]) -> None:
        """Shows each as it comes, in the order of time as far as that can be waited for."""
        end = now_ms() + 1000 * seconds
        while (left_ms := end - now_ms()) > 0:
            followed = self.look(link)
            await asyncio.sleep(min(LOOK_EVERY_S, left_ms / 1000))
            news: list[Telegram | Ballot] = [*followed.telegrams, *followed.ballots]
            for each in sorted(news, key=lambda each: each["at_ms"]):
                show(each)
            followed.telegrams.clear()
            followed.ballots.clear()

    def _hear(self, unit: int, seen: Sequence[SeenTelegram], now: int) -> None:
        self._links = {link: each for link, each in self._links.items() if now - each.wanted_at < FORGOTTEN_MS}
        self._ask()
        for each in self._links.values():
            each.telegrams += each.following.hear(unit, seen, now)

    def _ask(self) -> None:
        requests, asks = self._connection.console.requests, [each.following.asks for each in self._links.values()]
        for unit in self._asked:
            requests[unit].pop("watch", None)
        self._asked = {unit for each in asks for unit in each}
        for unit in self._asked:
            requests.setdefault(unit, {})["watch"] = sorted({source for each in asks for source in each.get(unit, ())})
