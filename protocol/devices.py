"""What a telegram says about a device: one byte each way. Zero is the restrictive value of both."""

from dataclasses import dataclass
from typing import NamedTuple

# Set by the channel on every byte of a fresh report.
REPORTED = 0x80

# Signal: commands are abstract aspects; the field controller knows its own lamps.
STOP, CAUTION_25, CAUTION, REDUCED, CLEAR, SHUNT = range(6)
ASPECTS = {STOP: "R", CAUTION_25: "YY", CAUTION: "Y", REDUCED: "YG", CLEAR: "G", SHUNT: "proceed"}
LIT, SHOWS_PROCEED, SHOWS_NO_PROCEED, LAMPS_GOOD = 1, 2, 4, 64
SHOWS_AT_LEAST = {"Y": 8, "YG": 16, "G": 32}

# Points. A command of zero leaves them where they are.
DRIVE_NORMAL, DRIVE_REVERSE = 1, 2
LIES_NORMAL, LIES_REVERSE = 1, 2

# Section. The command tells the field controller that the logic has seen the occupancy.
OCCUPANCY_SEEN = 1
TRACK_CLEAR = 1
WATCHED = 2  # down while the controller cannot say what passed when it was off

# Crossing.
ROAD_OPEN = 1
BARRIERS_DOWN, HEALTHY = 1, 2

# Transponder.
NO_WARNING = 1

# A link to a neighbouring controller has three bytes, and the same words go each way.
CAB_WORDS = tuple(f"CAB{number}" for number in range(1, 8))
LINK_BITS = (
    {"CLEAR": 1, "APPROACH": 2, "ASKS": 4, "GIVES": 8, "THROUGH": 16},
    {"YY": 1, "Y": 2, "YG": 4, "G": 8, "VACANT": 16, "IDLE": 32, "SHUT": 64},
    {word: 1 << bit for bit, word in enumerate(CAB_WORDS)},
)
LINK_WORDS = tuple(word for byte in LINK_BITS for word in byte)

# Detector; and indicator, stop point or cab signal, whose command is the number of a legend.
IN_ORDER = 1


class Device(NamedTuple):
    kind: str  # as in the trace
    name: str


@dataclass(frozen=True)
class Wiring:
    """A field controller and its devices, in the order of their bytes."""

    id: int
    name: str
    devices: tuple[Device, ...]


_MARKED = bytes(value | REPORTED for value in range(256))


def mark_reported(readings: bytes) -> bytes:
    return readings.translate(_MARKED)
