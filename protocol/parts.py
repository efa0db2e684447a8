"""A payload that is too long for one Ethernet frame goes in parts, each a whole safety telegram.

Every part carries the digest of the whole. The receiver keeps the last part that it had in each place, and takes the
payload as soon as those give that digest. Cyclic state hardly changes, so only the loss of a part that has changed
loses the payload, however long that is.
"""

import contextlib
import hashlib

from construct import Bytes, Int8ub, Int16ub, Int64ub, Struct

from protocol.layout import BLOB, Layout, MalformedError
from protocol.telegram import HEADER_SIZE, TRAILER_SIZE

# Ethernet's 1,500 bytes, less the headers of IPv6 and UDP.
FRAME_BYTES = 1452
FRAME_PAYLOAD = (FRAME_BYTES - HEADER_SIZE - TRAILER_SIZE) // 2
MAX_PARTS = 1024
_DIGEST_SIZE = 16

PART = Layout(
    Struct(
        "kind" / Int8ub,  # of the whole
        "first" / Int64ub,  # the sequence number of its first part
        "index" / Int16ub,
        "count" / Int16ub,
        "digest" / Bytes(_DIGEST_SIZE),
        "piece" / BLOB,
    )
)
PIECE_BYTES = FRAME_PAYLOAD - len(PART.pack(0, 0, 0, 0, bytes(_DIGEST_SIZE), b""))


def _digest(payload: bytes) -> bytes:
    return hashlib.blake2b(payload, digest_size=_DIGEST_SIZE).digest()


def split(kind: int, payload: bytes, first: int) -> list[bytes]:
    pieces, digest = [payload[at : at + PIECE_BYTES] for at in range(0, len(payload), PIECE_BYTES)], _digest(payload)
    if len(pieces) > MAX_PARTS:
        raise ValueError(f"a payload of {len(payload)} bytes is over the limit of {MAX_PARTS * PIECE_BYTES}")
    return [PART.pack(kind, first, index, len(pieces), digest, piece) for index, piece in enumerate(pieces)]


class Assembly:
    """For one link."""

    def __init__(self) -> None:
        self._pieces: dict[int, bytes] = {}
        self._taken = (0, b"")
        self._newest = (0, 0, b"")

    def lacks(self, part: bytes, last_sequence: int) -> bool:
        """A part that comes late, by the other network, is of use only to the newest payload on the link."""
        with contextlib.suppress(MalformedError):
            _, first, _, count, digest, _ = PART.unpack(part)
            is_newest = (first, count, digest) == self._newest and first <= last_sequence < first + count
            return is_newest and (first, digest) != self._taken
        return False

    def add(self, part: bytes) -> tuple[int, bytes] | None:
        """The kind and the payload, the first time that this part's whole is complete."""
        kind, first, index, count, digest, piece = PART.unpack(part)
        if not index < count <= MAX_PARTS or len(piece) > PIECE_BYTES:
            raise MalformedError("not a part")
        self._pieces[index], self._newest = piece, (first, count, digest)
        if (first, digest) == self._taken:
            return None
        payload = b"".join([self._pieces.get(each, b"") for each in range(count)])
        if _digest(payload) != digest:
            return None
        self._taken = first, digest
        return kind, payload
