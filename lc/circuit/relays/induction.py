"""Proof, for all time and all inputs, that a few routes' relays can be rewired.

Only their own relays and their common sections' are modelled. Any other relay may do anything, and a
timer may pick at any time after its first cycle. Guesses about the routes are weeded out until those that
are left hold at the start and keep each other true. A question is then put for one cycle.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations, permutations

from lc.circuit.algebra.net import Net, names
from lc.circuit.algebra.solver import Clauses
from lc.circuit.relays.relay import Relay
from lc.logic import names as n
from lc.table.routes import Route

Guess = tuple[tuple[str, ...], tuple[str, ...]]
"""Whenever all of the first are up, one of the second is."""


def _fed(relay: str) -> str:
    """Whether a coil is fed is remembered like a relay. For a timer it is not the same as being up."""
    return f"{relay} fed"


class Induction(Clauses):
    def __init__(
        self, routes: list[Route], relays: Mapping[str, Relay], places: Mapping[str, tuple[int, int]], more: set[str]
    ) -> None:
        super().__init__()
        self._places = places
        common = [s for s in routes[0].sections if all(s in route.sections for route in routes)]
        common = list(dict.fromkeys(common[:1] + common[-1:]))
        self._modelled = {n.READY, n.START, *more, *map(n.free, common)}
        self._modelled |= {n.unreserved(s.id) for route in routes for s in route.segments if s.section in common}
        for route in routes:
            self._follow([n.idle(route.id)], (f"{route.id}.", f"{route.id}@"), relays)
        # A route whose overlap can swing is granted by way of a relay for each overlap.
        claims = *(f"{section}@" for section in common), *(f"{route.id}#" for route in routes)
        self._follow([n.granted(route.id) for route in routes], claims, relays)
        self._before: dict[str, int] = {}
        self._after: dict[str, int] = {}
        for name in sorted(self._modelled, key=places.__getitem__):
            fed = self._after[_fed(name)] = self._at(name, relays[name].net)
            timing = [self._value(_fed(name), self._before), self.fresh()] if relays[name].seconds else []
            self._after[name] = self.all_of([fed, *timing])
        self._assumed = self._invariants(list(self._guesses(routes, common)))

    def __enter__(self) -> "Induction":
        return self

    def _follow(self, pending: list[str], prefixes: tuple[str, ...], relays: Mapping[str, Relay]) -> None:
        seen = set(pending)
        for name in pending:
            found = {read for read in names(relays[name].net) if read.startswith(prefixes) and read in relays} - seen
            seen |= found
            pending += sorted(found)
        self._modelled |= seen

    def _value(self, name: str, values: dict[str, int]) -> int:
        if name not in values:
            values[name] = self.fresh()
        return values[name]

    def _at(self, place: str, net: Net) -> int:
        """The circuit as it would conduct for the relay at that place on the sheet."""
        here = self._places[place]
        done = {name for name in names(net) if name not in self._places or self._places[name] < here}
        return self.conducts(net, {c: self._value(c, self._after if c in done else self._before) for c in names(net)})

    def _guesses(self, routes: list[Route], common: list[str]) -> Iterator[Guess]:
        for route in routes:
            idle, waiting, lever = n.idle(route.id), n.not_entered(route.id), n.lever(route.id)
            holds = [hold(route.id, s) for s in route.sections for hold in (n.passed, n.released)]
            holds = [hold for hold in holds if hold in self._modelled]
            yield tuple(n.released(route.id, section) for section in route.sections), (idle,)
            yield from (((one,), (other,)) for one, other in permutations([*holds, idle], 2))
            yield from (((n.READY, waiting, hold), (idle,)) for hold in holds)
            in_service = *holds, idle, waiting, lever, n.emergency(route.id), n.quick(route.id)
            yield from (((relay,), (n.READY,)) for relay in in_service)
            yield from (((lever,), (waiting,)), ((lever, idle), ()))
            timing = _fed(n.timed_out(route.id))
            yield from (((timing,), (waiting,)), ((timing, lever), ()))
            for section in common:
                yield (n.free(section),), (n.released(route.id, section),)
        for (one, other), section in ((pair, section) for pair in combinations(routes, 2) for section in common):
            yield (n.READY,), (n.released(one.id, section), n.released(other.id, section))
        for one, other in permutations(routes, 2):
            yield (_fed(n.timed_out(one.id)), n.not_entered(other.id)), (n.idle(other.id),)

    def _invariants(self, guesses: list[Guess]) -> list[int]:
        """Every guess needs some relay up, so each holds at the start, when all are down."""

        def broken(guess: Guess, values: dict[str, int]) -> int:
            return self.all_of(
                [*(self._value(up, values) for up in guess[0]), *(-self._value(d, values) for d in guess[1])]
            )

        left = [(broken(guess, self._before), broken(guess, self._after)) for guess in guesses]
        while case := self.example([self.any_of([after for _, after in left]), *(-before for before, _ in left)]):
            left = [pair for pair in left if pair[1] not in case]
        return [-before for before, _ in left]

    def _never(self, literal: int) -> bool:
        return self.example([literal, *self._assumed]) is None

    def time_in_turn(self, timers: list[str], shared: str) -> bool:
        """None starts while another is running. One timer, fed by them all, then picks just when any would."""
        self._after[shared] = self.any_of([self._after[name] for name in timers])
        was_fed = {name: self._value(_fed(name), self._before) for name in timers}
        starts = self.any_of([self.all_of([self._after[_fed(name)], -was_fed[name]]) for name in timers])
        return self._never(self.all_of([starts, self.any_of(list(was_fed.values()))]))

    def define(self, name: str, net: Net) -> None:
        self._after[name] = self._at(name, net)

    def is_same(self, name: str, net: Net) -> bool:
        return self._never(self.differ(self._after[_fed(name)], self._at(name, net)))
