"""The evaluator `compiled`: lays the equations out in memory for `compiled.c`, and calls that."""

import ctypes
import os
from array import array
from collections.abc import Iterable
from functools import cache
from typing import Any

from lc.files.collector import collector_paused
from lc.logic.evaluate import State
from lc.logic.form import And, Delay, Expr, Logic, Not

_FRONT, _BACK, _SERIES, _PARALLEL = range(4)
_FIELDS, _COUNTED = 4, 3  # of a Slot in the C file
_LONGEST = 2**31 - 1
_Words = list[int | tuple[str, int]]
"""A contact goes by its name until every slot is known."""


class _Machine(ctypes.Structure):
    _fields_ = [("arrays", ctypes.c_void_p * 8), ("numbers", ctypes.c_int32 * 3)]


@cache
def load_library(library: bytes) -> ctypes.PyDLL:
    """From memory, since a service may have no folder that it can both write and run from."""
    with open(os.memfd_create("kubun-evaluator"), "wb", closefd=False) as file:
        file.write(library)
        file.flush()
        return ctypes.PyDLL(f"/proc/self/fd/{file.fileno()}")


def _encode(expr: Expr, is_back: bool, words: _Words, coils: list[tuple[_Words, int]], cycle_ms: int) -> None:
    if isinstance(expr, str):
        words.append((expr, _BACK if is_back else _FRONT))
    elif isinstance(expr, Not):
        _encode(expr.term, not is_back, words, coils, cycle_ms)
    elif isinstance(expr, bool):
        words.append(_PARALLEL if expr == is_back else _SERIES)
    elif isinstance(expr, Delay):
        _encode(And((expr.term,)), False, feed := _Words(), coils, cycle_ms)
        words.append(4 * len(coils) + is_back)
        coils.append((feed, min(expr.cycles(cycle_ms), _LONGEST)))
    else:
        head = len(words)
        words.append(0)
        for term in expr.terms:
            _encode(term, is_back, words, coils, cycle_ms)
        words[head] = 4 * (len(words) - head - 1) + (_PARALLEL if isinstance(expr, And) == is_back else _SERIES)


class CompiledEvaluator:
    @collector_paused()
    def __init__(self, logic: Logic, cycle_ms: int, library: bytes) -> None:
        self._library, self._first = library, len(logic.inputs)
        coils: list[tuple[_Words, int]] = [([], 0)] * self._first
        numbers = {name: slot for slot, name in enumerate(logic.inputs)}
        for name, expr in logic.equations:
            _encode(expr if isinstance(expr, And) else And((expr,)), False, feed := _Words(), coils, cycle_ms)
            numbers[name] = len(coils)
            coils.append((feed, 0))
        self._slots, self._words, self._readers = array("i"), array("i"), array("i")
        readers: list[list[int]] = [[] for _ in coils]
        for slot, (feed, length) in enumerate(coils):
            words = [4 * numbers[each[0]] + each[1] if isinstance(each, tuple) else each for each in feed]
            self._slots.extend((len(self._words), 0, length, 0))
            self._words.extend(words)
            for contact in {each // 4 for each in words if each % 4 < _SERIES}:
                readers[contact].append(slot)
        for slot, each in enumerate(readers):
            self._slots[_FIELDS * slot + 1] = len(self._readers)
            self._readers.extend(each)
        self._slots.extend((0, len(self._readers), 0, 0))
        self._start()

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("_library", "_first", "_slots", "_words", "_readers")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start()

    def _start(self) -> None:
        """With everything due."""
        self._c, size = load_library(self._library), len(self._slots) // _FIELDS - 1
        self._values, self._next = array("B", bytes(size)), array("i", [*range(self._first, size), *range(self._first)])
        is_next = array("B", bytes(self._first) + b"\1" * (size - self._first))
        due, due_words = (array("Q", [0]) * (1 + size // each) for each in (64, 4096))
        # They are kept, and never resized, since the C side has their addresses.
        self._arrays = self._slots, self._words, self._readers, self._values, due, due_words, self._next, is_next
        addresses = tuple(each.buffer_info()[0] for each in self._arrays)
        self._machine = ctypes.byref(_Machine(addresses, (size, self._first, size - self._first)))
        self._last: State | None = None

    def take(self, state: State) -> None:
        if len(state.values) != len(self._values) or not all(
            self._first <= x < len(state.values) for x in state.timing
        ):
            raise ValueError("this is the state of other logic")
        self._c.kubun_take(self._machine, state.values)
        for slot, counted in state.timing.items():
            self._c.kubun_resume(self._machine, slot, counted + 1)

    def advance(self, inputs: Iterable[tuple[int, int]]) -> int:
        """One cycle, in place. Returns how many slots are due in the next."""
        self._last = None
        for slot, value in inputs:
            if not 0 <= slot < self._first:
                raise IndexError(f"slot {slot} is no input")
            self._c.kubun_input(self._machine, slot, value)
        due: int = self._c.kubun_cycle(self._machine)
        return due

    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        if state is not self._last:
            self.take(state)
        due = self._next[: self.advance(inputs)]
        timing = {slot: counted - 1 for slot in due if (counted := self._slots[_FIELDS * slot + _COUNTED])}
        self._last = State(self._values.tobytes(), timing, None if due else frozenset())
        return self._last
