"""What `--vary` asks for: a station and a scenario for each combination of values, each checked like a file."""

import copy
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from lc.files.document import parse, read_text
from lc.files.from_data import as_data
from lc.files.problems import InputError, Problem, Problems, fold
from lc.station.loader import load_station
from lc.table.line import Line, load_line
from lc.table.table import Table
from lc.testbed.scenario.loader import load_scenario
from lc.testbed.scenario.steps import Scenario

MAX_COMBINATIONS = 10_000
_PATH = re.compile(r"presets\.\w+|steps\.[0-9]{1,6}\.\w+|network\.\w+")


class Variation(NamedTuple):
    path: str
    values: list[str]

    @property
    def is_of_station(self) -> bool:
        return fold(self.path).startswith("presets.")


class Combination(NamedTuple):
    values: tuple[str, ...]
    line: Line
    scenario: Scenario


def _bad(cause: str, remedy: str) -> InputError:
    return InputError(Problem("--vary", None, cause, remedy))


def read_variations(texts: Sequence[str]) -> list[Variation]:
    found: list[Variation] = []
    for text in texts:
        path, _, listed = (each.strip() for each in text.partition("="))
        if not _PATH.fullmatch(fold(path)):
            raise _bad(f"'{path}' is no path", "Write presets.KEY, steps.N.KEY or network.KEY, and then =A,B,….")
        if not all(values := [each.strip() for each in listed.split(",")]):
            raise _bad(f"a value of '{path}' is missing", f"Write {path}=A,B,….")
        if any(re.sub(r"\.0+", ".", fold(each.path)) == re.sub(r"\.0+", ".", fold(path)) for each in found):
            raise _bad(f"'{path}' is varied twice", "List all its values in one --vary.")
        found.append(Variation(path, list(dict.fromkeys(values))))
    if math.prod(len(each.values) for each in found) > MAX_COMBINATIONS:
        raise _bad(f"that is over the limit of {MAX_COMBINATIONS:,} combinations", "Vary less at a time.")
    return found


def _with(data: Any, changes: Sequence[tuple[Variation, str]]) -> Any:
    data = copy.deepcopy(data)
    for variation, value in changes:
        *keys, last = fold(variation.path).split(".")
        place = data
        for key in keys:
            if isinstance(place, dict):
                key = _as_typed(key, place)
                if not isinstance(place.get(key), dict | list):
                    place[key] = {}
                place = place[key]
            elif int(key) < len(place):
                place = place[int(key)]
            else:
                raise _bad(f"the scenario has no step {key}", f"Its {len(place)} steps are counted from 0.")
        place[_as_typed(last, place)] = value
    return data


def _as_typed(key: str, place: dict[str, object]) -> str:
    return next((each for each in place if fold(each) == key), key)


def combinations(station: Path, scenario: Path, variations: Sequence[Variation]) -> Iterator[Combination]:
    # As they stand first, so that an error in a file is told with its line.
    lines = {tuple[str, ...](): (as_it_is := load_line(station))}
    if not load_scenario(scenario, as_it_is).steps and any(fold(x.path).startswith("steps.") for x in variations):
        raise _bad("the scenario has no steps", "Add the step that is to be varied.")
    if not as_it_is.is_one_station and any(each.is_of_station for each in variations):
        raise _bad("presets can be varied only for one station", "Give a station file.")
    layout, steps = (as_data(parse(read_text(each), Problems(str(each)))) for each in (station, scenario))
    for values in product(*(each.values for each in variations)):
        changes = list(zip(variations, values, strict=True))
        presets = [each for each in changes if each[0].is_of_station]
        try:
            if (key := tuple(value for _, value in presets)) not in lines:
                lines[key] = Line.of(Table(load_station(_with(layout, presets))))
            played = load_scenario(_with(steps, [each for each in changes if each not in presets]), lines[key])
        except InputError as error:
            given = " ".join(f"{each.path}={value}" for each, value in changes)
            raise InputError(*(replace(each, file=f"--vary {given}", line=None) for each in error.problems)) from None
        yield Combination(values, lines[key], played)
