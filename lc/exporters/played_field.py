"""A field that answers the logic's outputs, and on which actors play side by side.

An actor is a generator. It moves trains, makes requests or breaks reports, and yields the seconds to wait.
"""

from collections import Counter
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from lc.logic import names as n
from lc.logic.evaluate import Machine, Relays
from lc.logic.healthy_field import answers, up_at_rest
from lc.station.model import OPPOSITE
from lc.table.table import Table

THROW_S = 3

Actor: TypeAlias = Iterator[float]


class PlayedField:
    def __init__(self, table: Table, machine: Machine) -> None:
        self.cycle_s = table.station.presets.cycle_ms / 1000
        self.wrong: set[str] = set()  # inputs that say the opposite of the truth
        self.points_stuck = False
        self._machine, self._relays = machine, Relays.of(machine.empty())
        self._true, self._follows = up_at_rest(table), answers(table.station)
        self._pulsed: set[str] = set()
        self._up: set[str] = set()
        self._trains = Counter[str]()
        self._agenda: list[tuple[int, int, Actor]] = []
        self._now, self._turns = 0, count()
        for lever in table.station.levers:
            self.start(self._points(lever))

    def cycle(self) -> bytes:
        """Works one, and returns the value of each of the machine's slots."""
        self._now += 1
        self._pulsed.clear()
        while self._agenda and self._agenda[0][0] <= self._now:
            actor = heappop(self._agenda)[2]
            if (wait_s := next(actor, None)) is not None:
                self.start(actor, wait_s)
        for name, (output, inverted) in self._follows.items():
            self._report(name, self.is_up(output) != inverted)
        up, slots = self._true ^ self.wrong | self._pulsed, self._machine.slots
        self._machine.advance(self._relays, [(slots[name], name in up) for name in up ^ self._up if name in slots])
        self._up = up
        return bytes(self._relays.values)

    def start(self, actor: Actor, wait_s: float = 0) -> None:
        heappush(self._agenda, (self._now + max(1, round(wait_s / self.cycle_s)), next(self._turns), actor))

    def is_up(self, relay: str) -> bool:
        """One that the logic lacks is down."""
        return relay in self._machine.slots and bool(self._relays.values[self._machine.slots[relay]])

    def pulse(self, *inputs: str) -> None:
        self._pulsed.update(inputs)

    def occupy(self, section: str, trains: int = 1) -> None:
        self._trains[section] += trains
        self._report(n.tr(section), not self._trains[section])

    def lift_trains(self) -> None:
        for section, trains in self._trains.items():
            self.occupy(section, -trains)

    def _report(self, name: str, up: bool) -> None:
        (self._true.add if up else self._true.discard)(name)

    def _points(self, lever: str) -> Actor:
        while True:
            for position, other in OPPOSITE.items():
                lies = n.detected(lever, position)
                if self.is_up(n.drive(lever, position)) and lies not in self._true and not self.points_stuck:
                    self._report(n.detected(lever, other), False)
                    yield THROW_S
                    self._report(lies, True)
            yield 0.5
