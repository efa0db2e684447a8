"""Damaged and forged telegrams."""

import random

from protocol import telegram
from protocol.payloads import COMMAND, REPORT
from protocol.telegram import HEADER_SIZE, KEY_SIZE, MAC_SIZE, TRAILER_SIZE, Header, Kind

STRANGER = 0x7FFF


def flip_bits(data: bytes, rng: random.Random) -> bytes:
    damaged = bytearray(data)
    for bit in rng.sample(range(8 * len(data)), min(rng.randint(1, 8), 8 * len(data))):
        damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


def damage_inside(data: bytes, header: Header, key: bytes, keep_crc: bool, rng: random.Random) -> bytes:
    """Damage as the sender's own memory might, before the MAC was made."""
    body = bytearray(data[:-TRAILER_SIZE])
    at, bit = HEADER_SIZE + rng.randrange(header.length), 1 << rng.randrange(8)
    body[at] ^= bit
    if keep_crc:
        body += telegram.crc(bytes(body), header.configuration)
    else:
        body[at + header.length] ^= bit
        body += data[-TRAILER_SIZE:-MAC_SIZE]
    return bytes(body) + telegram.mac(bytes(body), key)


def forge(data: bytes, header: Header, source: int, rng: random.Random) -> bytes:
    """The next telegram of this link, made permissive, and right in all but its key."""
    payload = data[HEADER_SIZE : HEADER_SIZE + header.length]
    fixed = {Kind.COMMAND: COMMAND, Kind.REPORT: REPORT}.get(Kind(header.kind))
    if fixed:
        start = fixed.fixed_size + 2
        payload = payload[:start] + bytes([1]) * (len(payload) - start)
    forged = header._replace(source=source, sequence=header.sequence + 1)
    return telegram.encode(forged, payload, header.configuration, rng.randbytes(KEY_SIZE))


def noise(like: bytes, rng: random.Random) -> bytes:
    """Random bytes, half the time behind a real header so that they get past the first checks."""
    if rng.random() < 0.5:
        return like[:HEADER_SIZE] + rng.randbytes(max(len(like) - HEADER_SIZE, 0))
    return rng.randbytes(rng.randrange(300))
