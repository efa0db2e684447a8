"""How three channels agree on each cycle, with no master.

A channel's word to its peers is cyclic state: its *base* (the last result agreed), its *offer* (this
cycle's inputs as it has them), and its *endorsement* (the result that it worked out). A cycle goes:

    offer  →  merge two or three offers, work out the result, endorse it  →  a peer's is equal: commit

Only a commit commands the field, and a field controller needs two. Why is that never rolled back?
A channel commits only its latest endorsement, so both committers build every later endorsement on
that result or on a newer base. Any later result needs two endorsers, and one of them is a committer.

A cycle without a match is skipped. A channel that falls behind takes a peer's base, which comes with
the second endorser's seal (see `seals`). If it had started from the same state and inputs, and got
something else, it is faulty and takes itself out.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from lc.channel.cycle_timing import CycleTiming
from lc.channel.engine import Engine, Memory, merge
from lc.channel.joining import Joining, Way
from lc.channel.retained import LEASE_CYCLES, Lease
from lc.channel.seals import Seals
from protocol.link import NEVER
from protocol.payloads import NO_RESULT, NO_SEAL, Offer, PeerWord, Result, Standing
from protocol.port import Identity

FOLLOW_EVERY_MS = 5000


class Sample(NamedTuple):
    offer: Offer
    report_numbers: Mapping[int, int]  # by field controller: the report that the offer was made from


class Inputs(Protocol):
    def sample(self, now: int) -> Sample: ...

    def field_cycles(self, now: int) -> list[int]:
        """The last cycle that each field controller acted on; 0 for one that cannot say."""


class Heard(NamedTuple):
    word: PeerWord
    sent_at: int  # an estimate, on our clock
    fresh_until: int


@dataclass(frozen=True)
class Base:
    result: Result
    memory: Memory
    proof: bytes = NO_SEAL


@dataclass(frozen=True)
class Endorsement:
    result: Result
    memory: Memory
    inputs: Offer
    report_numbers: Mapping[int, int]
    at: int


class Agreement:
    def __init__(
        self,
        identity: Identity,
        engine: Engine,
        lease: Lease,
        inputs: Inputs,
        on_commit: Callable[[Endorsement], None],
        now: int,
    ) -> None:
        self.standing = Standing.JOINING
        self.cycle = 0
        self.base = Base(NO_RESULT, engine.empty)
        self.endorsed: Endorsement | None = None
        self.heard: dict[int, Heard] = {}
        self.seals = Seals(identity)
        self.committed_at = NEVER
        self.deadline = now
        self.lease = lease
        self.engine, self._inputs, self._on_commit = engine, inputs, on_commit
        self._cycle_ms = engine.station.presets.cycle_ms
        self._timeout_ms = identity.timeout_ms
        self._gather_ms = self._cycle_ms // 4
        self._patience_ms = identity.timeout_ms * 3 // 5
        self._empty_digest = engine.digest(engine.empty.serial)
        self._pace = CycleTiming(self._cycle_ms, now)
        self._joining = Joining(identity.timeout_ms, now)
        self._offer, self._report_numbers = Sample(Offer(engine.empty.image, ()), {})
        self._offered_at = self._spoke_at = self._followed_at = self._advanced_at = NEVER
        self._partnered_at: int | None = None
        self._wants_state = False
        self._news = True

    def advance(self, now: int) -> bool:
        """Do all that can be done now. True if the peers should be sent `word_for`."""
        voters = {
            peer: heard
            for peer, heard in self.heard.items()
            if now < heard.fresh_until and heard.word.standing is Standing.VOTING
        }
        if self.standing is not Standing.OUT:
            self._commit(voters, now)
            self._catch_up(voters, now)
        if self.standing is Standing.JOINING:
            self._join(now)
        if self.standing is not Standing.OUT and self.base.result.cycle:
            self._next_cycle(voters, now)
            self._endorse(voters, now)
            self._commit(voters, now)
        settled = self.base.result.cycle >= self.cycle or self.standing is not Standing.VOTING
        repeat_ms = self._cycle_ms * 5 // 4 if settled else self._cycle_ms // 2
        speak = self._news or not 0 <= now - self._spoke_at < repeat_ms
        if speak:
            self._news, self._spoke_at = False, now
        gathered_at = NEVER if self._partnered_at is None or self._done() else self._partnered_at + self._gather_ms
        self.deadline = min(at for at in (self._spoke_at + repeat_ms, self._pace.due_at, gathered_at) if at > now)
        return speak

    def word_for(self, peer: int) -> PeerWord:
        base = self.base
        endorsed = self.endorsed.result if self.endorsed and self.standing is Standing.VOTING else NO_RESULT
        asker = self.heard.get(peer)
        asked = asker and asker.word.wants_state and asker.word.base.cycle < base.result.cycle
        return PeerWord(
            self.standing,
            self._wants_state,
            self.cycle,
            base.result,
            base.proof,
            self.seals.seal(base.result, peer),
            endorsed,
            self.seals.seal(endorsed, peer),
            self._offer,
            base.memory.snapshot if asked and self.standing is Standing.VOTING else b"",
        )

    def _done(self) -> bool:
        """There is nothing more to endorse in this cycle."""
        return max(self.base.result.cycle, self.endorsed.result.cycle if self.endorsed else 0) >= self.cycle

    def _commit(self, voters: dict[int, Heard], now: int) -> None:
        mine = self.endorsed
        if not mine or mine.result.cycle <= self.base.result.cycle or self.standing is not Standing.VOTING:
            return
        for word, _, _ in voters.values():
            if mine.result in (word.endorsed, word.base):
                proof = word.endorsed_seal if word.endorsed == mine.result else word.base_seal
                self.base = Base(mine.result, mine.memory, proof)
                self._advanced_at = now
                # A match that comes late is still the state to build on, but its inputs are too old to act on.
                if now - mine.at <= self._patience_ms:
                    self.committed_at = now
                    self._on_commit(mine)
                return

    def _catch_up(self, voters: dict[int, Heard], now: int) -> None:
        wanted = False
        for peer, (word, _, _) in voters.items():
            if word.base.cycle <= self.base.result.cycle:
                continue
            if word.base.digest == self._empty_digest:
                # Empty memory is always safe, so it needs no seal. But one channel must not force it on two.
                if now - self._advanced_at > 4 * self._timeout_ms and self.standing is Standing.VOTING:
                    self._adopt(Base(word.base, self.engine.empty), now)
            elif self.seals.proves(word.base_proof, word.base, peer):
                wanted |= not self._take_sealed(word, now)
        self._news |= wanted and not self._wants_state
        self._wants_state = wanted

    def _take_sealed(self, word: PeerWord, now: int) -> bool:
        mine = self.endorsed
        if mine and mine.result == word.base:
            memory: Memory | None = mine.memory
            self._joining.matches += 1
        elif mine and mine.result[:2] == word.base[:2]:
            self.standing, self._news = Standing.OUT, True
            return True
        else:
            memory = self.engine.restore(word.state, word.base.digest) if word.state else None
        if memory is not None:
            self._advanced_at = now
            self._adopt(Base(word.base, memory, word.base_seal), now)
        return memory is not None

    def _adopt(self, base: Base, now: int) -> None:
        self.base = base
        if base.result.cycle > self.cycle:
            self.cycle = base.result.cycle
            self._pace.hold(now)

    def _has_state(self, word: PeerWord) -> bool:
        return word.standing is Standing.VOTING and word.base.digest != self._empty_digest

    def _join(self, now: int) -> None:
        words = [heard.word for heard in self.heard.values() if now < heard.fresh_until]
        bases = [word.base.cycle if self._has_state(word) else None for word in words]
        field = self._inputs.field_cycles(now)
        field_cycle = max(field) if all(field) else None
        way = self._joining.way(self.base.result.cycle, bases, field_cycle, self.lease.trusted, now)
        if way is None:
            return
        if way is Way.ALONGSIDE:
            self.committed_at = now
        else:
            # No running peer shows how far this channel's former life got, so go past all that it could have.
            seen = max(self.cycle, *field, *(word.cycle for word in words))
            self.cycle = max(seen, self.lease.inherited if self.lease.trusted else seen + LEASE_CYCLES) + 1
            self._offered_at, self._partnered_at = NEVER, None
        if way is Way.EMPTY:
            self.base = Base(Result(self.cycle, NO_SEAL, self._empty_digest), self.engine.empty)
        self.standing, self.endorsed, self._news = Standing.VOTING, None, True

    def _next_cycle(self, voters: dict[int, Heard], now: int) -> None:
        ahead = sorted(heard.word.cycle for heard in voters.values() if heard.word.cycle > self.cycle)
        if len(ahead) == 2:
            self._start(ahead[0], now)
        elif now >= self._pace.due_at and not self._awaits_match(voters, now):
            if ahead and self.base.result.cycle < self.cycle:
                self._start(ahead[0], now)
            elif ahead and ahead[0] > self.cycle + 1 and now - self._followed_at >= FOLLOW_EVERY_MS:
                # A peer that resumed far ahead can only vote if it is followed.
                self._followed_at = now
                self._start(ahead[0], now)
            elif self._done():
                self._start(self.cycle + 1, now)

    def _awaits_match(self, voters: dict[int, Heard], now: int) -> bool:
        """On a slow network the answer may take longer than a cycle."""
        mine = self.endorsed
        if not mine or mine.result.cycle != self.cycle or self.base.result.cycle >= self.cycle:
            return False
        answered = any(max(word.endorsed.cycle, word.cycle - 1) >= self.cycle for word, _, _ in voters.values())
        return not answered and now - mine.at < self._patience_ms

    def _start(self, cycle: int, now: int) -> None:
        self.cycle, self._partnered_at, self._offered_at = cycle, None, NEVER
        self._pace.start(now)

    def _endorse(self, voters: dict[int, Heard], now: int) -> None:
        if self._done():
            return
        voting = self.standing is Standing.VOTING
        if not 0 <= now - self._offered_at < self._cycle_ms:
            self._offer, self._report_numbers = self._inputs.sample(now)
            self._offered_at = now
            if voting and now - self.committed_at > self._timeout_ms:
                # The field may have gone restrictive meanwhile, and the logic must know of it.
                self._offer = self._offer._replace(image=self.engine.empty.image)
            self._news |= voting
        recent = [heard for heard in voters.values() if now - heard.sent_at < self._patience_ms]
        partners = [heard for heard in recent if heard.word.cycle == self.cycle]
        if not partners:
            return
        if self._partnered_at is None:
            self._partnered_at = now
            self._pace.partner_started(min(heard.sent_at for heard in partners))
        if self._wants_state and all(heard.word.base != self.base.result for heard in partners):
            return
        # Two equal offers decide the merge, so the third is awaited only when they differ.
        decided = len(partners) == len(voters) or (voting and partners[0].word.offer == self._offer)
        if not decided and now < self._partnered_at + self._gather_ms:
            return
        if voting and not self.lease.covers(self.cycle):
            return
        # A late peer's last offer still breaks a tie. A silent channel's own is not among its peers' inputs.
        offers = [heard.word.offer for heard in recent]
        inputs = merge([self._offer, *offers] if voting or len(offers) < 2 else offers)
        memory = self.engine.step(self.base.memory, inputs)
        basis = self.engine.digest(self.base.result.digest + inputs.image + repr(inputs.orders).encode())
        result = Result(self.cycle, basis, self.engine.digest(memory.serial))
        self.endorsed = Endorsement(result, memory, inputs, self._report_numbers, now)
        self._news |= voting
