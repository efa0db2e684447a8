"""A seeded run about one route, of a field that mostly behaves, and an operator who tries everything."""

import random
from collections.abc import Callable

from lc.logic import names as n
from lc.logic.healthy_field import answers, up_at_rest
from lc.proof.model import Model
from lc.proof.mutants.lanes import Lanes
from lc.station.model import OPPOSITE
from lc.table.routes import Route

DEEDS = 24


class Episode:
    def __init__(self, model: Model, lanes: Lanes, route: Route, seed: int, look: Callable[[], None]) -> None:
        self._model, self._lanes, self._route, self._rng, self._look = model, lanes, route, random.Random(seed), look
        table, rng = model.table, self._rng
        self._up, self._wrong, self._answers = up_at_rest(table), set[str](), answers(table.station)
        self._routes = [*rng.sample(rear := table.ending[route.signal.name], min(len(rear), rng.randrange(2))), route]
        self._routes += rng.sample(table.onward[route], min(len(table.onward[route]), rng.randrange(2)))
        segments = [each for chosen in self._routes for each in chosen.segments]
        for _ in range(rng.choice((1, 1, 2))):
            segments[:0] = rng.sample(before := table.segments.before[segments[0]], min(len(before), 1))
        self._path = [each.section for each in (*segments, *table.segments.after[segments[-1]][:1])]
        self._head = self._tail = 0
        levers = [lever for each in self._routes for lever in table.control[each].needs]
        near = {*self._path, *levers, *(each.id for each in (*self._routes, *table.conflicts(route)))}
        near |= {each.signal.name for each in self._routes} | {
            route.to,
            *table.station.crossings,
            *table.station.equipment.levers,
        }
        self._pulses = {key: each.pulse for key, each in model.logic.requests.items()}
        self._requests = [pulse for (_, target), pulse in self._pulses.items() if target in near]
        self._attempts = [
            p for (verb, target), p in self._pulses.items() if target in near and verb.startswith(("set", "throw"))
        ]
        levels = [
            name for name in model.logic.inputs if name in model.logic.meanings and name not in self._pulses.values()
        ]
        self._levels = levels + 4 * [name for name in levels if name.rpartition(".")[0] in near]

    def play(self) -> None:
        rng, model = self._rng, self._model
        self._lanes.power_on()
        short = (
            model.clock.cycles(
                max(model.table.station.presets.clear_delay_s, model.table.station.presets.worst_reaction_s)
            )
            + 1
        )
        lengths = [*{each.cycles for each in model.clock.timers}]
        if rng.random() < 0.95:
            self._do(short, n.COMMISSION)
        deeds = (
            self._set,
            self._run_on,
            self._clear_tail,
            self._try,
            self._ask,
            self._put_back,
            self._fail,
            self._mend,
        )
        # Most harm needs a signal that has cleared.
        self._do(short, *self._set(self._route))
        self._do(short)
        for deed in rng.choices(deeds, (3, 5, 3, 4, 1.5, 1, 2, 3), k=DEEDS):
            cycles = rng.choice(
                (1, 1, 2, short, short, short, rng.choice((short, rng.choice(lengths) + rng.randrange(-1, 3))))
            )
            self._do(max(cycles, 1), *deed())

    def _do(self, cycles: int, *pulses: str) -> None:
        rng, model, lanes = self._rng, self._model, self._lanes
        self._answer()
        levels = [model.inputs[name] for name in self._up ^ self._wrong]
        moves = model.rules.situation.moves
        chosen = [
            moves.passes,
            moves.head,
            *[moves.tail] * (rng.random() < 0.3),
            *[model.clock.mark] * (rng.random() < 0.4),
        ]
        lanes.step([*levels, *chosen, *(model.inputs[each] for each in pulses)])
        self._look()
        lanes.wait(levels, lanes.now + cycles - 1, self._look)

    def _answer(self) -> None:
        """The devices do as the true logic says."""

        def is_up(relay: str) -> bool:
            return bool(self._lanes.values[self._model.wires[relay]] & self._lanes.true)

        for name, (output, inverted) in self._answers.items():
            (self._up.add if is_up(output) != inverted else self._up.discard)(name)
        for lever in self._model.table.station.levers:
            for position in (each for each in OPPOSITE if is_up(n.drive(lever, each))):
                self._up = self._up - {n.detected(lever, OPPOSITE[position])} | {n.detected(lever, position)}

    def _set(self, route: Route | None = None) -> list[str]:
        route = route or self._rng.choice(self._routes)
        control = self._model.table.control[route]
        keys = [(f"turn {way}", name) for name, way in control.directions.items()]
        keys += [(verb, each.id) for each in (control.ahead, route) if each for verb in ("set", "local set")]
        return [self._pulses[key] for key in keys if key in self._pulses]

    def _run_on(self) -> list[str]:
        if self._head < len(self._path):
            self._up.discard(n.tr(self._path[self._head]))
            self._head += 1
        return []

    def _clear_tail(self) -> list[str]:
        if self._tail < self._head - (self._head < len(self._path)):
            self._up.add(n.tr(self._path[self._tail]))
            self._tail += 1
        if self._tail == len(self._path):
            self._head = self._tail = 0
        return []

    def _try(self) -> list[str]:
        return self._rng.sample(self._attempts, min(len(self._attempts), self._rng.choice((1, 2, 4))))

    def _ask(self) -> list[str]:
        return [self._rng.choice([*self._requests, n.ACKNOWLEDGE])]

    def _put_back(self) -> list[str]:
        key = self._rng.choice(("cancel", "cancel", "release")), self._rng.choice(self._routes).id
        return [self._pulses[key]] if key in self._pulses else []

    def _fail(self) -> list[str]:
        self._wrong ^= {self._rng.choice(self._rng.choice((self._levels, self._levels, [*map(n.tr, self._path)])))}
        return []

    def _mend(self) -> list[str]:
        self._wrong.clear()
        return []
