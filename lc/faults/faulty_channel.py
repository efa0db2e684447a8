"""A channel that can be made to go wrong inside. Only a testbed runs it."""

import random
from dataclasses import replace

from lc.channel.agreement import Endorsement
from lc.channel.channel import Channel
from lc.channel.engine import Engine, Memory
from lc.channel.retained import Store
from lc.logic import names as n
from lc.logic.evaluate import State
from protocol import devices as d
from protocol.link import NEVER
from protocol.payloads import DIGEST_SIZE, Offer, PeerWord
from protocol.port import Datagram, Identity

INNER_KINDS = ("flip", "wrong-output", "two-faced", "drift", "step")
# A result that was already worked out, or is copied from a peer, would overwrite the bit before it was ever used.
FLIP_STICKS_MS = 1000
_PERMISSIVE = {"signal": d.CLEAR, "points": d.DRIVE_REVERSE}


class FaultyChannel(Channel):
    def __init__(self, identity: Identity, engine: Engine, store: Store, now: int) -> None:
        super().__init__(identity, engine, store, now)
        self._rng = random.Random(identity.boot)
        self._until = dict.fromkeys(INNER_KINDS, NEVER)
        self._true_now = now
        self._skew_ms, self._drift = 0.0, 0.0
        self._flipped = self.agreement.base
        self._permissive = bytes(_PERMISSIVE.get(device.kind, 1) for each in engine.wirings for device in each.devices)
        self._permissive += b"\x0f" * (engine.terminals.size - len(self._permissive))

    def go_wrong(self, kind: str, seconds: float, by: float, now: int) -> None:
        self._clock(now)
        self._until[kind] = now + round(1000 * seconds)
        if kind == "drift":
            self._drift = by
        elif kind == "step":
            self._skew_ms += 1000 * by
        elif kind == "flip":
            self._until[kind] = now + FLIP_STICKS_MS
            self._flip()
        self.deadline = now

    def _flip(self) -> None:
        """A route's hold on a section, since that is the memory on which safety rests."""
        base, slots = self.agreement.base, self.engine.machine.slots
        holds = [slot for name, slot in slots.items() if name.endswith(".RSR")] or [slots[n.READY]]
        values = bytearray(base.memory.relays.values)
        values[self._rng.choice([slot for slot in holds if not values[slot]] or holds)] ^= 1
        relays = State(bytes(values), base.memory.relays.timing)
        memory = Memory(relays, base.memory.image, base.memory.pulsed, base.memory.answers)
        self.agreement.base = self._flipped = replace(base, memory=memory)

    def _clock(self, now: int) -> int:
        if self._drift:
            self._skew_ms += self._drift * max(min(now, self._until["drift"]) - self._true_now, 0)
            self._drift = self._drift if now < self._until["drift"] else 0.0
        self._true_now = now
        return max(now + round(self._skew_ms), 0)

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        if not self._skew_ms and not self._drift:
            self._true_now = now
            return super().receive(data, now, network)
        deadline, own_now = self.deadline, self._clock(now)
        source = super().receive(data, own_now, network)
        self.deadline = deadline if self.deadline == deadline else now
        return source

    def poll(self, now: int) -> list[Datagram]:
        own_now = self._clock(now)
        out = super().poll(own_now)
        if now < self._until["flip"] and self.agreement.base is not self._flipped:
            self._flip()
        self.deadline = now + max(round((self.deadline - own_now) / (1 + self._drift)), 1)
        return out

    def commands(self, commit: Endorsement) -> bytes:
        return self._permissive if self._true_now < self._until["wrong-output"] else super().commands(commit)

    def word_for(self, peer: int) -> PeerWord:
        word = super().word_for(peer)
        if self._true_now >= self._until["two-faced"] or peer == self.agreement.seals.peers[0]:
            return word
        rng = self._rng
        lie = rng.randrange(4)
        if lie == 0:
            word = word._replace(cycle=max(word.cycle + rng.choice((-1, 1, 2)), 0))
        if lie == 1:
            word = word._replace(base=word.base._replace(cycle=word.base.cycle + 1))
        return word._replace(
            offer=Offer(rng.randbytes(len(word.offer.image)), ((rng.getrandbits(63), rng.randrange(50)),)),
            endorsed=word.endorsed._replace(digest=rng.randbytes(DIGEST_SIZE)) if lie > 1 else word.endorsed,
        )
