"""Bounded search for the shortest run that breaks a rule, with no deed in it that could be left out."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from lc.assurance.formal.situation import Case
from lc.proof.claims import Clause
from lc.proof.deadline import check
from lc.proof.frames import YES, Frames, Solution
from lc.proof.model import Model
from lc.proof.search_limits import Deed, SearchLimit


@dataclass(frozen=True)
class Path:
    case: Case
    true: list[set[int]]  # in each cycle: of the inputs, the timers' outputs and the clock's
    deeds: list[list[Deed]]


class Search:
    def __init__(
        self,
        model: Model,
        limit: SearchLimit,
        proved: Collection[Clause],
        about: Iterable[int],
        deadline: float,
        only: Collection[Deed] | None = None,
    ) -> None:
        """It can answer only for the wires that it is `about`."""
        self._model, self._limit = model, limit
        self._barred = [wire for deed, wire in limit.deeds.items() if only is not None and deed not in only]
        self._cone = model.gates.cone((*about, limit.holds, *limit.deeds.values(), *model.inputs.values()))
        self._proved = [clause for clause in proved if all(wire & ~1 in self._cone for wire in clause)]
        self.frames = Frames(model.gates, deadline, self._cone)

    def at(self, depth: int, cases: list[Case]) -> Path | None:
        """A run that breaks one of the cases in this cycle, counted from 0."""
        frames = self.frames
        while len(frames.frames) <= depth:
            check(frames.deadline)
            frame = frames.extend()
            for clause in ((self._limit.holds,), *((wire ^ 1,) for wire in self._barred), *self._proved):
                if YES not in (literals := [frame[wire] for wire in clause]):
                    frames.add(literals)
        frame = frames.frames[depth]
        if frames.can_any([frame[case.broken] for case in cases]) is None:
            return None
        switch = frames.variable()
        frames.add([-switch, *(frame[case.broken] for case in cases)])
        found = self._leanest(switch, depth)
        clock, run = self._model.clock, frames.frames[: depth + 1]
        wires = [*self._model.gates.inputs, *(timer.done for timer in clock.timers), *clock.ladder.values()]
        wires = [wire for wire in wires if wire & ~1 in self._cone]
        return Path(
            next(case for case in cases if frame[case.broken] in found),
            [{wire for wire in wires if each[wire] in found} for each in run],
            [[deed for deed, wire in self._limit.deeds.items() if each[wire] in found] for each in run],
        )

    def _leanest(self, broken: int, depth: int) -> Solution:
        frames = self.frames
        deeds = dict.fromkeys(each[wire] for each in frames.frames[: depth + 1] for wire in self._limit.deeds.values())
        # First from the other side: forbid every deed, and allow only those that the solver misses.
        idle = [-deed for deed in deeds if abs(deed) != YES]
        while not frames.can([broken, *idle]):
            core = frames.core
            idle = [each for each in idle if each not in core]
        found = frames.solution()
        for deed in [deed for deed in deeds if deed in found and deed != YES]:
            undone = [-each for each in deeds if each not in found]
            if deed in found and frames.can([broken, *undone, -deed]):
                found = frames.solution()
        return found
