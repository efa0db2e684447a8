"""Looks for a run that breaks a rule with real timers, and for the best way to tell it."""

import time
from collections.abc import Collection
from functools import cached_property

from lc.assurance.formal.situation import Case
from lc.channel.engine import Engine
from lc.proof.claims import Clause
from lc.proof.counterexamples import deeds_about, from_inputs
from lc.proof.deadline import OutOfTimeError, check
from lc.proof.model import Model
from lc.proof.real_time import RealRun, RealTime
from lc.proof.replays import acted_out
from lc.proof.search import Search
from lc.proof.search_limits import SearchLimit, SearchLimits
from lc.proof.story import Counterexample

MAX_DEPTH = 48
# To find the same on emulated devices.
RETELLING_S = 30.0


class Refuter:
    def __init__(self, model: Model, proved: Collection[Clause], doubts: Collection[Case]) -> None:
        self._model, self._proved, self._doubts = model, proved, [each.broken for each in doubts]
        self._searches: dict[bool, Search] = {}

    @cached_property
    def _limits(self) -> SearchLimits:
        return SearchLimits(self._model)

    @cached_property
    def _emulated(self) -> SearchLimit:
        return self._limits.emulated()

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self._model.table.station, self._model.logic)

    def real_run(self, cases: list[Case], depths: range, until: float) -> RealRun | None:
        try:
            for depth in depths:
                check(until)
                for calm in (False, True):
                    if calm not in self._searches:
                        limit = self._limits.any_inputs(calm)
                        self._searches[calm] = Search(self._model, limit, self._proved, self._doubts, until)
                    self._searches[calm].frames.deadline = until
                    if (path := self._searches[calm].at(depth, cases)) is None:
                        break
                    if run := RealTime(self._model).follow(path, cases):
                        return run
        except OutOfTimeError:
            pass
        return None

    def story(self, run: RealRun, cases: list[Case], until: float) -> Counterexample:
        """On emulated devices if they can make such a run, and otherwise input by input."""
        model, until = self._model, min(until, time.monotonic() + RETELLING_S)
        cases = [each for each in cases if each.way == run.case.way and each.output in (run.case.output, ())]
        cases = [each for each in cases if each.plainness >= run.case.plainness]
        try:
            check(until)
            about = (each.broken for each in cases)
            search = Search(model, self._emulated, self._proved, about, until, deeds_about(run, model))
            if path := next(filter(None, (search.at(depth, cases) for depth in range(MAX_DEPTH))), None):
                wrong = run.case.words if path.case.among else path.case.words
                if story := acted_out(path, wrong, model.table, self._engine, until):
                    return story
        except OutOfTimeError:
            pass
        return from_inputs(run, model)
