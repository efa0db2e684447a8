"""Running the equations, one cycle at a time.

A `State` is immutable, so a channel can work a cycle out and then keep or drop the result. Only the
equations whose contacts changed are worked out again; `step_plainly` works out all of them, and
is the reference that the tests hold `step` to, and the others in `evaluators`.
"""

import hashlib
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from heapq import heappop, heappush
from itertools import chain, islice
from sys import intern
from typing import Any

from lc.files.collector import collector_paused
from lc.logic.form import And, Delay, Expr, Logic, Not, as_data

_Circuit = Callable[[bytes | bytearray, tuple[int, ...]], int]
_Source = tuple[str, tuple[str | int, ...]]
_NOTHING: dict[str, object] = {"__builtins__": {}}
_CROWD = 32
_GUARDED = "(v[s0] and ", "((not v[s0]) and "
_NEVER = 2
_BY_SLOT = "_reads", "_read_later", "_read_next_cycle"


@dataclass(frozen=True, slots=True)
class State:
    values: bytes  # one byte a relay, timer or input
    timing: Mapping[int, int]  # running timers: the cycles that each has counted
    stirred: frozenset[int] | None = None  # what the next cycle must work out; None is everything


@dataclass(slots=True)
class Relays:
    """A state that is changed in place."""

    values: bytearray
    timing: dict[int, int]
    stirred: Collection[int] | None

    @staticmethod
    def of(state: State) -> "Relays":
        return Relays(bytearray(state.values), dict(state.timing), state.stirred)


@cache
def _circuit(shape: str) -> _Circuit:
    """Equations of one shape share it, and differ in the slots that they give it. It holds no name from any file."""
    circuit: _Circuit = eval("lambda v, s: " + re.sub(r"s(\d+)", r"s[\1]", shape), _NOTHING)
    return circuit


def _key(timer: Delay) -> bytes:
    """Much smaller than the timer's expression, which a channel need not keep."""
    return hashlib.blake2b(repr((as_data(timer.term), float(timer.seconds))).encode(), digest_size=16).digest()


class Machine:
    @collector_paused()
    def __init__(self, logic: Logic, cycle_ms: int) -> None:
        self._cycle_ms = cycle_ms
        self.timer_cycles: dict[int, int] = {}
        self._timer_slots: dict[bytes, int] = {}
        self.slots = {name: slot for slot, name in enumerate(logic.inputs)}
        self._first = len(logic.inputs)
        sources: list[_Source] = [("0", ())] * self._first
        for name, expr in logic.equations:
            reads: list[str | int] = []
            shape = self._shape(expr, reads, sources)
            self.slots[name] = len(sources)
            sources.append((intern(shape), tuple(reads)))
        self.size = len(sources)
        self._shapes = [shape for shape, _ in sources]
        self._circuits = list(map(_circuit, self._shapes))
        self._reads: list[tuple[int, ...]] = []
        self._read_later: list[tuple[int, ...]] = [()] * self.size
        self._read_next_cycle: list[tuple[int, ...]] = [()] * self.size
        fingerprint = hashlib.blake2b(repr(self.timer_cycles).encode(), digest_size=16)
        # An equation that is held down by its first contact need not be worked out when another changes.
        self._guards, self._held_down_by = array("i", bytes(4 * self.size)), bytearray([_NEVER]) * self.size
        crowds: dict[tuple[bool, int], list[int]] = defaultdict(list)
        for slot in range(self.size):
            (shape, names), sources[slot] = sources[slot], ("", ())
            try:
                read = tuple([self.slots[each] if isinstance(each, str) else each for each in names])
            except KeyError as name:
                raise ValueError(f"{name} is read, but no generator has written it as an input or a relay") from None
            self._reads.append(read)
            if shape.startswith(_GUARDED):
                self._guards[slot], self._held_down_by[slot] = read[0], shape.startswith(_GUARDED[1])
            fingerprint.update(f"{shape}{read}".encode())
            for contact in set(read):
                readers = self._read_later if contact < slot else self._read_next_cycle
                # Tuples are small, but slow to grow; a relay that everything reads gets a list meanwhile.
                if len(readers[contact]) < _CROWD:
                    readers[contact] += (slot,)
                else:
                    crowds[contact < slot, contact].append(slot)
        for (later, contact), more in crowds.items():
            (self._read_later if later else self._read_next_cycle)[contact] += tuple(more)
        self.fingerprint = fingerprint.digest()

    def __getstate__(self) -> dict[str, Any]:
        """Pickle would make a new object of every mention of a slot, which would double the size."""
        lists = {key: vars(self)[key] for key in _BY_SLOT}
        packed = {key: (array("i", map(len, each)), array("i", chain(*each))) for key, each in lists.items()}
        return {**vars(self), **packed, "slots": (list(self.slots), array("i", self.slots.values())), "_circuits": []}

    def __setstate__(self, state: dict[str, Any]) -> None:
        number, (names, slots) = list(range(state["size"])).__getitem__, state["slots"]
        vars(self).update(state, _circuits=list(map(_circuit, state["_shapes"])))
        self.slots = dict(zip(names, map(number, slots), strict=True))
        for key in _BY_SLOT:
            lengths, flat = state[key][0], map(number, state[key][1])
            vars(self)[key] = [tuple(islice(flat, length)) for length in lengths]

    def _shape(self, expr: Expr, reads: list[str | int], sources: list[_Source]) -> str:
        if isinstance(expr, bool):
            return str(int(expr))
        if isinstance(expr, str):
            reads.append(expr)
        elif isinstance(expr, Delay):
            # A timer gets a slot of its own, just ahead of the relay that it feeds.
            inner: list[str | int] = []
            shape = self._shape(expr.term, inner, sources)
            self.timer_cycles[len(sources)] = expr.cycles(self._cycle_ms)
            self._timer_slots[_key(expr)] = len(sources)
            reads.append(len(sources))
            sources.append((intern(shape), tuple(inner)))
        elif isinstance(expr, Not):
            return f"(not {self._shape(expr.term, reads, sources)})"
        else:
            word, neutral = (" and ", "1") if isinstance(expr, And) else (" or ", "0")
            return f"({word.join(self._shape(term, reads, sources) for term in expr.terms) or neutral})"
        return f"v[s{len(reads) - 1}]"

    def keep_only_names(self) -> None:
        """For a channel with another evaluator. It can still read a state, but no longer work one out."""
        self._shapes, self._circuits, self._reads, self._read_later, self._read_next_cycle = [], [], [], [], []

    def empty(self) -> State:
        return State(bytes(self.size), {})

    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        """The next state, given the inputs (slot, value) that may have changed."""
        relays = Relays.of(state)
        self.advance(relays, inputs)
        return State(bytes(relays.values), relays.timing, frozenset(relays.stirred or ()))

    def advance(self, relays: Relays, inputs: Iterable[tuple[int, int]]) -> list[int]:
        """One cycle, in place. Returns the slots that changed."""
        values, timing, lengths, circuits = relays.values, relays.timing, self.timer_cycles, self._circuits
        reads, read_later, read_next_cycle = self._reads, self._read_later, self._read_next_cycle
        guards, held_down_by = self._guards, self._held_down_by
        due = set(range(self._first, self.size) if relays.stirred is None else relays.stirred)
        changed = []
        for slot, value in inputs:
            if values[slot] != value:
                values[slot] = value
                changed.append(slot)
                due.update([r for r in read_later[slot] if values[guards[r]] != held_down_by[r] or guards[r] == slot])
        # A running timer needs working out only if its contacts change, or its time is up.
        for slot, counted in timing.items():
            timing[slot] = counted + 1
            if counted + 1 >= lengths[slot]:
                due.add(slot)
        heap = sorted(due)
        stirred: set[int] = set()
        while heap:
            slot = heappop(heap)
            value = circuits[slot](values, reads[slot])
            if slot in lengths:
                counted = timing.pop(slot, 0)
                if value and not values[slot] and counted < lengths[slot]:
                    timing[slot], value = counted, 0
            if value != values[slot]:
                values[slot] = value
                changed.append(slot)
                stirred.update(read_next_cycle[slot])
                for reader in read_later[slot]:
                    if (values[guard := guards[reader]] != held_down_by[reader] or guard == slot) and reader not in due:
                        due.add(reader)
                        heappush(heap, reader)
        relays.stirred = stirred
        return changed

    def step_plainly(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        values, timing = bytearray(state.values), dict(state.timing)
        for slot, value in inputs:
            values[slot] = value
        for slot in range(self._first, self.size):
            value = self._circuits[slot](values, self._reads[slot])
            values[slot] = self._time(slot, value, values, timing) if slot in self.timer_cycles else value
        return State(bytes(values), timing)

    def _time(self, slot: int, energised: int, values: bytearray, timing: dict[int, int]) -> int:
        counted = timing.pop(slot, -1) + 1
        if not energised:
            return 0
        if values[slot] or counted >= self.timer_cycles[slot]:
            return 1
        timing[slot] = counted
        return 0

    def running_timers(self, values: bytes) -> list[int]:
        """For a display: the slots of those that are energised, and have not run out."""
        circuits, reads = self._circuits, self._reads
        return [slot for slot in self.timer_cycles if not values[slot] and circuits[slot](values, reads[slot])]

    def knows(self, expr: Expr) -> bool:
        """Not every place needs every relay, and logic from a file may be older than the station's, or edited."""
        if isinstance(expr, Delay):
            return _key(expr) in self._timer_slots
        if isinstance(expr, bool | str):
            return isinstance(expr, bool) or expr in self.slots
        return all(map(self.knows, (expr.term,) if isinstance(expr, Not) else expr.terms))

    def obstructs(self, obstacle: Expr, values: bytes) -> bool:
        return self.knows(obstacle) and self.holds(obstacle, values)

    def holds(self, expr: Expr, values: bytes) -> bool:
        """A part of an equation, in a given state; a name that the logic lacks is down."""
        if isinstance(expr, bool):
            return expr
        if isinstance(expr, str):
            return expr in self.slots and bool(values[self.slots[expr]])
        if isinstance(expr, Not):
            return not self.holds(expr.term, values)
        if isinstance(expr, Delay):
            return bool(values[self._timer_slots[_key(expr)]])
        return (all if isinstance(expr, And) else any)(self.holds(term, values) for term in expr.terms)
