"""Every pattern of loss and crash, for a few cycles, on the real agreement code.

Time moves in beats, three a cycle: offers are made, then heard, then endorsements are heard. For the
first cycles, each word between the channels is lost or not, and so is each beat's command to the field.
Then every set of channels crashes and restarts, with each channel in turn cut off or none, and the
run goes on without loss until all is settled.

The logic is replaced by a ledger of the inputs that it has taken, and the three channels are given
different inputs, so that any two results that differ, and any roll-back, show.
"""

import copy
import hashlib
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, NamedTuple, cast

from lc.channel.agreement import Agreement, Endorsement, Heard, Sample
from lc.channel.engine import Engine, Memory
from lc.channel.retained import Lease
from lc.logic.evaluate import State
from lc.station.model import Presets
from lc.testbed.rigs.virtual import MemoryStore
from protocol.payloads import DIGEST_SIZE, Offer, PeerWord, Standing
from protocol.port import CHANNEL_NAMES, Identity
from protocol.vote import Vote, Word

# The shortest timeout allowed, which keeps the waits after a crash short.
PRESETS = Presets(telegram_timeout_s=0.3)
CYCLE_MS = PRESETS.cycle_ms
BEATS_MS = (0, 30, 60)
WARM_UP_CYCLES = 14
SETTLE_CYCLES = 45
_EMPTY = b"\0"
# An input from before the loss begins, so that an old state can be told from empty memory.
_WARM = b"\x80"
_IDS = tuple(CHANNEL_NAMES)


class _Ledger:
    """Stands in for the engine. Its memory is every non-zero input so far."""

    def __init__(self) -> None:
        self.station = self
        self.presets = PRESETS
        self.empty = self._memory(b"")

    def _memory(self, entries: bytes) -> Memory:
        return Memory(State(entries, {}), b"\0")

    def digest(self, data: bytes) -> bytes:
        return hashlib.blake2b(data, digest_size=DIGEST_SIZE).digest()

    def step(self, memory: Memory, inputs: Offer) -> Memory:
        return self._memory((memory.relays.values or b"\0") + inputs.image.strip(b"\0"))

    def restore(self, snapshot: bytes, digest: bytes) -> Memory | None:
        serial = zlib.decompress(snapshot)
        return self._memory(serial[: serial.rindex(b"\0")]) if self.digest(serial) == digest else None


class _Node(NamedTuple):
    """One channel between beats."""

    agreement: Agreement
    words: dict[int, PeerWord]
    commit: tuple[int, bytes] | None  # the cycle and ledger that it has just commanded
    endorsed: frozenset[tuple[int, bytes]]  # over all its lives, in the cycles that matter


@dataclass
class Findings:
    states: int = 0
    patterns: int = 0
    violations: int = 0
    first_violation: str = ""


_Field = tuple[int, bytes, frozenset[tuple[int, int, bytes]]]
"""The cycle and ledger last acted on, and the commands (channel, cycle, ledger) that await a partner."""
_World = tuple[int, int, int, _Field, tuple[int, int]]
"""Three nodes, the field, and the channel that is cut off with the number that crashed."""


class Explorer:
    def __init__(self, cycles: int, crashes: bool = True) -> None:
        self.findings = Findings()
        self._cycles, self._with_crashes = cycles, crashes
        self._ledger = cast(Engine, _Ledger())
        self._nodes: list[_Node] = []
        self._numbers: dict[bytes, int] = {}
        self._moves: dict[tuple[Any, ...], int] = {}
        self._image, self._field_cycle = b"\0", 0
        self._acted_before = 0
        self._commits: list[Endorsement] = []

    def sample(self, now: int) -> Sample:
        return Sample(Offer(self._image, ()), {})

    def field_cycles(self, now: int) -> list[int]:
        return [self._field_cycle]

    def run(self, on_beat: Callable[[], None] = lambda: None) -> Findings:
        """Stops at the first beat with a violation."""
        a, b, c = (self._boot(channel, None, 0) for channel in _IDS)
        worlds: dict[_World, int] = {(a, b, c, (0, b"", frozenset()), (0, 0)): 1}
        lossy = range(WARM_UP_CYCLES, WARM_UP_CYCLES + self._cycles)
        for cycle, beat_ms in product(range(lossy.stop + SETTLE_CYCLES), BEATS_MS):
            now = cycle * CYCLE_MS + beat_ms
            if cycle == lossy.stop and beat_ms == 0:
                self._acted_before = max(field[0] for *_, field, _ in worlds)
                worlds = self._merged(self._crashes(worlds, now)) if self._with_crashes else worlds
                self.findings.patterns = sum(worlds.values())
            elif cycle > lossy.stop and beat_ms == 0:
                worlds = {world: patterns for world, patterns in worlds.items() if self._amiss(world)}
            worlds = self._merged(self._beat(worlds, now, cycle in lossy, cycle - lossy.start))
            self._moves.clear()
            self._numbers.clear()
            self.findings.states += len(worlds)
            on_beat()
            if self.findings.violations:
                return self.findings
        for world in worlds:
            self._violation(self._amiss(world))
        return self.findings

    def _amiss(self, world: _World) -> str:
        """What has yet to come right."""
        *numbers, (acted, ledger, _), (cut, crashed) = world
        channels = [self._nodes[n].agreement for channel, n in zip(_IDS, numbers, strict=True) if channel != cut]
        if acted <= self._acted_before:
            return "the field is never commanded again"
        if ledger == _EMPTY and crashed + bool(cut) <= 1:
            return "one fault has cost the station its memory"
        if any(each.standing is not Standing.VOTING or each.base.result.cycle < acted - 1 for each in channels):
            return "a channel never catches up and votes"
        return ""

    def _merged(self, worlds: Iterator[tuple[_World, int]]) -> dict[_World, int]:
        merged: dict[_World, int] = {}
        for world, patterns in worlds:
            merged[world] = merged.get(world, 0) + patterns
        return merged

    def _violation(self, words: str) -> None:
        self.findings.violations += bool(words)
        self.findings.first_violation = self.findings.first_violation or words

    def _boot(self, channel: int, former: _Node | None, now: int) -> int:
        keys = {peer: bytes([channel + peer]) * 32 for peer in _IDS if peer != channel}
        store = MemoryStore()
        store.data = former.agreement.lease.store.read() if former else None
        identity = Identity(channel, 1, b"", keys, PRESETS.timeout_ms)
        agreement = Agreement(identity, self._ledger, Lease(store, channel, b""), self, self._commits.append, now)
        return self._number(_Node(agreement, {}, None, former.endorsed if former else frozenset()))

    def _number(self, node: _Node) -> int:
        """Equal nodes get one number. The key holds everything that the agreement code keeps."""
        parts = {name: getattr(value, "__dict__", value) for name, value in vars(node.agreement).items()}
        kept = {name: part for name, part in parts.items() if name not in ("_engine", "_inputs", "_on_commit")}
        kept |= {"lease": (node.agreement.lease.ceiling, node.agreement.lease.inherited), "base": node.agreement.base}
        kept |= {"endorsed": node.agreement.endorsed, "heard": sorted(node.agreement.heard.items())}
        key = hashlib.blake2b(repr((kept, node.commit, sorted(node.endorsed))).encode(), digest_size=16).digest()
        number = self._numbers.setdefault(key, len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append(node)
        return number

    def _crashes(self, worlds: dict[_World, int], now: int) -> Iterator[tuple[_World, int]]:
        restarted: dict[int, int] = {}
        for (*nodes, field, _), patterns in worlds.items():
            for channel, node in zip(_IDS, nodes, strict=True):
                if node not in restarted:
                    restarted[node] = self._boot(channel, self._nodes[node], now)
            for (a, b, c), cut in product(product(*((node, restarted[node]) for node in nodes)), (0, *_IDS)):
                crashed = sum(old != new for old, new in zip(nodes, (a, b, c), strict=True))
                yield (a, b, c, field, (cut, crashed)), patterns

    def _beat(self, worlds: dict[_World, int], now: int, lossy: bool, index: int) -> Iterator[tuple[_World, int]]:
        fields: dict[tuple[Any, ...], _Field] = {}
        for (*nodes, field, fate), patterns in worlds.items():
            choices, cut = [], fate[0]
            for channel, node in zip(_IDS, nodes, strict=True):
                sent = [
                    (peer, word)
                    for peer, other in zip(_IDS, nodes, strict=True)
                    if now % CYCLE_MS and cut not in (peer, channel) and (word := self._nodes[other].words.get(channel))
                ]
                subsets = (
                    [s for size in range(len(sent) + 1) for s in combinations(sent, size)] if lossy else [tuple(sent)]
                )
                # Each pair of channels shares one bit, so every way of merging gives other inputs.
                image = bytes([(0b111 ^ 1 << channel - 1) | 8 << index]) if lossy else _WARM if index == -2 else b"\0"
                choices.append([self._move(node, heard, image, field[0], now) for heard in subsets])
            for a, b, c in product(*choices):
                commits = tuple(
                    self._nodes[each].commit if channel != cut else None
                    for channel, each in zip(_IDS, (a, b, c), strict=True)
                )
                if (field, commits) not in fields:
                    fields[field, commits] = self._field_after(field, commits)
                yield (a, b, c, fields[field, commits], fate), patterns
                if lossy and any(commits):
                    yield (a, b, c, field, fate), patterns

    def _move(
        self, number: int, heard: tuple[tuple[int, PeerWord], ...], image: bytes, field_cycle: int, now: int
    ) -> int:
        key = (number, heard, field_cycle)
        if key not in self._moves:
            before = self._nodes[number]
            agreement = copy.copy(before.agreement)
            for name in ("_pace", "_joining", "lease"):
                setattr(agreement, name, copy.copy(getattr(agreement, name)))
            agreement.lease.store = copy.copy(agreement.lease.store)
            agreement.heard = {peer: each for peer, each in agreement.heard.items() if now < each.fresh_until}
            agreement.heard |= {
                peer: Heard(word, now - now % CYCLE_MS, now + PRESETS.timeout_ms) for peer, word in heard
            }
            self._image, self._field_cycle = image, field_cycle
            self._commits.clear()
            agreement.advance(now)
            words = {peer: agreement.word_for(peer) for peer in agreement.seals.peers}
            result = next(iter(words.values())).endorsed
            endorsed = before.endorsed
            if result.cycle:
                if any(cycle == result.cycle and digest != result.digest for cycle, digest in endorsed):
                    self._violation(f"rule 2: a channel endorsed two results for cycle {result.cycle}")
                endorsed = endorsed | {(result.cycle, result.digest)} if image != b"\0" else endorsed
            commit = (self._commits[-1].result.cycle, self._commits[-1].memory.relays.values) if self._commits else None
            self._moves[key] = self._number(_Node(agreement, words, commit, endorsed))
        return self._moves[key]

    def _field_after(self, field: _Field, commits: tuple[tuple[int, bytes] | None, ...]) -> _Field:
        acted, ledger, waiting = field
        waiting |= {(channel, *commit) for channel, commit in zip(_IDS, commits, strict=True) if commit}
        # Commands never go stale here, which is the worst case for a roll-back.
        vote = Vote(PRESETS.timeout_ms)
        vote.cycle, vote.body, vote.valid_until = acted, ledger, 1
        for channel, cycle, entries in sorted(waiting, key=lambda command: command[1]):
            # Empty memory locks everything, so it may follow any state.
            if vote.hear(channel, cycle, Word(entries, 1), 0):
                if sum((cycle, vote.body) == command[1:] for command in waiting) < 2:
                    self._violation(f"rule 3: the field acted on cycle {cycle} without two equal commands")
                if not vote.body.startswith(ledger) and vote.body != _EMPTY:
                    self._violation(f"rule 2: cycle {cycle} rolled back what the field had acted on in cycle {acted}")
                acted, ledger = cycle, vote.body
        if vote.dissented_at:
            self._violation("rule 2: two channels committed different results for one cycle")
        newest = max((cycle for _, cycle, _ in waiting), default=0)
        return acted, ledger, frozenset(each for each in waiting if acted < each[1] > newest - 4)
