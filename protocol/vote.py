"""Two out of three: two whole, equal, fresh words for one cycle, from different channels."""

from typing import NamedTuple

from protocol.link import NEVER

# A channel's words for this many cycles are kept, in case its partner's are late.
CYCLES_KEPT = 8


class Word(NamedTuple):
    body: bytes
    fresh_until: int
    note: int = 0  # travels with the word, but is not voted on


class Vote:
    def __init__(self, timeout_ms: int) -> None:
        self.cycle = 0
        self.body = b""
        self.valid_until = NEVER
        self.notes = (0, 0)
        self.dissented_at: dict[int, int] = {}
        self._timeout_ms = timeout_ms
        self._words: dict[int, dict[int, Word]] = {}

    def hear(self, channel: int, cycle: int, word: Word, now: int) -> bool:
        """True if this word completes a vote for a new cycle."""
        words = self._words.setdefault(channel, {})
        if cycle in words:
            return False
        words[cycle] = word
        if len(words) > CYCLES_KEPT:
            del words[next(iter(words))]
        # After a long silence the numbers may start again, if the channels lost their retained state.
        is_new = cycle > self.cycle or now >= self.valid_until + self._timeout_ms
        if not is_new and cycle < self.cycle:
            return False
        said = {other: kept[cycle] for other, kept in self._words.items() if cycle in kept}
        alike = [each for other, each in said.items() if other != channel and each.body == word.body]
        partner = max(alike, key=lambda each: each.fresh_until, default=None)
        carried = partner is not None and now < min(partner.fresh_until, word.fresh_until)
        if partner and carried:
            # A slow channel's word may carry the vote first, but must not shorten what the others earn.
            self.valid_until = max(self.valid_until, min(partner.fresh_until, word.fresh_until))
            self.cycle, self.body, self.notes = cycle, word.body, (word.note, partner.note)
        if cycle == self.cycle:
            self.dissented_at.update((other, now) for other, each in said.items() if each.body != self.body)
        return carried and is_new
