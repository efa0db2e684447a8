"""The kinds of field device, and what a telegram says about one: a byte each way, of which zero is restrictive.

Code that differs by kind is a `match` that ends in `assert_never`. Add a name to `DeviceKind`, and mypy lists the rest.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, assert_never, get_args

DeviceKind = Literal[
    "signal", "points", "section", "crossing", "transponder", "detector", "indicator", "stop_point", "cab"
]
DEVICE_KINDS: tuple[DeviceKind, ...] = get_args(DeviceKind)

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


class Traits(NamedTuple):
    """What the files, the trace and the operator's tools need to know of a kind of device."""

    plural: str  # its key under a field controller's `io`
    states: tuple[str, ...]  # as in the trace; none for a display, which shows one of its own legends
    reading_at_rest: int  # when it is healthy, and no train or route is about
    without_power: str = ""  # its state when its field controller is off, if that is known
    holds_losses: bool = False  # a bit of its reading that drops, however briefly, is held until the logic has seen it
    can_fail: bool = True  # by a scenario's `fail`


def traits(kind: DeviceKind) -> Traits:
    match kind:
        case "signal":
            return Traits("signals", (*ASPECTS.values(), "dark"), LIT | LAMPS_GOOD | SHOWS_NO_PROCEED, "dark")
        case "points":
            return Traits("points", ("normal", "reverse", "moving", "unknown"), LIES_NORMAL, holds_losses=True)
        case "section":
            return Traits("sections", ("clear", "occupied"), TRACK_CLEAR | WATCHED)
        case "crossing":
            return Traits("crossings", ("open", "warning", "closed", "fault"), HEALTHY, "fault", holds_losses=True)
        case "transponder":
            return Traits("transponders", ("warn", "clear"), 0, "warn")
        case "detector":
            return Traits("detectors", ("normal", "tripped"), IN_ORDER, holds_losses=True)
        case "indicator":
            return Traits("indicators", (), IN_ORDER)
        case "stop_point":
            return Traits("stop_points", (), IN_ORDER, can_fail=False)
        case "cab":
            return Traits("cab_signals", (), IN_ORDER, "none")
        case _:
            assert_never(kind)


def device_kind(text: str) -> DeviceKind | None:
    """For a kind in the trace, which may also be a route, a channel or the like."""
    return next((kind for kind in DEVICE_KINDS if kind == text), None)


class Device(NamedTuple):
    kind: DeviceKind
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
