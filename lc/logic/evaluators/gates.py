"""The evaluator `gates`: the equations as AND gates and inverters, along which each change ripples.

No equation is ever worked out. Each gate counts its inputs that are down, so its output is known at any moment. A coil
whose gate says otherwise than the coil itself is *unsettled*, and a cycle changes those coils over, in their order.
"""

from array import array
from collections.abc import Iterable
from itertools import accumulate, chain

from lc.files.collector import collector_paused
from lc.logic.evaluate import State
from lc.logic.form import And, Delay, Expr, Logic, Not, Or

_SETTLED = frozenset[int]()


class GateEvaluator:
    @collector_paused()
    def __init__(self, logic: Logic, cycle_ms: int) -> None:
        # A lead is twice a gate's number, plus 1 if it is inverted. One to a coil is the complement of that.
        self._output, self._down = array("i"), array("i")  # by gate: its lead, and how many inputs are down
        self._lengths: dict[int, int] = {}
        self._unsettled = bytearray(len(logic.inputs))
        wires = {name: wire for wire, name in enumerate(logic.inputs)}
        leads: dict[str | int, list[int]] = {}
        for name, expr in logic.equations:
            wires[name] = self._coil(expr, leads, cycle_ms)
        by_wire: list[list[int]] = [[]] * len(self._unsettled)
        for source, each in leads.items():
            by_wire[wires[source] if isinstance(source, str) else source] = each
        self._leads, self._starts = array("i", chain(*by_wire)), array("i", accumulate(map(len, by_wire), initial=0))
        self._wires, self._inputs = bytearray(len(by_wire)), len(logic.inputs)

    def _coil(self, expr: Expr, leads: dict[str | int, list[int]], cycle_ms: int) -> int:
        gate = self._gate(0)
        self._connect(expr, gate, 0, leads, cycle_ms)
        self._output[gate] = ~(2 * len(self._unsettled))
        self._unsettled.append(not self._down[gate])
        return len(self._unsettled) - 1

    def _gate(self, output: int) -> int:
        self._output.append(output)
        self._down.append(0)
        return len(self._down) - 1

    def _connect(self, expr: Expr, gate: int, inverted: int, leads: dict[str | int, list[int]], cycle_ms: int) -> None:
        """Adds it to the gate's inputs, and counts it as it is while every wire is down."""
        is_up = False
        if isinstance(expr, str):
            leads.setdefault(expr, []).append(2 * gate + inverted)
        elif isinstance(expr, Not):
            return self._connect(expr.term, gate, 1 - inverted, leads, cycle_ms)
        elif isinstance(expr, And | Or):
            # By De Morgan, an OR is an AND with everything inverted.
            is_or = int(isinstance(expr, Or))
            own = gate if is_or == inverted else self._gate(2 * gate + 1)
            for term in expr.terms:
                self._connect(term, own, is_or, leads, cycle_ms)
            if own != gate:
                self._down[gate] += not self._down[own]
            return None
        elif isinstance(expr, Delay):
            timer = self._coil(expr.term, leads, cycle_ms)
            self._lengths[timer], leads[timer] = expr.cycles(cycle_ms), [2 * gate + inverted]
        else:
            is_up = expr
        self._down[gate] += is_up == inverted
        return None

    def _change_over(self, wire: int) -> None:
        down, output, unsettled = self._down, self._output, self._unsettled
        self._wires[wire] = level = 1 - self._wires[wire]
        unsettled[wire] ^= wire >= self._inputs
        for lead in self._leads[self._starts[wire] : self._starts[wire + 1]]:
            is_up = level
            while lead >= 0:
                gate, is_up = lead >> 1, is_up ^ lead & 1
                before = down[gate]
                down[gate] = before - 1 if is_up else before + 1
                # Only the last input to come up, or the first to go down, changes a gate.
                if before != is_up:
                    break
                lead = output[gate]
            else:
                unsettled[~lead >> 1] ^= 1

    def step(self, state: State, inputs: Iterable[tuple[int, int]]) -> State:
        wires, unsettled, timing = self._wires, self._unsettled, {}
        if wires != state.values:
            # The last result was dropped, or this state is a peer's.
            differ, wire = (int.from_bytes(wires) ^ int.from_bytes(state.values)).to_bytes(len(wires)), -1
            while (wire := differ.find(1, wire + 1)) >= 0:
                self._change_over(wire)
        for wire, level in inputs:
            if wires[wire] != level:
                self._change_over(wire)
        coil = -1
        while (coil := unsettled.find(1, coil + 1)) >= 0:
            waited = state.timing[coil] + 1 if coil in state.timing else 0
            if wires[coil] or waited >= self._lengths.get(coil, 0):
                self._change_over(coil)
            else:
                timing[coil] = waited
        return State(bytes(wires), timing, None if 1 in unsettled else _SETTLED)
