"""Seeded inputs that put a station's logic to work. Random bits alone would hardly ever clear a signal.

It goes in rounds. A round sets as many routes as it can, plays one story on all of them at once, and tidies up. This is
not realistic traffic: trains vanish, collide and pass signals at stop, since the logic has relays for all that.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import cycle

from lc.exporters.played_field import Actor, PlayedField
from lc.logic import names as n
from lc.logic.evaluate import Machine
from lc.logic.form import Logic
from lc.table.routes import Route
from lc.table.table import Table

SIGNAL_PATIENCE_S = 40
DISTURBANCES, DISTURBANCE_S = 150, 0.2

_Story = Callable[[Route], Actor]


class Exercise:
    def __init__(self, table: Table, logic: Logic, machine: Machine, seed: int) -> None:
        self._table, self._logic, self._random = table, logic, random.Random(seed)
        self._field = PlayedField(table, machine)
        self._long_s = table.longest_release_s + 5
        self._played: dict[_Story, Counter[Route]] = defaultdict(Counter)
        self._signals_played = Counter[str]()
        self._playing = 0
        self._failed = Counter[tuple[Route, str]]()

    def run(self, cycles: int) -> Iterator[bytes]:
        """After each cycle, the value of each of the machine's slots."""
        self._field.start(self._rounds(cycles * self._field.cycle_s))
        return (self._field.cycle() for _ in range(cycles))

    def _rounds(self, run_s: float) -> Actor:
        field, waits = self._field, self._long_s < run_s / 20
        field.pulse(n.ACKNOWLEDGE)
        yield self._long_s if waits else 3
        # Only commissioning gives special levers a position.
        field.pulse(n.ACKNOWLEDGE if waits and not self._table.station.equipment.levers else n.COMMISSION)
        slow = (self._cancel_late, self._stop_short, self._stand, self._vanish, self._pass_at_stop)
        for number, story in enumerate(cycle(slow), 1):
            for each in (self._run, self._cancel, self._run, story, self._fail_in_turn):
                yield from self._round(each)
            if number % 2:
                yield from self._disturb()

    def _round(self, story: _Story) -> Actor:
        field, played = self._field, self._played[story]
        for (verb, _), request in self._logic.requests.items():
            if verb.startswith(("turn", "lift")) and verb != "turn closed" and self._random.random() < 0.5:
                field.pulse(request.pulse)
        # In some rounds a neighbour asks for its single line.
        asking = self._random.choice([None, *self._table.links]) if self._table.links else None
        field.wrong = set() if asking is None else {n.heard(asking, "ASKS")}
        yield 5 if self._table.links else 1
        routes, taken = list(self._table.routes.values()), set[str]()
        self._random.shuffle(routes)
        for route in sorted(routes, key=lambda each: (played[each], self._signals_played[each.signal.name])):
            if taken.isdisjoint(route.sections):
                if story != self._pass_at_stop:
                    field.pulse(n.set_route(route.id), n.set_route_locally(route.id))
                    yield 0
                    # A block signal may need no request, and may wait for a train before it holds anything.
                    if not field.is_up(n.lever(route.id)) and route.signal.kind != "block":
                        continue
                taken.update(route.sections)
                played[route] += 1
                self._signals_played[route.signal.name] += 1
                self._playing += 1
                field.start(self._play(story, route))
        while self._playing:
            yield 1
        yield from self._tidy_up()

    def _play(self, story: _Story, route: Route) -> Actor:
        for _ in range(SIGNAL_PATIENCE_S):
            if self._field.is_up(n.lever(route.id)) and not self._field.is_up(n.proceed(route.signal.name)):
                yield 1
        yield self._random.uniform(1, 3)
        yield from story(route)
        self._playing -= 1

    def _tidy_up(self) -> Actor:
        field, routes = self._field, self._table.routes
        held = [name for name in routes if n.cancel(name) in self._logic.meanings]
        field.lift_trains()
        yield 3
        field.pulse(*map(n.cancel, held))
        yield 1
        field.pulse(*(request.pulse for (verb, _), request in self._logic.requests.items() if "release" in verb))
        lines = [name for name in self._table.links if name in self._table.single_lines]
        at_rest = [*map(n.idle, held), *map(n.line_clear, lines)]
        for _ in range(round(self._long_s)):
            if not all(map(field.is_up, at_rest)):
                yield 1

    def _train(self, route: Route, sections: int) -> Actor:
        """It comes from the berth, and stops that many sections into the route."""
        berths = [segment.section for segment in self._table.segments.before[route.segments[0]]]
        rear = None
        for section in (*berths[:1], *route.sections[:sections]):
            self._field.occupy(section)
            yield self._random.uniform(0.5, 1.5)
            if rear is not None:
                self._field.occupy(rear, -1)
            rear = section
            yield self._random.uniform(2.5, 3.5)

    def _part_of(self, route: Route) -> int:
        return self._random.randint(1, max(1, len(route.sections) - 1))

    def _run(self, route: Route) -> Actor:
        yield from self._train(route, len(route.sections))

    def _cancel(self, route: Route) -> Actor:
        self._field.pulse(n.cancel(route.id))
        yield 1

    def _cancel_late(self, route: Route) -> Actor:
        yield from self._train(route, 0)
        self._field.pulse(n.cancel(route.id))
        yield self._long_s

    def _stop_short(self, route: Route) -> Actor:
        yield from self._train(route, self._part_of(route))
        self._field.pulse(n.release(route.id))
        yield self._long_s

    def _stand(self, route: Route) -> Actor:
        yield from self._run(route)
        yield self._long_s

    def _vanish(self, route: Route) -> Actor:
        """Tidying up lifts the train off, in the middle of its route."""
        yield from self._train(route, self._part_of(route))

    def _pass_at_stop(self, route: Route) -> Actor:
        yield from self._train(route, self._random.randint(1, len(route.sections)))
        yield self._long_s

    def _fail_in_turn(self, route: Route) -> Actor:
        """Each report that the route relies on, by itself, while the signal is clear."""
        field, proceed = self._field, n.proceed(route.signal.name)
        reports = [*(n.detected(*each) for each in route.points.items()), *map(n.tr, reversed(route.sections))]
        for report in sorted(reports, key=lambda each: self._failed[route, each]):
            if not field.is_up(proceed):
                return
            self._failed[route, report] += 1
            field.wrong.add(report)
            yield 0.5
            field.wrong.discard(report)
            yield 5

    def _disturb(self) -> Actor:
        """Any request, and any report wrong, with points that may not move."""
        field, chance = self._field, self._random.random
        pulses = dict.fromkeys(request.pulse for request in self._logic.requests.values())
        reports = [name for name in self._logic.inputs if name not in pulses]
        field.points_stuck = chance() < 0.5
        for _ in range(DISTURBANCES):
            field.pulse(*(name for name in pulses if chance() < 0.01))
            field.wrong = {name for name in reports if chance() < (0.9 if name in field.wrong else 0.005)}
            yield DISTURBANCE_S
        field.wrong, field.points_stuck = set(), False
        yield from self._tidy_up()
        for (verb, _), request in self._logic.requests.items():
            if verb.startswith("lift") or verb in ("turn open", "turn central"):
                field.pulse(request.pulse)
        yield 1
