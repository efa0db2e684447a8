"""`kubun check` and `kubun prove`, with their results as data."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from kubun._arguments import AnyStation, File, bad, line_of, seconds_of
from lc.assurance.formal.limits import NEVER_PROVED, assumptions, unproved
from lc.checking.files import check_file
from lc.checking.report import Report
from lc.checking.stations import check_line
from lc.files.document import path_of
from lc.files.problems import InputError
from lc.logic.files import logic_of
from lc.proof.prover import REFUTED, UNDECIDED, Prover, in_order
from lc.testbed.scenario.loader import load_scenario


class Rule(NamedTuple):
    rule: str
    words: str
    cases: int
    result: str  # proved, refuted, undecided, or for a drill untried
    why: str
    story: list[tuple[float, str]]  # of a refutation: seconds and words
    scenario: str  # the text of a file with which `kubun sim` replays it


@dataclass(frozen=True)
class Proof:
    rules: dict[str, Rule]
    assumptions: list[str]
    unproved: list[str]

    @property
    def proved(self) -> bool:
        """No rule is refuted or undecided."""
        return all(each.result not in (REFUTED, UNDECIDED) for each in self.rules.values())

    def __bool__(self) -> bool:
        """So that `assert prove(…)` can fail."""
        return self.proved


def prove(station: AnyStation, logic: File | None = None, seconds: float = 600) -> Proof:
    """Of the generated equations, or of those in the file `logic`. Unlike the command, it writes no file."""
    if not (line := line_of(station)).is_one_station:
        raise bad("this is a line", "Prove each of its stations, or use `kubun prove`.")
    table, rules = line.tables[""], dict[str, Rule]()
    prover = Prover(table, logic_of(table, path_of(logic) if logic else None), seconds_of(seconds))
    for each in in_order(prover.verdicts()):
        rest = (each.story.wrong, each.story.lines, each.story.scenario) if each.story else (each.why, [], "")
        rules[each.rule] = Rule(each.rule, each.words, each.cases, each.result, *rest)
    return Proof(rules, [*assumptions(table.station), *prover.remarks], [*NEVER_PROVED, *unproved(table.station)])


def check(file: AnyStation, station: AnyStation | None = None) -> Report:
    """Any of Kubun's files, or a station in any form. What is wrong with it is in the report, and is not raised.

    `station` is the one that a scenario, or the like, is for.
    """
    if isinstance(file, str | PathLike):
        return check_file(Path(file), None if station is None else line_of(station))
    if isinstance(file, Mapping) and "tracks" not in file and not file.keys().isdisjoint(("until", "steps")):
        return _of_scenario(file, station)
    try:
        return check_line(line_of(file))
    except InputError as error:
        if not isinstance(file, Mapping) and error.problems[0].file == "kubun":
            raise
        return Report("station", list(error.problems))


def _of_scenario(keys: Mapping[str, object], station: AnyStation | None) -> Report:
    if station is None:
        raise bad("a scenario is checked against its station", "Give that too.")
    line = line_of(station)
    try:
        load_scenario(keys, line)
    except InputError as error:
        return Report("scenario", list(error.problems))
    return Report("scenario")
