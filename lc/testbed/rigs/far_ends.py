"""What a simulated link leads to when no telegrams cross it: another station's logic, or a stand-in.

A stand-in is a neighbour with a clear line and its first signal at G. It gives the single line whenever it is
asked, unless it is asking itself: for a train that waits to come in, or because the scenario has told it to.
"""

from collections.abc import Mapping

from lc.channel.neighbours import LOST, WORD_SIZE, NeighbourLinks
from protocol.devices import LINK_BITS, mark_reported
from protocol.link import NEVER, Harmless
from protocol.port import Datagram
from protocol.telegram import Cause

_WORDS = LINK_BITS[0]
_ALL_IS_WELL = [sum(words.values()) for words in LINK_BITS[1:]]


class FarEnd:
    def __init__(self) -> None:
        self.told = LOST
        self.lost = False
        self.other: FarEnd | None = None
        self.asks_until = NEVER

    def word(self, now: int) -> bytes:
        if self.lost or (self.other and self.other.lost):
            return LOST
        if self.other:
            return mark_reported(self.other.told)
        asked = bool(self.told[0] & _WORDS["ASKS"])
        line = _WORDS["ASKS"] if now < self.asks_until and not asked else _WORDS["GIVES"] * asked
        return mark_reported(bytes([_WORDS["CLEAR"] | _WORDS["APPROACH"] | line, *_ALL_IS_WELL]))


class WithStandIns:
    """A channel's links, of which those in `ends`, by their place in the order, lead to stand-ins."""

    def __init__(self, real: NeighbourLinks, ends: Mapping[int, FarEnd]) -> None:
        self.verdict: Cause | Harmless | None = None
        self._real, self._ends = real, ends

    def receive(self, data: bytes, now: int, network: int) -> bool:
        taken = self._real.receive(data, now, network)
        self.verdict = self._real.verdict
        return taken

    def image(self, now: int) -> bytes:
        image = bytearray(self._real.image(now))
        for index, end in self._ends.items():
            image[WORD_SIZE * index : WORD_SIZE * (index + 1)] = end.word(now)
        return bytes(image)

    def tell(self, cycle: int, words: bytes, now: int) -> list[Datagram]:
        for index, end in self._ends.items() if cycle else ():
            end.told = words[WORD_SIZE * index :][:WORD_SIZE]
        return self._real.tell(cycle, words, now)

    def troubles(self, now: int) -> dict[str, list[int]]:
        return self._real.troubles(now)
