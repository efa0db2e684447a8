"""Feeds recorded inputs to the equations, and keeps when each output changed on both sides."""

import heapq
from collections import defaultdict
from itertools import count
from typing import NamedTuple

from lc.logic import names as n
from lc.logic.evaluate import Machine
from lc.logic.form import Logic
from lc.logic.healthy_field import answers, up_at_rest
from lc.station.model import OPPOSITE
from lc.table.table import Table
from lc.testbed.rigs.equation_bench import Bench

LEVER = ".LEVER"


class Reading(NamedTuple):
    """An input, a relay, or a route lever (`ROUTE.LEVER`) of the other interlocking."""

    t: float
    name: str
    up: bool | None  # None: not known from here on


Levels = list[tuple[float, bool | None]]


class ShadowRun:
    """Give it the readings in order, those of its first moment at 0 s. Inputs that are never read act as if healthy."""

    def __init__(self, table: Table, logic: Logic, first: list[Reading], read: set[str]) -> None:
        station, presets = table.station, table.station.presets
        self._cycle_s, self._inputs, self._read = presets.cycle_s, set(logic.inputs), read
        self._pulses = {request.pulse for request in logic.requests.values()}
        self.recorded: dict[str, Levels] = defaultdict(list)
        self.ours: dict[str, Levels] = defaultdict(list)
        self._due: list[tuple[int, int, str, bool]] = []
        self._order = count()
        self._follow: dict[tuple[str, bool], list[tuple[str, bool, float]]] = defaultdict(list)
        for name, (output, inverted) in answers(station).items():
            for up in (True, False):
                falls = inverted and not up and output.endswith(n.road_open(""))
                self._follow[output, up].append((name, up != inverted, presets.crossing_close_s * falls))
        for lever, (way, other) in ((lever, pair) for lever in station.levers for pair in OPPOSITE.items()):
            moves = [(n.detected(lever, other), False, 0.0), (n.detected(lever, way), True, presets.points_throw_s)]
            self._follow[n.drive(lever, way), True] += moves
        self._planned: dict[str, int] = {}
        machine = Machine(logic, presets.cycle_ms)
        self.compared = [name for name, _ in logic.equations if name in read]
        self._bench = Bench(machine, {*self.compared, *(output for output, _ in self._follow)}, self._changed)
        # Before the recording begins: commissioning, then the routes that it finds set, then its trains.
        settle = round((presets.clear_delay_s + presets.worst_reaction_s + 1) / self._cycle_s)
        self._zero = 3 * settle + round(table.longest_release_s / self._cycle_s)
        for name in (*up_at_rest(table), n.COMMISSION):
            self._put(0, name, True)
        for reading in first:
            is_request = reading.name.endswith(LEVER) or reading.name in self._pulses
            is_track = reading.name.endswith(n.tr(""))
            self.feed(
                reading, self._zero - settle if is_track else settle * (1 + is_request) // 2 + settle * is_request
            )

    def _put(self, cycle: int, name: str, up: bool) -> None:
        if name in self._inputs:
            heapq.heappush(self._due, (cycle, next(self._order), name, up))

    def _changed(self, name: str, up: bool, cycle: int) -> None:
        self.ours[name].append((round((cycle - self._zero) * self._cycle_s, 3), up))
        for follower, level, after_s in self._follow.get((name, up), ()):
            if follower not in self._read:
                self._put(cycle + 1 + round(after_s / self._cycle_s), follower, level)
                self._planned[follower] = next(self._order) - 1

    def feed(self, reading: Reading, cycle: int | None = None) -> None:
        t, name, up = reading
        levels = self.recorded[name]
        if levels and levels[-1][1] == up:
            return
        first = not levels
        levels.append((t, up))
        cycle = max(self._zero + int(t / self._cycle_s + 1e-6) + 1, self._bench.cycle) if cycle is None else cycle
        if name.endswith(LEVER) and (up or not first):
            route = name.removesuffix(LEVER)
            for pulse in (n.set_route(route), n.set_route_locally(route)) if up else (n.cancel(route),):
                self._put(cycle, pulse, True)
        elif up or name not in self._pulses:
            self._put(cycle, name, bool(up))

    def run_until(self, t: float) -> None:
        bench, end = self._bench, self._zero + int(t / self._cycle_s)
        while bench.cycle < end:
            dropped = set()
            while self._due and self._due[0][0] <= bench.cycle:
                _, order, name, up = heapq.heappop(self._due)
                if up and name in dropped:
                    # As a field controller does, hold a drop until the logic has seen it.
                    self._put(bench.cycle + 1, name, up)
                elif order >= self._planned.get(name, 0):
                    bench.put(name, up)
                    dropped |= set() if up or name in self._pulses else {name}
                    if up and name in self._pulses:
                        self._put(bench.cycle + 1, name, False)
            bench.run_to(min(self._due[0][0] if self._due else end, end) if bench.is_at_rest else bench.cycle + 1)
