"""The `presets` key of a station file."""

from collections.abc import Collection, Mapping
from typing import Any

from lc.files.problems import Problems
from lc.files.shapes import METRES, SECONDS, Choice, Entries, Flag, ListOf, MapOf, Name, Number, Record, Shape
from lc.station.model import NORMAL, REVERSE, SIGNAL_KINDS, Presets
from lc.station.settings import ASPECT_ORDER, Answers, Levels

# Under these, road users would have too little time.
LEAST_CLOSE_S, LEAST_LEAD_S = 10, 15

_RELEASE = Number(1, 3600, SECONDS)
_DELAY = Number(0, 3600, SECONDS)
_DETECTION = Choice(("track-circuit", "check-in"))
_POSITIONS = MapOf(Choice((NORMAL, REVERSE)), "lever")
_TIMES: dict[str, Shape] = {
    "cycle": Number(0.02, 1, SECONDS),
    "telegram_timeout": Number(0.06, 5, SECONDS),
    "points_throw": Number(0.1, 60, SECONDS),
    "clear_delay": Number(0.1, 60, SECONDS),
    "emergency_release": _RELEASE,
    "crossing_close": Number(LEAST_CLOSE_S, 120, SECONDS),
    "crossing_lead": Number(LEAST_LEAD_S, 120, SECONDS),
}
_AT_ANY_LEVEL: dict[str, Shape] = {
    "approach_release": _RELEASE,
    "approach_locking": Choice(("approach", "stick")),
    "overlap": Number(0, 2000, METRES),
    "overlap_locking": Choice(("points", "track", "clear")),
    "overlap_release": _DELAY,
    "shunting_indicator": Flag(),
    "closed_circuit": Flag(),
    "aspect_delay": _DELAY,
    "aspect_delay_when": Choice(("always", "train-waiting")),
    "release": Choice(("each-section", "at-points", "whole")),
    "arrival_release": _RELEASE,
    "turn_back": Flag(),
    "flank_protection": Choice(("listed", "found")),
    "central": Flag(),
}
_FOR_ONE: dict[str, Shape] = {
    **_AT_ANY_LEVEL,
    "early_release": _DELAY,
    "flank": _POSITIONS,
    "flank_signals": ListOf(Name(), "a signal"),
    "fouling": ListOf(Name(), "a section"),
    "sequence": MapOf(Choice(ASPECT_ORDER[1:]), "aspect"),
}
_FOR_A_ROUTE: dict[str, Shape] = {
    **_FOR_ONE,
    "via": _POSITIONS,
    "past": Name(),
    "rivals": ListOf(Name(limit=220), "a route"),
    "overlap_path": _POSITIONS,
    "overlap_route": Name(limit=220),
    "indication": Name(),
    "stops_in": Name(),
    "provided": Flag(),
    "default_way": Flag(),
}
_FOR_THE_STATION: dict[str, Shape] = {
    "alternative_routes": Choice(("best", "all")),
    **_TIMES,
    "braking": Number(0.5, 6, {"km/h/s": 1.0}),
    "acceleration": Number(0.2, 6, {"km/h/s": 1.0}),
    "detection": _DETECTION,
    "detection_loss": _RELEASE,
    "crossing_open": Number(0, 300, SECONDS),
    "clearance": Number(0, 200, METRES),
}
PRESETS = Record(
    {
        **_FOR_THE_STATION,
        **_AT_ANY_LEVEL,
        "kinds": Record({kind: Record(_AT_ANY_LEVEL) for kind in SIGNAL_KINDS}),
        "signals": MapOf(Record({**_FOR_ONE, "approach_from": Name(), "ends_main_routes": Flag()}), "signal"),
        "routes": MapOf(Record(_FOR_A_ROUTE), "route", limit=220),
        "sections": MapOf(Record({"release_delay": _DELAY, "detection": _DETECTION}), "section"),
    }
)


def read_presets(entry: Entries, known: Mapping[str, Collection[str]], problems: Problems) -> Presets:
    """`known` has the names of the signals, sections and levers. Routes are checked when they are found."""

    def answers(level: Entries | None, keys: Collection[str] | None = None) -> Answers:
        given = {
            key: value for key, value in (level or {}).items() if value is not None and key in (keys or level or ())
        }
        named: dict[str, tuple[str, ...]] = {
            "lever": ("flank", "overlap_path", "via"),
            "section": ("fouling", "approach_from", "stops_in"),
        }
        named["signal"] = ("flank_signals", "past")
        for noun, key in ((noun, key) for noun, listed in named.items() for key in listed if key in given):
            for name in [given[key]] if isinstance(given[key], str) else given[key]:
                if level and name not in known[noun]:
                    problems.unknown(level.line_of(key), noun, name, known[noun])
        for aspect in given.get("sequence", ()):
            if level and aspect not in ASPECT_ORDER:
                problems.unknown(level.line_of("sequence"), "aspect", aspect, ASPECT_ORDER)
        return {
            key: tuple(v) if isinstance(v, list) else dict(v) if isinstance(v, dict) else v for key, v in given.items()
        }

    def group(key: str, noun: str | None = None) -> dict[str, Answers]:
        named: Entries = entry.value(key, Entries(0))
        for name in named if noun else ():
            if noun and name not in known[noun]:
                problems.unknown(named.line_of(name), noun, name, known[noun])
        return {name: answers(level) for name, level in named.items()}

    given: dict[str, Any] = {f"{key}_s": entry[key] for key in _TIMES if entry.get(key)}
    if entry.get("braking"):
        given["braking_kmh_s"] = entry["braking"]
    presets = Presets(
        all_alternatives=entry.get("alternative_routes") == "all",
        levels=Levels(answers(entry, _AT_ANY_LEVEL), group("kinds"), group("signals", "signal"), group("routes")),
        as_given=answers(entry, _FOR_THE_STATION),
        release_delays={name: each.get("release_delay", 0.0) for name, each in group("sections", "section").items()},
        **given,
    )
    for name, level in entry.value("signals", {}).items():
        if level and "ends_main_routes" in level and name in known["signal"] and name not in known["shunt signal"]:
            problems.add(
                level.line_of("ends_main_routes"), "'ends_main_routes' is only for a shunt signal", "Remove it."
            )
    if presets.timeout_ms < 3 * presets.cycle_ms:
        problems.add(
            entry.lines.get("telegram_timeout") or entry.line_of("cycle"),
            "the telegram timeout is under three cycles, so one lost telegram could drop a signal",
            f"Make 'telegram_timeout' at least {3 * presets.cycle_ms} ms, or shorten 'cycle'.",
        )
    return presets
