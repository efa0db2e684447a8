"""Settles each rule: induction first, then a search for a story, then a search for stronger invariants."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from lc.assurance.formal.gates import no
from lc.assurance.formal.rules import RULES, Case
from lc.channel.engine import Engine
from lc.logic.form import Logic
from lc.proof.aiger import as_aiger
from lc.proof.candidates import Clause, candidates
from lc.proof.counterexamples import Counterexample, deeds_about, from_inputs, with_devices
from lc.proof.frames import OutOfTimeError
from lc.proof.induction import Progress, inductive
from lc.proof.model import Model
from lc.proof.pdr import Reachability
from lc.proof.real_time import RealRun, RealTime
from lc.proof.route_trials import ROUTE_TRIALS, try_route
from lc.proof.search import Search
from lc.proof.search_limits import SearchLimit, SearchLimits
from lc.table.table import Table

PROVED, REFUTED, UNDECIDED = "proved", "refuted", "undecided"
FIRST_DEPTH, MAX_DEPTH = 8, 48
# Once one rule is refuted the answer is known, so each further question gets only this long.
AFTERWARD_S = 5.0


@dataclass(frozen=True)
class Verdict:
    rule: str
    words: str
    cases: int
    result: str
    story: Counterexample | None = None
    why: str = ""  # it is undecided


class Prover:
    def __init__(self, table: Table, logic: Logic, seconds: float, progress: Progress = lambda *_: None) -> None:
        self._table, self._logic, self._progress = table, logic, progress
        self._deadline = time.monotonic() + seconds
        self.model = Model(table, logic)
        self._cases = {rule: [case for case in self.model.rules.cases if case.rule == rule] for rule in RULES}
        if not table.links:
            del self._cases["link"]
        self._proved: list[Clause] = []
        self._refuted = False
        self._searches: dict[bool, Search] = {}

    def aiger(self) -> bytes:
        """The equations and rules alone, without our invariants."""
        outputs = {rule: self.model.gates.any(*(case.broken for case in cases)) for rule, cases in self._cases.items()}
        return as_aiger(self.model.gates, outputs, {wire: name for name, wire in self.model.inputs.items()})

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self._table.station, self._logic)

    @cached_property
    def _limits(self) -> tuple[SearchLimit, SearchLimit, SearchLimit]:
        limits = SearchLimits(self.model)
        return limits.any_inputs(False), limits.any_inputs(True), limits.emulated()

    def _until(self, share: float = 1.0) -> float:
        left = self._deadline - time.monotonic()
        return time.monotonic() + min(left * share, AFTERWARD_S if self._refuted else left)

    def verdicts(self, with_devices: bool = True) -> Iterator[Verdict]:
        """In the order in which they are reached."""
        claims = [*candidates(self.model), *((no(case.broken),) for case in self.model.rules.cases)]
        try:
            self._proved = inductive(self.model.gates, list(dict.fromkeys(claims)), self._deadline, self._progress)
        except OutOfTimeError:
            self._proved = []
        proved = set(self._proved)
        doubts = {rule: [c for c in cases if (no(c.broken),) not in proved] for rule, cases in self._cases.items()}
        yield from (self._verdict(rule, PROVED) for rule, cases in doubts.items() if not cases)
        doubts = {rule: cases for rule, cases in doubts.items() if cases}
        for depth in range(FIRST_DEPTH):
            self._progress("Looking for a story", depth, FIRST_DEPTH)
            for rule, cases in list(doubts.items()):
                if run := self._real_run(cases, range(depth, depth + 1)):
                    del doubts[rule]
                    yield self._refutation(rule, run, with_devices)
        yield from self._route_trials()
        for done, (rule, cases) in enumerate(doubts.items()):
            self._progress("Looking for invariants", done, len(doubts))
            yield self._settled(rule, cases, 1 / (len(doubts) - done), with_devices)

    def _verdict(self, rule: str, result: str, story: Counterexample | None = None, why: str = "") -> Verdict:
        self._refuted |= result == REFUTED
        cases = len(self._table.routes) if rule in ROUTE_TRIALS else len(self._cases[rule])
        return Verdict(rule, (RULES | ROUTE_TRIALS)[rule], cases, result, story, why)

    def _route_trials(self) -> Iterator[Verdict]:
        stories: dict[str, Counterexample] = {}
        for done, route in enumerate(self._table.routes.values()):
            self._progress("Working each route", done, len(self._table.routes))
            for rule, story in try_route(route, self._table, self._engine):
                if rule not in stories:
                    stories[rule] = story
                    yield self._verdict(rule, REFUTED, story)
        if "clears" in stories and "releases" not in stories:
            yield self._verdict("releases", UNDECIDED, why="a route that does not clear cannot be tried")
        elif "clears" not in stories:
            yield from (self._verdict(rule, PROVED) for rule in ROUTE_TRIALS if rule not in stories)

    def _settled(self, rule: str, cases: list[Case], share: float, with_devices: bool) -> Verdict:
        try:
            broken = list(dict.fromkeys(case.broken for case in cases))
            if Reachability(self.model.gates, broken, self._proved, self._until(0.7 * share)).is_safe():
                self._proved += [(no(wire),) for wire in broken]
                return self._verdict(rule, PROVED)
            why = "it can be broken if timers run out in any order, but no run in real time was found"
        except OutOfTimeError:
            why = "another rule is refuted, so the search was cut short" if self._refuted else "the time ran out"
        if run := self._real_run(cases, range(MAX_DEPTH), share):
            return self._refutation(rule, run, with_devices)
        return self._verdict(rule, UNDECIDED, why=why)

    def _real_run(self, cases: list[Case], depths: range, share: float = 0.5) -> RealRun | None:
        until = self._until(share)
        try:
            for depth in depths:
                for calm in (False, True):
                    limit = self._limits[calm]
                    self._searches[calm] = search = self._searches.get(calm) or Search(
                        self.model, limit, self._proved, 0
                    )
                    search.frames.deadline = until
                    if (path := search.at(depth, cases)) is None:
                        break
                    if run := RealTime(self.model).follow(path, cases):
                        return run
        except OutOfTimeError:
            pass
        return None

    def _refutation(self, rule: str, run: RealRun, try_devices: bool) -> Verdict:
        cases = [case for case in self._cases[rule] if case.output == run.case.output]
        story = None
        try:
            until = min(self._until(), time.monotonic() + 4 * AFTERWARD_S)
            search = Search(self.model, self._limits[2], self._proved, until, deeds_about(run, self.model))
            paths = (search.at(depth, cases) for depth in range(MAX_DEPTH * try_devices))
            if path := next(filter(None, paths), None):
                story = with_devices(path, self.model, self._engine)
        except OutOfTimeError:
            pass
        return self._verdict(rule, REFUTED, story or from_inputs(run, self.model))
