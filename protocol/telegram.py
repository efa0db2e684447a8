"""The safety telegram (保安電文), version 1, and the checks that need no memory of the link.

    header | payload | inverse of the payload | CRC-32C | MAC

The CRC is seeded with the station's configuration hash, so units that were given different station
files cannot talk. The MAC is keyed BLAKE2b over all that precedes it, with one key for each link.
"""

import hashlib
import hmac
from collections.abc import Callable
from enum import IntEnum, StrEnum
from functools import lru_cache
from typing import NamedTuple

import crcmod.predefined
from construct import Int8ub, Int16ub, Int32ub, Int64ub, Struct

from protocol.layout import Layout

VERSION = 1
CRC_SIZE = 4
MAC_SIZE = 16
KEY_SIZE = 32
MAX_PAYLOAD = 32_000  # twice this, with the rest, fits a UDP datagram

HEADER = Layout(
    Struct(
        "version" / Int8ub,
        "kind" / Int8ub,
        "mode" / Int8ub,
        "configuration" / Int32ub,
        "source" / Int16ub,
        "destination" / Int16ub,
        "sequence" / Int64ub,
        "boot" / Int64ub,
        "stamp_ms" / Int64ub,
        "echo_boot" / Int64ub,
        "echo_stamp_ms" / Int64ub,
        "length" / Int16ub,
    )
)
HEADER_SIZE = HEADER.fixed_size
TRAILER_SIZE = CRC_SIZE + MAC_SIZE

_crc32c: Callable[[bytes, int], int] = crcmod.predefined.mkPredefinedCrcFun("crc-32c")
_INVERT = bytes(range(255, -1, -1))


class Kind(IntEnum):
    REPORT = 1  # field controller → channel
    COMMAND = 2  # channel → field controller
    PEER = 3  # channel → channel
    REQUEST = 4  # console → channel or field controller
    STATUS = 5  # channel or field controller → console
    PART = 6  # of a payload that is too long for one frame


class Mode(IntEnum):
    SERVICE = 0
    TEST = 1
    MAINTENANCE = 2


class Cause(StrEnum):
    """Why a telegram was rejected, in the order of the checks."""

    LENGTH = "length"
    VERSION = "version"
    CRC = "crc"
    CONFIGURATION = "configuration"
    INVERSE = "inverse"
    DESTINATION = "destination"
    SOURCE = "source"
    MAC = "mac"
    SEQUENCE = "sequence"
    BOOT = "boot"
    AGE = "age"
    MODE = "mode"
    PAYLOAD = "payload"


class Header(NamedTuple):
    version: int
    kind: int
    mode: int
    configuration: int  # the seed of the CRC, so that a foreign station file can be told from noise
    source: int
    destination: int
    sequence: int
    boot: int  # drawn at random when the sender starts
    stamp_ms: int  # the sender's clock
    echo_boot: int  # the receiver's boot, as last heard; 0 if it has not been
    echo_stamp_ms: int  # the receiver's stamp as last heard, plus the time that the sender has held it
    length: int


def crc_seed(configuration_hash: bytes) -> int:
    return int.from_bytes(configuration_hash[:CRC_SIZE])


def crc(data: bytes, seed: int) -> bytes:
    return _crc32c(data, seed).to_bytes(CRC_SIZE)


def inverse(payload: bytes) -> bytes:
    return payload.translate(_INVERT)


@lru_cache(4096)
def _keyed(key: bytes, purpose: bytes) -> hashlib.blake2b:
    """Setting one up takes as long as a short telegram does."""
    return hashlib.blake2b(key=key, digest_size=MAC_SIZE, person=purpose)


def mac(data: bytes, key: bytes, purpose: bytes = b"telegram") -> bytes:
    keyed = _keyed(key, purpose).copy()
    keyed.update(data)
    return keyed.digest()


def encode(header: tuple[int, ...], payload: bytes, seed: int, key: bytes) -> bytes:
    if len(payload) > MAX_PAYLOAD:
        raise ValueError(f"a payload of {len(payload)} bytes is over the limit of {MAX_PAYLOAD}")
    data = HEADER.pack_fixed(*header) + payload + payload.translate(_INVERT)
    data += _crc32c(data, seed).to_bytes(CRC_SIZE)
    return data + mac(data, key)


def read_header(data: bytes) -> Header | Cause:
    if len(data) < HEADER_SIZE + TRAILER_SIZE:
        return Cause.LENGTH
    header = tuple.__new__(Header, HEADER.unpack_fixed(data))
    if header.version != VERSION:
        return Cause.VERSION
    if len(data) != HEADER_SIZE + 2 * header.length + TRAILER_SIZE:
        return Cause.LENGTH
    return header


def named_source(data: bytes) -> int:
    """What the header says, unchecked. 0 if it does not reach so far, or is no header."""
    is_header = data[:1] == bytes([VERSION])
    return Header._make(HEADER.unpack_fixed(data[:HEADER_SIZE].ljust(HEADER_SIZE, b"\0"))).source * is_header


def crc_holds(data: bytes, seed: int) -> bool:
    return _crc32c(data[:-TRAILER_SIZE], seed).to_bytes(CRC_SIZE) == data[-TRAILER_SIZE:-MAC_SIZE]


def mac_holds(data: bytes, key: bytes) -> bool:
    return hmac.compare_digest(mac(data[:-MAC_SIZE], key), data[-MAC_SIZE:])


def checked_payload(data: bytes, header: Header) -> bytes | None:
    """The payload, if its inverse agrees."""
    middle = HEADER_SIZE + header.length
    payload = data[HEADER_SIZE:middle]
    return payload if inverse(payload) == data[middle:-TRAILER_SIZE] else None
