"""A seeded run about one route: trains pass in good order, and at each step there are detours.

A detour is a few mishaps, and then an operator who tries everything. It is usually undone afterwards, so that one run
tries every stage of a journey.
"""

import random
from collections.abc import Callable
from functools import partial

from lc.logic import names as n
from lc.logic.healthy_field import answers, up_at_rest
from lc.proof.model import Model
from lc.proof.mutants.lanes import Lanes
from lc.station.model import OPPOSITE
from lc.table.routes import Route

JOURNEYS = 2
DETOURS_A_STEP = 2
KEPT_SHARE = 0.06


class Episode:
    def __init__(self, model: Model, lanes: Lanes, route: Route, seed: int, look: Callable[[], None]) -> None:
        self._model, self._lanes, self._rng, self._look = model, lanes, random.Random(seed), look
        table, presets = model.table, model.table.station.presets
        self._up, self._wrong, self._answers = frozenset(up_at_rest(table)), frozenset[str](), answers(table.station)
        self._pulses = {key: each.pulse for key, each in model.logic.requests.items()}
        self._settling = model.clock.cycles(max(presets.clear_delay_s, presets.worst_reaction_s)) + 2
        self._lengths = sorted({each.cycles for each in model.clock.timers})
        self._choose(route)

    def _choose(self, route: Route) -> None:
        """The next train's routes and sections, and what is near them."""
        model, table, rng = self._model, self._model.table, self._rng
        self._route, self._head, self._tail = route, 0, 0
        self._routes = [*rng.sample(rear := table.ending[route.signal.name], min(len(rear), rng.randrange(2))), route]
        self._routes += rng.sample(table.onward[route], min(len(table.onward[route]), rng.randrange(2)))
        segments = [each for chosen in self._routes for each in chosen.segments]
        for _ in range(rng.choice((1, 1, 2, 3))):
            segments[:0] = rng.sample(before := table.segments.before[segments[0]], min(len(before), 1))
        for _ in range(rng.choice((0, 1, 1, 2))):
            segments += rng.sample(after := table.segments.after[segments[-1]], min(len(after), 1))
        self._path = [each.section for each in segments]
        self._rivals = [*dict.fromkeys(x for each in self._routes for x in (each, *table.conflicts(each)))]
        near = {*self._path, *(lever for each in self._routes for lever in table.control[each].needs), route.to}
        near |= {*(each.id for each in self._routes), *(each.signal.name for each in self._routes)}
        near |= {*table.station.crossings, *table.station.equipment.levers, *table.links}
        self._requests = [pulse for (_, target), pulse in self._pulses.items() if target in near]
        levels = sorted((model.logic.meanings.keys() & model.logic.inputs) - {*self._pulses.values()})
        self._levels = levels + 4 * [name for name in levels if name.rpartition(".")[0] in near]

    def play(self) -> None:
        rng = self._rng
        self._lanes.power_on()
        self._do(self._settling)
        self._detours()
        if rng.random() < 0.1:
            self._do(self._lengths[-1] + 2)
            self._do(self._settling, n.ACKNOWLEDGE)
        else:
            self._do(self._settling, n.COMMISSION)
        for _ in range(JOURNEYS):
            self._journey()
            self._choose(rng.choice((self._route, rng.choice(self._rivals))))

    def _journey(self) -> None:
        rng, length = self._rng, self._rng.choice((1, 1, 2, 3))
        steps: list[Callable[[], None]] = [partial(self._set, each) for each in self._routes]
        steps += [self._run_on] * (rng.random() < 0.5 or self._route in self._model.table.automatic)
        rng.shuffle(steps)
        for step in (*steps, self._await_signal):
            step()
            self._detours()
        while self._tail < len(self._path):
            goes_on = self._head - self._tail <= length and self._head < len(self._path)
            (self._run_on if goes_on else self._clear_tail)()
            if rng.random() < 0.15:
                self._wait()
            self._detours()

    def _detours(self) -> None:
        rng, lanes = self._rng, self._lanes
        deeds = (self._run_on, self._clear_tail, self._set_rival, self._ask, self._put_back, self._wait)
        mishaps = (self._miss, self._flicker, self._go_stale, self._fail, self._mend)
        for _ in range(DETOURS_A_STEP):
            saved = lanes.saved(), self._up, self._wrong, self._head, self._tail
            for deed in rng.choices((*deeds, *mishaps), (2, 2, 2, 2, 3, 3, 2, 2, 1.5, 2, 1), k=rng.randrange(5)):
                deed()
            rng.choice((self._set_rival, self._set_rival, self._try_points, self._try_points, self._await_signal))()
            if rng.random() < KEPT_SHARE:
                self._mend()
            else:
                lanes.restore(saved[0])
                self._up, self._wrong, self._head, self._tail = saved[1:]

    def _do(self, cycles: int, *pulses: str, marks: float = 0.2, tail_moves: bool = False) -> None:
        """The pulses are for the first cycle. `marks` is the chance that the rules time from there."""
        model, lanes, moves = self._model, self._lanes, self._model.rules.situation.moves
        chosen = [moves.passes, moves.head, *[moves.tail] * tail_moves]
        chosen += [model.clock.mark] * (self._rng.random() < marks)
        until = lanes.now + cycles
        lanes.step([*self._field(), *chosen, *(model.inputs[each] for each in pulses)])
        self._look()
        lanes.wait(self._field(), until, self._look)

    def _briefly(self, *pulses: str, marks: float = 0.2) -> None:
        self._do(self._rng.choice((1, 2, self._settling, self._settling)), *pulses, marks=marks)

    def _field(self) -> list[int]:
        """The inputs that are up. The devices do as the true logic says."""

        def is_up(relay: str) -> bool:
            return bool(self._lanes.values[self._model.wires[relay]] & self._lanes.true)

        up = {*self._up - self._answers.keys()}
        up.update(name for name, (output, inverted) in self._answers.items() if is_up(output) != inverted)
        for lever in self._model.table.station.levers:
            for position in (each for each in OPPOSITE if is_up(n.drive(lever, each))):
                up = up - {n.detected(lever, OPPOSITE[position])} | {n.detected(lever, position)}
        self._up = frozenset(up)
        return [self._model.inputs[name] for name in up ^ self._wrong]

    def _pulse(self, *requests: tuple[str, str]) -> list[str]:
        return [self._pulses[each] for each in requests if each in self._pulses]

    def _set(self, *routes: Route) -> None:
        controls = [self._model.table.control[each] for each in routes]
        turns = ((f"turn {way}", name) for each in controls for name, way in each.directions.items())
        for pulses in (self._pulse(*turns), self._pulse(*(("set", each.ahead.id) for each in controls if each.ahead))):
            if pulses:
                self._do(2 * self._settling, *pulses)
        self._do(self._settling, *self._pulse(*((v, each.id) for each in routes for v in ("set", "local set"))))

    def _set_rival(self) -> None:
        self._set(*self._rng.choices((*self._rivals, self._route), k=self._rng.choice((1, 1, 2))))

    def _try_points(self) -> None:
        lying = ((lever, way) for lever in self._model.table.station.levers for way in OPPOSITE)
        throws = [("throw " + way, lever) for lever, way in lying if n.detected(lever, way) not in self._up]
        rival = ("set", self._rng.choice(self._rivals).id)
        self._do(2, *self._pulse(*throws, *[rival] * (self._rng.random() < 0.2)))

    def _await_signal(self) -> None:
        model, presets = self._model, self._model.table.station.presets
        if not self._lanes.values[model.wires[n.proceed(self._route.signal.name)]] & self._lanes.true:
            wait_s = presets.crossing_close_s + presets.crossing_lead_s + self._route.settings.aspect_delay
            self._do(model.clock.cycles(wait_s) + self._settling)
        self._do(2)

    def _wait(self) -> None:
        self._do(max(self._rng.choice(self._lengths) + self._rng.choice((-1, 0, 2, 2)), 1), marks=0.05)

    def _run_on(self) -> None:
        if self._head < len(self._path):
            self._up -= {n.tr(self._path[self._head])}
            self._head += 1
        self._briefly(marks=0.5)

    def _clear_tail(self) -> None:
        if moves := self._tail < self._head - (self._head < len(self._path)):
            self._up |= {n.tr(self._path[self._tail])}
            self._tail += 1
        self._do(self._settling, tail_moves=moves)

    def _ask(self) -> None:
        self._briefly(self._rng.choice([*self._requests, n.ACKNOWLEDGE]))

    def _put_back(self) -> None:
        verb, route = self._rng.choice(("cancel", "cancel", "release")), self._rng.choice(self._routes)
        self._briefly(*self._pulse((verb, route.id)), marks=0.8)

    def _miss(self) -> None:
        """The rules time a miss from the cycle in which the section counts as clear."""
        if under := self._path[self._tail : self._head]:
            self._wrong ^= {n.tr(self._rng.choice(under))}
            self._do(max(self._model.clock.cycles(self._model.table.station.presets.clear_delay_s), 1))
            self._briefly(marks=1)

    def _flicker(self) -> None:
        self._for_a_while(
            n.tr(self._rng.choice(self._rng.choice((self._path, self._rng.choice(self._rivals).sections))))
        )

    def _go_stale(self) -> None:
        self._for_a_while(self._rng.choice((n.reported, n.watched))(self._rng.choice(self._path)))

    def _fail(self) -> None:
        self._for_a_while(self._rng.choice(self._levels))

    def _for_a_while(self, level: str) -> None:
        self._wrong ^= {level}
        self._briefly()
        if self._rng.random() < 0.3:
            self._wrong ^= {level}
            self._briefly()

    def _mend(self) -> None:
        self._wrong = frozenset()
        self._briefly()
