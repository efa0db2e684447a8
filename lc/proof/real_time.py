"""Runs a path again with timers that really count. Only a rule that is broken here is called refuted."""

from collections.abc import Iterable
from dataclasses import dataclass

from lc.assurance.formal.situation import Case
from lc.proof.model import Model
from lc.proof.search import Path


@dataclass(frozen=True)
class RealRun:
    case: Case
    cycles: list[tuple[int, set[str]]]  # the inputs and outputs that are up, from that cycle on
    culprit: str  # the output relay that is wrong in the last
    values: bytearray  # of every wire, in the last
    given: list[tuple[int, list[str]]]  # in each cycle that was worked out, the model's chosen inputs that are up


class RealTime:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.cycle = 0
        self._latches: list[int] = []
        self._began: dict[int, int] = {}  # by a timer's free input
        self._marked = 0

    def _due(self) -> dict[int, int]:
        """The cycle in which each running timer's input, and each tick, comes true."""
        clock = self._model.clock
        due = {
            each.runs_out: self._began[each.runs_out] + each.cycles
            for each in clock.timers
            if each.runs_out in self._began
        }
        return due | {tick: self._marked + cycles for cycles, tick in clock.ticks.items()}

    def step(self, given: Iterable[int], most_cycles: int = 1) -> bytearray:
        """One cycle; or, if that changes nothing, all that are like it, up to `most_cycles`."""
        gates, clock, due = self._model.gates, self._model.clock, self._due()
        values = gates.work_out([*given, *self._latches, *(wire for wire, at in due.items() if at <= self.cycle)])
        self._began = {t.runs_out: self._began.get(t.runs_out, self.cycle) for t in clock.timers if values[t.running]}
        self._marked = self.cycle if values[clock.mark] else self._marked
        before, self._latches = self._latches, gates.after(values)
        soonest = min((at for at in self._due().values() if at > self.cycle), default=self.cycle + most_cycles)
        self.cycle = min(soonest, self.cycle + most_cycles) if before == self._latches else self.cycle + 1
        return values

    def follow(self, path: Path, cases: list[Case]) -> RealRun | None:
        model, clock = self._model, self._model.clock
        levels = set(model.inputs.values()) - {model.inputs[each.pulse] for each in model.logic.requests.values()}
        fired = {each.done: each.runs_out for each in clock.timers} | {
            clock.ladder[c]: w for c, w in clock.ticks.items()
        }
        told = (
            names
            for output, names in model.relays_of.items()
            if output[0] not in ("answer", "idle") or output == path.case.output
        )
        shown = {*model.inputs, *(name for names in told for name in names)}
        chosen = set(model.chosen.values())
        cycles: list[tuple[int, set[str]]] = []
        before, record = set[int](), list[tuple[int, list[str]]]()
        for true in path.true:
            due = self._due()
            until = max((due.get(fired[wire], 0) for wire in (true - before) & fired.keys()), default=0)
            arrived = False
            while not arrived:
                cycle, arrived = self.cycle, self.cycle >= until
                given = true & chosen if arrived else before & levels
                values = self.step(given, max(until - cycle, 1))
                record.append((cycle, [name for name, wire in model.chosen.items() if wire in given]))
                cycles.append((cycle, {name for name in shown if values[model.wires[name]]}))
                if case := next((case for case in (path.case, *cases) if values[case.broken]), None):
                    case = case.resolved(values)
                    culprit = max(model.relays_of[case.output], key=lambda relay: values[model.wires[relay]])
                    return RealRun(case, cycles, culprit, values, record)
            before = true
        return None
