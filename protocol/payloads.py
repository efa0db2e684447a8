"""The payload of each kind of telegram."""

import json
from collections.abc import Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from construct import Bytes, Int8ub, Int32ub, Int64ub, Struct

from protocol.layout import BLOB, Layout, MalformedError

DIGEST_SIZE = 16
NO_SEAL = bytes(DIGEST_SIZE)
MAX_CYCLE = 1 << 62

REPORT = Layout(
    Struct(
        "number" / Int32ub,  # counts reports, so that a command can say which it answers
        "voted_cycle" / Int64ub,  # the last cycle acted on; 0 if none since start-up
        "dissent" / Int8ub,  # bit n: channel n lately differed from the vote
        "devices" / BLOB,
    )
)

COMMAND = Layout(
    Struct(
        "cycle" / Int64ub,  # 0 only keeps the link alive
        "report_number" / Int32ub,
        "devices" / BLOB,
    )
)

_DIGEST = Bytes(DIGEST_SIZE)
PEER = Layout(
    Struct(
        "standing" / Int8ub,
        "wants_state" / Int8ub,
        "leaving" / Int8ub,
        "cycle" / Int64ub,
        "base_cycle" / Int64ub,
        "base_basis" / _DIGEST,
        "base_digest" / _DIGEST,
        "base_proof" / _DIGEST,
        "base_seal" / _DIGEST,
        "endorsed_cycle" / Int64ub,
        "endorsed_basis" / _DIGEST,
        "endorsed_digest" / _DIGEST,
        "endorsed_seal" / _DIGEST,
        "image" / BLOB,
        "orders" / BLOB,
        "state" / BLOB,
    )
)

ORDER = Layout(Struct("id" / Int64ub, "request" / Int32ub))

STATUS = Layout(
    Struct(
        "cycle" / Int64ub,  # of `relays`; 0 if there are none
        "relays" / BLOB,  # zlib: the logic's fingerprint, then one byte a relay
        "details" / BLOB,  # a JSON object; nothing in it is vital
    )
)


class Standing(IntEnum):
    JOINING = 0
    VOTING = 1
    OUT = 2


class Result(NamedTuple):
    """What a channel made of a cycle. `basis` hashes the state and inputs that it started from."""

    cycle: int
    basis: bytes
    digest: bytes


NO_RESULT = Result(0, NO_SEAL, NO_SEAL)


class Offer(NamedTuple):
    """A cycle's inputs as one channel has them: every device's byte, and the operators' orders."""

    image: bytes
    orders: tuple[tuple[int, int], ...]


class PeerWord(NamedTuple):
    standing: Standing
    wants_state: bool
    cycle: int
    base: Result
    base_proof: bytes
    base_seal: bytes
    endorsed: Result
    endorsed_seal: bytes
    offer: Offer
    state: bytes = b""
    leaving: bool = False  # it has been asked to reset, and will unless a peer is leaving too

    def pack(self) -> bytes:
        orders = b"".join(ORDER.pack(*order) for order in self.offer.orders)
        head = (self.standing, self.wants_state, self.leaving, self.cycle)
        results = (*self.base, self.base_proof, self.base_seal, *self.endorsed, self.endorsed_seal)
        return PEER.pack(*head, *results, self.offer.image, orders, self.state)

    @staticmethod
    def unpack(payload: bytes) -> "PeerWord":
        standing, wants_state, leaving, cycle, *results, image, orders, state = PEER.unpack(payload)
        base, endorsed, size = Result(*results[:3]), Result(*results[5:8]), ORDER.fixed_size
        if standing > Standing.OUT or max(cycle, base.cycle, endorsed.cycle) > MAX_CYCLE or len(orders) % size:
            raise MalformedError("a field is out of range")
        offer = Offer(image, tuple(ORDER.unpack_fixed(orders, at) for at in range(0, len(orders), size)))
        proof, seal, endorsed_seal = results[3], results[4], results[8]
        return PeerWord(
            Standing(standing),
            bool(wants_state),
            cycle,
            base,
            proof,
            seal,
            endorsed,
            endorsed_seal,
            offer,
            state,
            bool(leaving),
        )


def pack_details(details: Mapping[str, object]) -> bytes:
    return json.dumps(details, separators=(",", ":"), ensure_ascii=False).encode()


def unpack_details(payload: bytes) -> dict[str, Any]:
    try:
        details = json.loads(payload)
    except (ValueError, RecursionError):
        raise MalformedError("not JSON") from None
    if not isinstance(details, dict):
        raise MalformedError("not a JSON object")
    return details
