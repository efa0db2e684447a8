"""Generating the logic, and working out one change in it."""

import gc
import statistics
import time
from collections.abc import Callable, Iterable

from lc.logic import names as n
from lc.logic.evaluate import Machine, State
from lc.logic.form import Logic
from lc.logic.generate import generate_logic
from lc.logic.healthy import up_at_rest
from lc.station.loader import parse_station
from lc.table.table import Table

Step = Callable[[State, Iterable[tuple[int, int]]], State]
SETTLE_CYCLES = 100


def generated(text: str, runs: int) -> tuple[float, Table, Logic]:
    """The least seconds from the station's text to its equations."""
    times = []
    for _ in range(runs):
        gc.collect()
        start = time.perf_counter()
        table = Table(parse_station(text))
        logic = generate_logic(table)
        times.append(time.perf_counter() - start)
    return min(times), table, logic


class Changes:
    """From a station at rest. Each figure is the median over places spread along the line."""

    def __init__(self, table: Table, logic: Logic) -> None:
        self._table = table
        self.machine = machine = Machine(logic, table.station.presets.cycle_ms)
        state = machine.step(machine.empty(), [(machine.slots[name], 1) for name in (*up_at_rest(table), n.COMMISSION)])
        for _ in range(SETTLE_CYCLES):
            state = machine.step(state, [(machine.slots[n.COMMISSION], 0)])
        self._rest = state

    def _median_us(self, step: Step, changes: list[tuple[str, int]], most: int) -> float:
        times = []
        for name, level in changes[:: max(len(changes) // most, 1) | 1] * 3:
            inputs = [(self.machine.slots[name], level)]
            start = time.perf_counter_ns()
            step(self._rest, inputs)
            times.append(time.perf_counter_ns() - start)
        return statistics.median(times) / 1000

    def occupancy_us(self, step: Step, most: int) -> float:
        return self._median_us(step, [(n.tr(name), 0) for name in self._table.station.sections], most)

    def route_us(self, step: Step, most: int) -> float:
        return self._median_us(step, [(n.set_route(name), 1) for name in self._table.routes], most)
