"""The keys of a station file, format 1."""

from lc.files.shapes import KMH, METRES, SECONDS, Choice, Lined, ListOf, MapOf, Name, Number, Record, Shape, Version
from lc.station.hints import HINTS
from lc.station.model import END_KINDS, SIGNAL_KINDS

SPEED = Number(1, 600, KMH)
_RELEASE = Number(1, 3600, SECONDS)
_PLACE: dict[str, Shape] = {"track": Name(), "at": Number(0, 1_000_000, METRES)}
_FOR_SIGNALS = {"approach_release": _RELEASE}

TIMES = {
    "cycle": Number(0.02, 1, SECONDS),
    "telegram_timeout": Number(0.06, 5, SECONDS),
    "points_throw": Number(0.1, 60, SECONDS),
    "clear_delay": Number(0.1, 60, SECONDS),
    "arrival_release": _RELEASE,
    "emergency_release": _RELEASE,
    "crossing_close": Number(1, 120, SECONDS),
    "crossing_lead": Number(1, 120, SECONDS),
}

DEVICE_LISTS = {
    "signals": "signal",
    "points": "points",
    "sections": "section",
    "crossings": "crossing",
    "transponders": "transponder",
}

_TRACK = Record(
    {
        "from": Name(),
        "to": Name(),
        "length": Number(0.1, 1_000_000, METRES),
        "section": Name(),
        "name": Name(),
        "speed": SPEED,
    },
    required=("from", "to", "length", "section"),
)

_PRESETS = Record(
    {
        "alternative_routes": Choice(("best", "all")),
        **TIMES,
        "braking": Number(0.5, 6, {"km/h/s": 1.0}),
        **_FOR_SIGNALS,
        "kinds": Record({kind: Record(_FOR_SIGNALS) for kind in SIGNAL_KINDS}),
        "signals": MapOf(Record(_FOR_SIGNALS), "signal"),
    }
)

STATION = Record(
    {
        "format": Version(1),
        "station": Name(),
        "line_speed": SPEED,
        "tracks": ListOf(_TRACK, "a track"),
        "points": MapOf(Record({"lever": Name()}), "points"),
        "diamonds": ListOf(Lined(Name()), "a diamond"),
        "ends": MapOf(Choice(END_KINDS), "end"),
        "signals": MapOf(
            Record({"kind": Choice(SIGNAL_KINDS), "at": Name(), "into": Name()}, ("kind", "at", "into")), "signal"
        ),
        "crossings": MapOf(Record({"over": ListOf(Record(_PLACE, ("track", "at")), "a place")}, ("over",)), "crossing"),
        "transponders": MapOf(
            Record({"signal": Name(), "kind": Choice(("long", "foot")), **_PLACE}, ("signal", "kind", "track", "at")),
            "transponder",
        ),
        "presets": _PRESETS,
        "drawing": HINTS,
        "field_controllers": MapOf(
            Record({key: ListOf(Lined(Name()), "a device") for key in DEVICE_LISTS}), "field controller"
        ),
    },
    required=("format", "station", "line_speed", "tracks", "ends", "signals"),
)
