"""The evaluator `table`: the equations as one table of tests and jumps, which a short loop interprets.

A row names one contact, the row to go to if that is up, and the row to go to if it is down. So there is no AND, OR
or NOT at run time. A rung (a relay or a timer) is walked again only if a contact of it has moved since its last walk.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from typing import TypeAlias

from lc.files.collector import collector_paused
from lc.logic.evaluate import State
from lc.logic.form import And, Delay, Expr, Logic, Not, Or

# Where a walk ends.
_DROPS, _PICKS_UP = -2, -1
_NO_ROW = -1
_BLOCK = 256
_Rung: TypeAlias = tuple[Expr, list[int]]
"""What feeds it, and the addresses of the timers in that, from the left."""


class TableEvaluator:
    @collector_paused()
    def __init__(self, logic: Logic, cycle_ms: int) -> None:
        self._presets: dict[int, int] = {}  # of each timer, in cycles
        self._first_rung, rungs = len(logic.inputs), list[_Rung]()
        addresses = dict(zip(logic.inputs, range(self._first_rung), strict=True))
        for name, expr in logic.equations:
            rungs.append((expr, self._list_timers(expr, rungs, cycle_ms)))
            addresses[name] = self._first_rung + len(rungs) - 1
        size = self._first_rung + len(rungs)
        self._contact, self._if_up, self._if_down, self._rung = (array("i") for _ in range(4))
        # The rows that test one address are chained together.
        self._last_test, self._test_before = array("i", [_NO_ROW]) * size, array("i")
        self._entry = array("i", [_DROPS]) * self._first_rung
        for expr, timers in rungs:
            self._entry.append(self._add_rows(expr, _PICKS_UP, _DROPS, addresses, timers))
        self._image, self._stale = bytes(size), set(range(self._first_rung, size))

    def _list_timers(self, expr: Expr, rungs: list[_Rung], cycle_ms: int) -> list[int]:
        match expr:
            case str():
                return []
            case Not(term):
                return self._list_timers(term, rungs, cycle_ms)
            case And(terms) | Or(terms):
                return [each for term in terms for each in self._list_timers(term, rungs, cycle_ms)]
            case Delay(term):
                rungs.append((term, self._list_timers(term, rungs, cycle_ms)))
                self._presets[address := self._first_rung + len(rungs) - 1] = expr.cycles(cycle_ms)
                return [address]
        return []

    def _add_rows(self, expr: Expr, if_up: int, if_down: int, addresses: dict[str, int], timers: list[int]) -> int:
        """From the right, since a row must know where it leads. Returns the row to start at."""
        match expr:
            case str() | Delay():
                contact, row = addresses[expr] if isinstance(expr, str) else timers.pop(), len(self._contact)
                self._contact.append(contact)
                self._if_up.append(if_up)
                self._if_down.append(if_down)
                self._rung.append(len(self._entry))
                self._test_before.append(self._last_test[contact])
                self._last_test[contact] = row
                return row
            case Not(term):
                return self._add_rows(term, if_down, if_up, addresses, timers)
            case And(terms):
                for term in reversed(terms):
                    if_up = self._add_rows(term, if_up, if_down, addresses, timers)
                return if_up
            case Or(terms):
                for term in reversed(terms):
                    if_down = self._add_rows(term, if_up, if_down, addresses, timers)
                return if_down
        return if_up if expr else if_down

    def _tested_by(self, address: int) -> list[int]:
        rungs, row = [], self._last_test[address]
        while row != _NO_ROW:
            rungs.append(self._rung[row])
            row = self._test_before[row]
        return rungs

    def _moved_since_last_time(self, image: bytes) -> Iterable[int]:
        for start in range(0, len(image), _BLOCK) if image != self._image else ():
            ours, given = self._image[start : start + _BLOCK], image[start : start + _BLOCK]
            if ours != given:
                yield from (start + at for at in range(len(ours)) if ours[at] != given[at])

    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        image, moved = bytearray(state.values), list(self._moved_since_last_time(state.values))
        for address, bit in inputs:
            moved += [address] * (image[address] != bit)
            image[address] = bit
        stale = self._stale.union(state.timing, moved, *map(self._tested_by, moved))
        agenda, next_time, counts = sorted(each for each in stale if each >= self._first_rung), set(), {}
        contact, if_up, if_down = self._contact, self._if_up, self._if_down
        # It grows meanwhile, but only after the rung in hand.
        for rung in agenda:
            row = self._entry[rung]
            while row >= 0:
                row = if_up[row] if image[contact[row]] else if_down[row]
            if (row == _PICKS_UP) == image[rung]:
                continue
            if row == _PICKS_UP and (count := state.timing.get(rung, -1) + 1) < self._presets.get(rung, 0):
                counts[rung] = count
                next_time.add(rung)
                continue
            image[rung] = row == _PICKS_UP
            for other in self._tested_by(rung):
                if other <= rung:
                    next_time.add(other)
                elif (at := bisect_left(agenda, other)) == len(agenda) or agenda[at] != other:
                    agenda.insert(at, other)
        self._image, self._stale = bytes(image), next_time
        return State(self._image, counts, None if next_time else frozenset())
