"""Generating the logic, and working out one change in it."""

import gc
import os
import random
import statistics
import time

from lc.logic import names as n
from lc.logic.evaluate import Machine, Relays, State
from lc.logic.evaluators.compiled import CompiledEvaluator
from lc.logic.evaluators.compiler import build_library
from lc.logic.evaluators.kinds import make_evaluator
from lc.logic.form import Logic
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import up_at_rest
from lc.station.loader import parse_station
from lc.table.table import Table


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
        self._logic, self._cycle_ms = logic, table.station.presets.cycle_ms
        self._machine = machine = Machine(logic, table.station.presets.cycle_ms)
        self.occupancies = [(machine.slots[n.tr(name)], 0) for name in table.station.sections]
        self.routes = [(machine.slots[n.set_route(name)], 1) for name in table.routes]
        relays = Relays.of(machine.empty())
        machine.advance(relays, [(machine.slots[name], 1) for name in (*up_at_rest(table), n.COMMISSION)])
        while relays.stirred or relays.timing:
            machine.advance(relays, [(machine.slots[n.COMMISSION], 0)])
        self._rest = State(bytes(relays.values), {}, frozenset())

    def in_place_us(self, changes: list[tuple[int, int]]) -> float:
        relays, times = Relays.of(self._rest), []
        for change in _spread(changes, 500):
            start = time.perf_counter_ns()
            changed = self._machine.advance(relays, (change,))
            times.append(time.perf_counter_ns() - start)
            for slot in changed:
                relays.values[slot] ^= 1
            relays.timing, relays.stirred = {}, ()
        return statistics.median(times) / 1000

    def copying_us(self, changes: list[tuple[int, int]], plainly: bool = False) -> float:
        step, times = self._machine.step_plainly if plainly else self._machine.step, []
        for change in _spread(changes, 3 if plainly else 500):
            start = time.perf_counter_ns()
            step(self._rest, (change,))
            times.append(time.perf_counter_ns() - start)
        return statistics.median(times) / 1000

    def compiled_us(self, changes: list[tuple[int, int]]) -> float:
        """In place, as `in_place_us` is."""
        compiled = CompiledEvaluator(self._logic, self._cycle_ms, build_library(os.uname().machine))
        times = []
        for change in _spread(changes, 500):
            compiled.take(self._rest)
            compiled.advance(())
            start = time.perf_counter_ns()
            compiled.advance((change,))
            times.append(time.perf_counter_ns() - start)
        return statistics.median(times) / 1000

    def by_evaluator_us(self, name: str, changes: list[tuple[int, int]]) -> float:
        """With the copy that a channel keeps."""
        evaluator, times = make_evaluator(name, self._logic, self._cycle_ms), []
        for change in _spread(changes, 100):
            rest = evaluator.step(self._rest, ())
            start = time.perf_counter_ns()
            evaluator.step(rest, (change,))
            times.append(time.perf_counter_ns() - start)
        return statistics.median(times) / 1000


def _spread(changes: list[tuple[int, int]], most: int) -> list[tuple[int, int]]:
    return random.Random(0).choices(changes, k=3 * most)
