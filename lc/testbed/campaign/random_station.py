"""A seeded random station that passes the design checks: a random layout, with random equipment and presets."""

import copy
import random
from collections.abc import Callable, Iterator
from typing import Any

from lc.files.problems import InputError
from lc.files.writing import as_yaml
from lc.station.loader import parse_station
from lc.table.checks.review import review
from lc.table.flanks import flank_of
from lc.table.table import Table
from lc.table.warning_times import too_short
from lc.testbed.campaign.random_layout import RandomLayout

MAX_TRIES = 200

Keys = dict[str, Any]
Addition = tuple[tuple[str, ...], Any]
"""The way down through a station file's keys, and the value there."""

_FOR_THE_STATION: dict[str, tuple[Any, ...]] = {
    "alternative_routes": ("all",),
    "cycle": (0.05, 0.15),
    "telegram_timeout": (0.6,),
    "points_throw": (2, 9),
    "clear_delay": (1, 4),
    "emergency_release": (100, 150),
    "crossing_close": (12, 20),
    "crossing_lead": (16, 25),
    "crossing_open": (0, 20),
    "braking": (3,),
    "acceleration": (2, 3.5),
    "detection_loss": (30, 90),
    "clearance": (15,),
    "detection": ("check-in",),
}
_AT_ANY_LEVEL: dict[str, tuple[Any, ...]] = {
    "approach_release": (70, 120),
    "approach_locking": ("stick",),
    "overlap": (40, 100, 250),
    "overlap_locking": ("points", "clear", "clear"),
    "overlap_release": (10, 70),
    "shunting_indicator": (True,),
    "closed_circuit": (True,),
    "aspect_delay": (8,),
    "aspect_delay_when": ("train-waiting",),
    "release": ("at-points", "whole"),
    "arrival_release": (40, 80),
    "turn_back": (True,),
    "flank_protection": ("found",),
    "central": (False,),
}


def station_text(keys: Keys) -> str:
    """One thing to a line."""

    def lines(key: str, value: Any, depth: int) -> Iterator[str]:
        is_group = depth == 0 or (depth == 1 and key in ("kinds", "signals", "routes", "sections"))
        if not (is_group and value and isinstance(value, dict | list)):
            yield f"{'  ' * depth}{as_yaml(key)}: {as_yaml(value)}"
            return
        yield f"{'  ' * depth}{key}:"
        if isinstance(value, list):
            yield from (f"  - {as_yaml(each)}" for each in value)
        else:
            yield from (line for name, each in value.items() for line in lines(name, each, depth + 1))

    return "".join(f"{line}\n" for key, value in keys.items() for line in lines(key, value, 0))


def sound_table(keys: Keys) -> Table | None:
    """None if the file has an error or a warning."""
    try:
        table = Table(parse_station(station_text(keys)))
    except InputError:
        return None
    return None if review(table).warnings or any(too_short(table)) else table


def random_station(seed: int) -> Keys:
    rng = random.Random(f"station {seed}")
    for _ in range(MAX_TRIES):
        keys: Keys = {"format": 1, "station": f"Random {seed}", **RandomLayout(rng).keys()}
        for index, track in enumerate(keys["tracks"]):
            track["name"] = f"t{index + 1}"
        if table := _without_unsound_routes(keys):
            for path, value in _additions(table, rng):
                keys = _tried(keys, path, value) or keys
            return keys
    raise RuntimeError(f"no sound layout was found for seed {seed}")


def _without_unsound_routes(keys: Keys) -> Table | None:
    """A main route into a siding is too short to stop in, so it is left out, as a designer would."""
    try:
        table = Table(parse_station(station_text(keys)))
    except InputError:
        return None
    left_out = [each.about for each in review(table).warnings if each.rule == "braking-distance"]
    left_out += [
        r.id for r in table.control if any(r.to == each.end for each in table.station.equipment.detectors.values())
    ]
    if left_out:
        keys["presets"] = {"routes": {name: {"provided": False} for name in left_out}}
    return sound_table(keys) if table.routes else None


def _tried(keys: Keys, path: tuple[str, ...], value: Any) -> Keys | None:
    inner = keys = copy.deepcopy(keys)
    for key in path[:-1]:
        inner = inner.setdefault(key, {})
    inner[path[-1]] = value
    return keys if sound_table(keys) else None


def _additions(table: Table, rng: random.Random) -> Iterator[Addition]:
    """Each is kept only if the station is still sound with it."""

    def some(choices: Any, chance: float) -> list[Any]:
        return [each for each in choices if rng.random() < chance]

    for key, values in some({**_FOR_THE_STATION, **_AT_ANY_LEVEL}.items(), 0.1):
        yield ("presets", key), rng.choice(values)
    for kind in some(("home", "starter", "block", "shunt"), 0.25):
        key = rng.choice(
            ("overlap", *_AT_ANY_LEVEL) if kind != "shunt" else ("turn_back", "shunting_indicator", "release")
        )
        yield ("presets", "kinds", kind, key), rng.choice(_AT_ANY_LEVEL[key])
    yield from _for_routes(table, rng, some)
    yield from _equipment(table, rng, some)
    yield from _by_a_planner(table, rng, some)


Some = Callable[[Any, float], list[Any]]


def _for_routes(table: Table, rng: random.Random, some: Some) -> Iterator[Addition]:
    for name, signal in some(table.station.signals.items(), 0.15):
        answers: Keys = {"approach_from": table.layout.berth(name), "sequence": {"Y": "Y"}, "early_release": 20}
        key = rng.choice(list(answers) if signal.is_main else ["approach_from"])
        yield ("presets", "signals", name, key), answers[key]
    for route, control in some(table.control.items(), 0.2):
        beside = [each for s in route.sections for each in table.layout.beside[s] if each not in route.sections]
        answers = {
            "overlap_path": dict(rng.choice(control.overlaps).points),
            "overlap_route": control.has_overlap and table.onward[route] and rng.choice(table.onward[route]).id,
            "stops_in": rng.choice([s for s in route.sections[:-1] if s not in table.layout.junctions] or [None]),
            "flank": flank_of(route, table.layout),
            "fouling": [each for each in beside if each != table.layout.berth(route.signal.name)][:1],
            "default_way": route.signal.kind == "block" and len(table.from_signal[route.signal.name]) > 1,
        }
        if given := [key for key, value in answers.items() if value]:
            key = "default_way" if "default_way" in given else rng.choice(given)
            yield ("presets", "routes", route.id, key), answers[key]
    for section in some(table.station.sections, 0.04):
        yield ("presets", "sections", section, "release_delay"), 10
    for section in some(table.station.sections, 0.02):
        yield ("presets", "sections", section, "detection"), "check-in"


def _by_a_planner(table: Table, rng: random.Random, some: Some) -> Iterator[Addition]:
    signals = table.station.signals
    for name in some((name for name, each in signals.items() if each.kind == "shunt"), 0.2):
        yield ("presets", "signals", name, "ends_main_routes"), True
    for route in some(table.control, 0.1):
        # One that would shut out its own train's next route is a fault of design, and not of the logic.
        others = [each for each in table.control if each not in table.onward[route] and route not in table.onward[each]]
        other = rng.choice(others or [route])
        key, value = rng.choice((("rivals", other.id), ("flank_signals", other.signal.name)))
        yield ("presets", "routes", route.id, key), [value]
    for route in some((each for each in table.control if each.signal.kind == "home" and "/" not in each.id), 0.15):
        yield ("presets", "routes", f"{route.id}/2"), {"via": dict(route.points), "overlap": rng.choice((0, 50, 250))}
    for route in some((each for each in table.control if table.onward[each] and each not in table.automatic), 0.1):
        onward = rng.choice(table.onward[route])
        yield ("presets", "routes", f"{route.signal.name}-{onward.to}"), {"past": route.to}


def _equipment(table: Table, rng: random.Random, some: Some) -> Iterator[Addition]:
    station = table.station
    for number, track in enumerate(some(station.tracks, 0.07), 1):
        extras = dict.fromkeys(some(("obstacle_detector", "direction_indicators"), 0.2), True)
        at = round(rng.choice((0.05, 0.5, 0.9)) * track.length, 1)
        yield ("crossings", f"K{number}"), {"over": [{"track": track.name, "at": at}], **extras}
        if rng.random() < 0.3:
            yield ("presets", "acceleration"), 2.5
            yield ("crossings", f"K{number}", "timed"), True
    for name, signal in some(station.signals.items(), 0.12):
        step = table.layout.onward(table.layout.first_step[name].reversed())[0]
        track, kind = table.layout.track(step), rng.choice(("long", "foot", "false-start", "speed-check", "p"))
        out_m = min({"foot": 15, "false-start": 2, "speed-check": 50}.get(kind, 800), track.length - 1)
        place = {"track": track.name, "at": out_m if step.forward else track.length - out_m}
        if signal.is_main:
            yield ("transponders", f"{name}-{kind}"), {"signal": name, "kind": kind, **place}
    for name in some(station.signals, 0.08):
        yield ("signals", name, "indicator"), "multi-route"
        for number, route in enumerate(some(table.from_signal[name], 0.5), 1):
            yield ("presets", "routes", route.id, "indication"), str(number)
    for end in some((end for end, kind in station.ends.items() if kind == "line"), 0.3):
        yield ("direction_levers", f"L{end}"), {"end": end, "control": rng.choice(("automatic", "automatic", "manual"))}
    for key in some(("areas", "closures", "closures", "work_zones"), 0.25):
        yield (key, f"{key[0].upper()}{rng.randint(1, 9)}x"), {"sections": [rng.choice(station.sections)]}
    if shunts := some((name for name, each in station.signals.items() if each.kind == "shunt"), 0.2):
        yield ("track_indicators", "1K"), {"signals": shunts, "combine": rng.random() < 0.5}
