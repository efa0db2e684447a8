"""Guesses at invariants of generated logic. Each is proved before it is used, so a wrong one costs only time."""

from collections.abc import Iterator
from itertools import combinations

from lc.assurance.formal.clock import Timer
from lc.assurance.formal.gates import no
from lc.logic import names as n
from lc.logic.release import passed_name
from lc.proof.model import Model
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.routes import Route

Clause = tuple[int, ...]
"""At least one of these wires is true."""


def candidates(model: Model) -> list[Clause]:
    guesses = _Guesses(model)
    found = [*guesses.station(), *(each for route in model.table.routes.values() for each in guesses.route(route))]
    return list(dict.fromkeys(tuple(sorted(set(each))) for each in found if min(each) >= 0))


class _Guesses:
    def __init__(self, model: Model) -> None:
        self._model, self._table = model, model.table
        # Edited logic may call its relays something else: the n-th new name is taken for the n-th that is gone.
        gone = [name for name in model.logic.meanings if name not in model.wires]
        new = [name for name, _ in model.logic.equations if name not in model.logic.meanings]
        self._renamed = dict(zip(gone, new, strict=False))

    def timers(self, relay: str) -> list[Timer]:
        return self._model.timers.get(self._renamed.get(relay, relay), [])

    def up(self, relay: str) -> int:
        """Negative, also when inverted, for a relay that edited logic lacks."""
        return self._model.wires.get(self._renamed.get(relay, relay), -2)

    def down(self, relay: str) -> int:
        return no(self.up(relay))

    def station(self) -> Iterator[Clause]:
        table, rules, up, down = self._table, self._model.rules, self.up, self.down
        yield from ((no(timer.done), timer.has_had_time) for timer in self._model.clock.timers)
        yield no(rules.restarting), down(n.READY)
        yield from ((no(rules.restarting), no(each.began_before)) for each in self.timers(n.WAITED))
        for section, routes in table.over_section.items():
            for one, other in combinations((route for route in routes if route not in table.permanent), 2):
                yield down(n.READY), up(n.released(one.id, section)), up(n.released(other.id, section))
        for section, seen in rules.promises.seen.items():
            yield from ((no(seen.occupied), up(n.occupied(section))), (seen.occupied, down(n.occupied(section))))
        for lever in table.station.levers:
            yield from ((up(n.READY), down(n.drive(lever, position))) for position in OPPOSITE)
        for name, governed in rules.governed.items():
            yield no(governed), down(n.ungoverned(name))
        for name, armed in rules.armed.items():
            gone = self._model.clock.gone(table.station.transponders[name].timer_s)
            for timer in self.timers(n.transponder_clear(name)):
                yield no(armed), timer.running
                yield no(armed), timer.since_mark
                yield no(armed), no(gone), timer.done

    def route(self, route: Route) -> Iterator[Clause]:
        table, up, down, name = self._table, self.up, self.down, route.id
        if route in table.permanent:
            return
        held = {relay for s in route.sections for relay in (n.released(name, s), passed_name(table, route, s))}
        yield from ((down(n.lever(name)), down(relay)) for relay in (*held, n.overlap_free(name)))
        yield down(n.lever(name)), up(n.READY)
        yield from self._overlaps(route)
        for segment in table.segments.opposing(route.segments[0]):
            for other in table.over_segment[segment]:
                if other.segments[0] is segment and other not in table.permanent:
                    yield (
                        down(n.READY),
                        up(n.released(name, route.sections[0])),
                        up(n.released(other.id, segment.section)),
                    )
        for line, way in table.control[route].directions.items():
            yield down(n.READY), up(n.idle(name)), down(n.direction(line, INBOUND if way == OUTBOUND else OUTBOUND))
        yield from self._promise(route, held)

    def _overlaps(self, route: Route) -> Iterator[Clause]:
        """An overlap that can swing is held in one of its ways."""
        control, name = self._table.control[route], route.id
        ways = [self.down(n.overlap_way_free(name, number)) for number in range(len(control.overlaps))]
        yield self.up(n.overlap_free(name)), *ways

    def _promise(self, route: Route, held: set[str]) -> Iterator[Clause]:
        model, up, down, name = self._model, self.up, self.down, route.id
        promise = model.rules.promises.of.get(name)
        if promise is None or promise.way.sections != route.sections:
            return
        always = [up(n.READY), down(n.overlap_free(name)), down(n.never_cleared(name))]
        always += [down(n.head_in_last(name))]
        stops = [timer for section in route.sections for timer in self.timers(n.stopped(name, section))]
        emergency, resting = self.timers(n.emergency_due(name)), self.timers(n.overlap_free(name))
        resting = [*resting, *self.timers(n.stood(name))]
        waiting = [up(n.not_entered(name)), down(n.quick(name)), *map(down, held)]
        waiting += [no(timer.began_before) for timer in (*self.timers(n.timed_out(name)), *emergency)]
        yield from ((no(promise.timing), wire) for wire in (*always, *waiting))
        yield no(promise.cancelled), down(n.lever(name))
        held_in = (up(n.READY), down(n.overlap_free(name)), *(no(t.began_before) for t in resting))
        yield from ((no(promise.running_in), wire) for wire in held_in)
        (asked, asked_lately), *stopping = promise.excuses
        for wire in (promise.timing, *promise.unreached[-1:]):
            yield no(wire), asked, down(n.emergency(name))
            yield from ((no(wire), no(asked_lately), no(timer.began_before)) for timer in emergency)
        for stood, lately in stopping:
            short = promise.unreached[: promise.stops]
            yield from ((no(wire), no(stood)) for wire in (promise.timing, *short))
            yield no(promise.unreached[-1]), stood, *short[-1:]
            for timer in stops:
                yield no(promise.unreached[-1]), stood, no(timer.running)
                yield no(promise.unreached[-1]), no(lately), no(timer.began_before)
        for index, unreached in enumerate(promise.unreached):
            last = index + 1 == len(promise.unreached)
            sections = route.sections[index : index + 1 + last]
            locked = [
                down(relay) for s in sections for relay in (n.released(name, s), passed_name(model.table, route, s))
            ]
            onward = [down(n.not_entered(name)), *always] if last else [promise.unreached[index + 1]]
            yield from ((no(unreached), wire) for wire in (*locked, *onward))
            # What the track circuits remember of an earlier train is gone once this one is in the section.
            for memory in (n.gone_on, n.gone_toward):
                yield no(unreached), *promise.unreached[:index][-1:], down(memory(*route.sections[index : index + 2]))
