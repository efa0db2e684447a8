"""Running the equations, one cycle at a time.

A `State` is immutable, so a channel can work a cycle out and then keep or drop the result. Only the
equations whose contacts changed are worked out again; `step_plainly` works out all of them, and
is the reference that the tests hold `step` to.
"""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from heapq import heapify, heappop, heappush

from lc.logic.form import And, Delay, Expr, Logic, Not

_Circuit = Callable[[bytes | bytearray], int]


@dataclass(frozen=True, slots=True)
class State:
    values: bytes  # one byte a relay, timer or input
    timing: Mapping[int, int]  # running timers: the cycles that each has counted
    stirred: frozenset[int] | None = None  # what the next cycle must work out; None is everything


@cache
def _maker(shape: str, contacts: int) -> Callable[..., _Circuit]:
    """Equations of one shape share their code. The source holds no name from any file."""
    slots = ", ".join(f"s{number}" for number in range(contacts))
    maker: Callable[..., _Circuit] = eval(f"lambda {slots}: lambda v: {shape}", {"__builtins__": {}})
    return maker


class Machine:
    def __init__(self, logic: Logic, cycle_ms: int) -> None:
        self._cycle_ms = cycle_ms
        self.slots: dict[str, int] = {}
        self._timer_cycles: dict[int, int] = {}
        self._timer_slots: dict[Delay, int] = {}
        sources: list[tuple[str, list[str | int]]] = [("", [])] * len(logic.inputs)
        self.slots.update((name, slot) for slot, name in enumerate(logic.inputs))
        self._first = len(sources)
        for name, expr in logic.equations:
            reads: list[str | int] = []
            shape = self._shape(expr, reads, sources)
            self.slots[name] = len(sources)
            sources.append((shape, reads))
        self.size = len(sources)
        self._circuits: list[_Circuit] = []
        self._read_later: list[list[int]] = [[] for _ in sources]
        self._read_next_cycle: list[list[int]] = [[] for _ in sources]
        fingerprint = hashlib.blake2b(repr(self._timer_cycles).encode(), digest_size=16)
        for slot, (shape, reads) in enumerate(sources):
            read = [self.slots[each] if isinstance(each, str) else each for each in reads]
            self._circuits.append(_maker(shape or "0", len(read))(*read))
            fingerprint.update(f"{shape}{read}".encode())
            for contact in set(read):
                (self._read_later if contact < slot else self._read_next_cycle)[contact].append(slot)
        self.fingerprint = fingerprint.digest()

    def _shape(self, expr: Expr, reads: list[str | int], sources: list[tuple[str, list[str | int]]]) -> str:
        if isinstance(expr, bool):
            return str(int(expr))
        if isinstance(expr, str):
            reads.append(expr)
        elif isinstance(expr, Delay):
            # A timer gets a slot of its own, just ahead of the relay that it feeds.
            inner: list[str | int] = []
            shape = self._shape(expr.term, inner, sources)
            self._timer_cycles[len(sources)] = math.ceil(round(expr.seconds * 1000 / self._cycle_ms, 6))
            self._timer_slots[expr] = len(sources)
            reads.append(len(sources))
            sources.append((shape, inner))
        elif isinstance(expr, Not):
            return f"(not {self._shape(expr.term, reads, sources)})"
        else:
            word, neutral = (" and ", "1") if isinstance(expr, And) else (" or ", "0")
            return f"({word.join(self._shape(term, reads, sources) for term in expr.terms) or neutral})"
        return f"v[s{len(reads) - 1}]"

    def empty(self) -> State:
        return State(bytes(self.size), {})

    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        """The next state, given the inputs (slot, value) that may have changed."""
        values, timing = bytearray(state.values), dict(state.timing)
        due = set(range(self._first, self.size) if state.stirred is None else state.stirred)
        due.update(timing)
        for slot, value in inputs:
            if values[slot] != value:
                values[slot] = value
                due.update(self._read_later[slot])
        heap = list(due)
        heapify(heap)
        stirred: set[int] = set()
        while heap:
            slot = heappop(heap)
            value = self._circuits[slot](values)
            if slot in self._timer_cycles:
                value = self._time(slot, value, values, timing)
            if value != values[slot]:
                values[slot] = value
                stirred.update(self._read_next_cycle[slot])
                for reader in self._read_later[slot]:
                    if reader not in due:
                        due.add(reader)
                        heappush(heap, reader)
        return State(bytes(values), timing, frozenset(stirred))

    def step_plainly(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        values, timing = bytearray(state.values), dict(state.timing)
        for slot, value in inputs:
            values[slot] = value
        for slot in range(self._first, self.size):
            value = self._circuits[slot](values)
            values[slot] = self._time(slot, value, values, timing) if slot in self._timer_cycles else value
        return State(bytes(values), timing)

    def _time(self, slot: int, energised: int, values: bytearray, timing: dict[int, int]) -> int:
        counted = timing.pop(slot, -1) + 1
        if not energised:
            return 0
        if values[slot] or counted >= self._timer_cycles[slot]:
            return 1
        timing[slot] = counted
        return 0

    def holds(self, expr: Expr, values: bytes) -> bool:
        """A part of an equation, in a given state; a name that the logic lacks is down."""
        if isinstance(expr, bool):
            return expr
        if isinstance(expr, str):
            return expr in self.slots and bool(values[self.slots[expr]])
        if isinstance(expr, Not):
            return not self.holds(expr.term, values)
        if isinstance(expr, Delay):
            return bool(values[self._timer_slots[expr]])
        return (all if isinstance(expr, And) else any)(self.holds(term, values) for term in expr.terms)
