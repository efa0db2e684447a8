"""Timers without counters.

A timer may run out in any cycle after its first, as a free input chooses. That covers every real run, but says
nothing of how long. So one more free input, `mark`, picks the moment that a rule cares about, and a ladder of
latches says how much time has gone by since. A timer that began at the mark or later cannot run out before the
ladder has reached its length; one that has run since the mark or earlier must have run out by then. Since the mark
may come in any cycle, a rule that is proved for the marked moment is proved for every moment.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from lc.assurance.formal.gates import FALSE, TRUE, Gates, no


class Timer(NamedTuple):
    running: int
    cycles: int
    runs_out: int  # the free input
    done: int
    began_before: int  # the mark
    since_mark: int


class Clock:
    def __init__(self, gates: Gates, cycle_ms: int, at_least_s: Iterable[float], at_most_s: Iterable[float]) -> None:
        """Rules may ask that no less than one of `at_least_s` goes by, or no more than one of `at_most_s`."""
        self._gates, self._cycle_ms = gates, cycle_ms
        self._least, self._most = (sorted(set(map(self.cycles, each)) - {0}) for each in (at_least_s, at_most_s))
        self.mark = gates.input()
        self.asked: set[int] = set()  # the wires that timers were asked for, since this was last cleared
        self.timers: list[Timer] = []
        self._on: dict[int, dict[int, Timer]] = defaultdict(dict)
        self.ticks: dict[int, int] = {}  # cycles → the free input that says they have gone by
        self.ladder: dict[int, int] = {}
        shorter = no(self.mark)
        for cycles in sorted({*self._least, *self._most}):
            self.ticks[cycles] = gates.input()
            self.ladder[cycles] = shorter = gates.sticky(gates.all(shorter, self.ticks[cycles]), shorter)

    def cycles(self, seconds: float) -> int:
        return math.ceil(round(seconds * 1000 / self._cycle_ms, 6))

    def gone(self, seconds: float) -> int:
        """That long has gone by since the mark, or since power came on."""
        return self.ladder[cycles] if (cycles := self.cycles(seconds)) else TRUE

    def lasting(self, starts: int, goes_on: int, seconds: float) -> int:
        """True from a mark at which `starts` holds, for so long, while `goes_on` holds. A later mark ends it."""
        gates = self._gates
        if starts == FALSE or not self.cycles(seconds):
            return FALSE
        latch = gates.latch()
        began = gates.any(gates.all(self.mark, starts), gates.all(no(self.mark), latch))
        return gates.keep(latch, gates.all(began, goes_on, no(self.gone(seconds))))

    def shared_s(self, wires: Iterable[int], least_s: float, most_s: float) -> float:
        """The longest timer within these bounds that every one of the wires already has; or else the least."""
        lengths = [set(self._on[each]) for each in wires]
        shared = (each for each in set.intersection(*lengths) if self.cycles(least_s) < each <= self.cycles(most_s))
        return max((each * self._cycle_ms / 1000 for each in shared), default=least_s)

    def timer(self, running: int, seconds: float) -> Timer:
        gates, cycles, same = self._gates, self.cycles(seconds), self._on[running]
        self.asked.add(running)
        if not cycles or running == FALSE:
            return Timer(running, 0, FALSE, running, FALSE, FALSE)
        if cycles not in same:
            goes_on, runs_out, began_before = gates.all(running, gates.last(running)), gates.input(), FALSE
            may, must, since_mark = TRUE, FALSE, FALSE
            if shorter := bisect_right(self._least, cycles):
                began_before = max((each.began_before for each in same.values()), default=FALSE)
                began_before = began_before or gates.sticky(gates.all(goes_on, self.mark), running)
                may = gates.any(began_before, self.ladder[self._least[shorter - 1]])
            if longer := [each for each in self._most if each >= cycles]:
                since_mark = gates.sticky(gates.all(running, self.mark), running)
                must = gates.all(since_mark, self.ladder[longer[0]])
            # Timers on one wire run out in the order of their lengths.
            sooner = (each.done for each in same.values() if each.cycles < cycles)
            later = (each.done for each in same.values() if each.cycles > cycles)
            latch = gates.latch()
            done = gates.any(gates.all(goes_on, may, *sooner, gates.any(latch, runs_out, must)), *later)
            same[cycles] = Timer(running, cycles, runs_out, gates.keep(latch, done), began_before, since_mark)
            self.timers.append(same[cycles])
        return same[cycles]
