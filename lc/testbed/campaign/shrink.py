"""Shrinks a failure: takes out whatever it can from the scenario and the station, so long as the same thing goes wrong.

The station stays one that passes the design checks, so what is left is a fault of the logic and not of the layout.
"""

import copy
import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from lc.files.problems import InputError
from lc.station.model import DIAMOND_LEGS
from lc.table.table import Table
from lc.testbed.campaign.random_station import Keys, sound_table
from lc.testbed.scenario.loader import parse_scenario

MAX_RUNS = 400
# In all runs together, since a scenario that will not shrink takes seconds each time.
MAX_STEPS_PLAYED = 40_000
PUTS_RIGHT = {"remove", "clear", "repair", "lift", "turn", "start", "release", "release_crossing", "release_section"}


class Finding(NamedTuple):
    """A breach or an unmet expectation; or a crash, whose time is infinite and whose words are a traceback."""

    at: float
    words: str

    def __str__(self) -> str:
        return self.words if self.at == math.inf else f"at {self.at:g} s: {self.words}"


Run = Callable[[Table, str], list[Finding]]
"""Plays a scenario's text."""


@dataclass(frozen=True)
class Case:
    station: Keys
    head: list[str]  # the scenario's lines above `until`
    steps: list[dict[str, Any]]
    until: float

    @staticmethod
    def of(station: Keys, scenario: str) -> "Case":
        """From a scenario as a campaign writes it."""
        top, _, steps = scenario.partition("steps:\n")
        *head, until = top.splitlines()
        listed = [json.loads(line.removeprefix("  - ")) for line in steps.splitlines()]
        return Case(station, head, listed, float(until.removeprefix("until: ")))

    @property
    def scenario(self) -> str:
        steps = "".join(f"\n  - {json.dumps(step, ensure_ascii=False)}" for step in self.steps)
        return "\n".join([*self.head, f"until: {self.until:.12g}", f"steps:{steps or ' []'}\n"])


def _kind(words: str) -> str:
    """A failure without its names and figures."""
    return re.sub(r"\S*\d\S*", "", words.splitlines()[-1])


class Shrinker:
    def __init__(self, case: Case, failure: Finding, run: Run) -> None:
        self.case, self.failure = case, failure
        self._kind, self._run = _kind(failure.words), run
        self._runs = self._steps_played = 0

    @property
    def _may_go_on(self) -> bool:
        return self._runs < MAX_RUNS and self._steps_played < MAX_STEPS_PLAYED

    def shrunk(self) -> Case:
        self._try(self.case.station, self.case.steps)
        before = None
        while before != self.case and self._may_go_on:
            before = self.case
            self._drop_steps()
            for edit in (_without_an_extra, _without_a_junction, _without_an_end):
                tried = 0
                while station := next((each for i, each in enumerate(edit(self.case.station)) if i == tried), None):
                    tried += not self._try(station, self.case.steps)
        return self.case

    def _drop_steps(self) -> None:
        # What is expected at the end counts on all having been put right, so that must stay.
        is_at_the_end = self.failure.words.startswith("line ")
        mended_at = max((step["at"] for step in self.case.steps if "acknowledge" in step), default=0)

        def is_kept(step: dict[str, Any]) -> bool:
            return is_at_the_end and (step["at"] >= mended_at or not PUTS_RIGHT.isdisjoint(step))

        size = len(self.case.steps)
        while size := size // 2:
            start = 0
            while start < len(steps := self.case.steps):
                left = list(filter(is_kept, steps[start : start + size]))
                fewer = [*steps[:start], *left, *steps[start + size :]]
                start += len(left) if fewer != steps and self._try(self.case.station, fewer) else size
        for index in range(len(self.case.steps)):
            while index < len(steps := self.case.steps) and steps[index].get("plan"):
                shorter = {**steps[index], "plan": steps[index]["plan"][:-1]}
                if not self._try(self.case.station, [*steps[:index], shorter, *steps[index + 1 :]]):
                    break

    def _try(self, station: Keys, steps: list[dict[str, Any]]) -> bool:
        if not self._may_go_on or not (table := sound_table(station)):
            return False
        case = Case(station, self.case.head, steps, self.case.until)
        try:
            parse_scenario(case.scenario, table)
        except InputError:
            return False
        self._runs += 1
        self._steps_played += len(steps)
        failure = next((each for each in self._run(table, case.scenario) if _kind(each.words) == self._kind), None)
        if failure:
            until = min(case.until, failure[0] // 1 + 2 if failure[0] < case.until else case.until)
            self.case, self.failure = Case(station, case.head, [s for s in steps if s["at"] <= until], until), failure
        return bool(failure)


def _without_an_extra(station: Keys) -> Iterator[Keys]:
    """Each preset, piece of equipment and signal in turn."""

    def paths(keys: Keys, above: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        for key, value in keys.items():
            yield *above, key
            if isinstance(value, dict) and (not above or above[0] == "presets"):
                yield from paths(value, (*above, key))

    rails = ("format", "station", "line_speed", "tracks", "points", "diamonds", "ends")
    for path in (each for each in paths(station, ()) if each[0] not in rails):
        inner = edited = copy.deepcopy(station)
        for key in path[:-1]:
            inner = inner[key]
        del inner[path[-1]]
        yield edited


def _without_a_junction(station: Keys) -> Iterator[Keys]:
    """One way through it becomes plain line, and the other is cut off at a buffer."""
    ways = [("points", name, ("toe", leg)) for name in station.get("points", ()) for leg in ("normal", "reverse")]
    ways += [
        ("diamonds", name, legs)
        for name in station.get("diamonds", ())
        for legs in (DIAMOND_LEGS[:2], DIAMOND_LEGS[2:])
    ]
    for key, name, kept in ways:
        edited = copy.deepcopy(station)
        edited[key] = (
            {k: v for k, v in edited[key].items() if k != name}
            if key == "points"
            else [each for each in edited[key] if each != name]
        )
        for track, side in ((track, side) for track in edited["tracks"] for side in ("from", "to")):
            owner, _, leg = track[side].rpartition(".")
            if owner == name:
                track[side] = name.lower() + ("" if leg in kept else leg)
                edited["ends"] |= {} if leg in kept else {track[side]: "buffer"}
        yield edited
        for end in edited["ends"].keys() - station["ends"].keys():
            yield _tidied(edited, _branch(edited, end))


def _branch(station: Keys, end: str) -> list[Keys]:
    """The tracks from an end up to the first junction, or all of them if there is none."""
    tracks, node = list[Keys](), end
    while track := next((t for t in station["tracks"] if node in (t["from"], t["to"]) and t not in tracks), None):
        node = track["to"] if track["from"] == node else track["from"]
        if "." in node:
            break
        tracks.append(track)
    return tracks


def _without_an_end(station: Keys) -> Iterator[Keys]:
    for end in station["ends"]:
        branch = _branch(station, end)
        yield from (_tidied(station, branch[:count], end) for count in dict.fromkeys((len(branch), 1)) if branch)


def _tidied(station: Keys, gone: list[Keys], end: str | None = None) -> Keys:
    """Without these tracks, and all that names them. The end, if any, moves in to where they stopped."""
    edited = copy.deepcopy({**station, "tracks": [track for track in station["tracks"] if track not in gone]})
    nodes = [track[side] for track in edited["tracks"] for side in ("from", "to")]
    loose = [node for node in nodes if nodes.count(node) == 1 and "." not in node and node not in edited["ends"]]
    for track, side in ((t, side) for t in edited["tracks"] for side in ("from", "to") if end and t[side] in loose):
        track[side] = end
    edited["ends"] = {name: kind for name, kind in edited["ends"].items() if name in nodes or (name == end and loose)}
    edited["ends"] |= dict.fromkeys(() if end else loose, "buffer")
    edited["signals"] = {name: each for name, each in edited["signals"].items() if nodes.count(each["at"]) == 2}
    return edited
