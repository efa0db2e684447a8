"""The keys of a station file, format 1."""

from lc.files.shapes import (
    KMH,
    METRES,
    SECONDS,
    Choice,
    Flag,
    Lined,
    ListOf,
    MapOf,
    Name,
    Number,
    Record,
    Shape,
    Version,
)
from lc.station.accepted import ACCEPT
from lc.station.equipment import EQUIPMENT
from lc.station.hints import HINTS
from lc.station.lineside import LINESIDE
from lc.station.model import END_KINDS, SIGNAL_KINDS
from lc.station.presets_file import PRESETS
from lc.station.settings import ASPECT_ORDER
from protocol.devices import DEVICE_KINDS, traits

SPEED = Number(1, 600, KMH)
_PLACE: dict[str, Shape] = {"track": Name(), "at": Number(0, 1_000_000, METRES)}

# A cab signal is sent through its section's own controller.
DEVICE_LISTS = {traits(kind).plural: kind for kind in DEVICE_KINDS if kind != "cab"}

_TRACK = Record(
    {
        "from": Name(),
        "to": Name(),
        "length": Number(0.1, 1_000_000, METRES),
        "section": Name(),
        "name": Name(),
        "speed": SPEED,
        "gradient": Number(-100, 100, {"‰": 1.0, "%": 10.0}),
    },
    required=("from", "to", "length", "section"),
)

_SIGNAL = Record(
    {
        "kind": Choice(SIGNAL_KINDS),
        "at": Name(),
        "into": Name(),
        "lamps": Number(3, 5, whole=True),
        "aspects": ListOf(Choice(ASPECT_ORDER), "an aspect"),
        "indicator": Choice(("three-way", "multi-route")),
    },
    ("kind", "at", "into"),
)
_OVER = Record({**_PLACE, "down": Choice(("to", "from"))}, ("track", "at"))
_CROSSING = Record(
    {"over": ListOf(_OVER, "a place"), **dict.fromkeys(("obstacle_detector", "direction_indicators", "timed"), Flag())},
    ("over",),
)
_TRANSPONDER = Record(
    {
        "signal": Name(),
        "kind": Choice(("long", "foot", "false-start", "speed-check", "p")),
        **_PLACE,
        "special": Flag(),
        "timer": Number(1, 600, SECONDS),
        "speed": SPEED,
    },
    ("signal", "kind", "track", "at"),
)

STATION = Record(
    {
        "format": Version(1),
        "station": Name(),
        "line_speed": SPEED,
        "tracks": ListOf(_TRACK, "a track"),
        "points": MapOf(Record({"lever": Name(), "derailer": Flag()}), "points"),
        "diamonds": ListOf(Lined(Name()), "a diamond"),
        "ends": MapOf(Choice(END_KINDS), "end"),
        "signals": MapOf(_SIGNAL, "signal"),
        "crossings": MapOf(_CROSSING, "crossing"),
        "transponders": MapOf(_TRANSPONDER, "transponder"),
        **EQUIPMENT,
        **LINESIDE,
        "presets": PRESETS,
        "accept": ACCEPT,
        "drawing": HINTS,
        "field_controllers": MapOf(
            Record({key: ListOf(Lined(Name()), "a device") for key in DEVICE_LISTS}), "field controller"
        ),
    },
    required=("format", "station", "line_speed", "tracks", "ends", "signals"),
)
