"""Sharing approach-lock relays (接近鎖錠リレー).

The equations give each route its own ASR and MSlR timer. In relays, one pair serves all the routes of a
signal lever, or up to three levers that have one route each to the same place. That is sound only
because those routes are never timing out together, so a pair is shared only where `induction` proves it.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from lc.circuit.algebra.net import BACK, FRONT, PARALLEL, SERIES, Net, group, names, renamed, swapped
from lc.circuit.relays.induction import Induction
from lc.circuit.relays.relay import Relay
from lc.logic import names as n
from lc.logic.form import any_of
from lc.table.routes import Route
from lc.table.table import Table

MAX_LEVERS = 3


def shared_lock(first: Route) -> str:
    return f"{first.id}.SHARED-ASR"


def shared_timer(first: Route) -> str:
    return f"{first.id}.SHARED-MSLR"


def allowed(table: Table) -> Iterator[list[Route]]:
    alike: dict[tuple[object, float], list[Route]] = defaultdict(list)
    for route in table.routes.values():
        if route not in table.permanent:
            alone = len(table.from_signal[route.signal.name]) == 1
            where = (route.to, route.segments[-1].steps[-1]) if alone else route.signal.name
            alike[where, route.settings.approach_release].append(route)
    for routes in alike.values():
        most = len(routes) if routes[0].signal is routes[-1].signal else MAX_LEVERS
        yield from (routes[start : start + most] for start in range(0, len(routes) - 1, most))


class Sharing:
    def __init__(self, table: Table, relays: list[Relay]) -> None:
        self._relays = {relay.name: relay for relay in relays}
        self._places: dict[str, tuple[int, int]] = {relay.name: (index, 0) for index, relay in enumerate(relays)}
        self._listed = relays
        self._readers: dict[str, list[str]] = defaultdict(list)
        for relay in relays:
            for name in names(relay.net):
                self._readers[name].append(relay.name)
        self._changed: dict[str, Relay | None] = {}
        self.shared: list[list[Route]] = []
        self.unproved: list[list[Route]] = []
        for routes in allowed(table):
            (self.shared if self._gather(routes) and self._share(routes) else self.unproved).append(routes)

    def relays(self) -> list[Relay]:
        """In an order of evaluation that gives what the equations give."""
        relays = self._relays | self._changed
        return [relay for name in sorted(relays, key=self._places.__getitem__) if (relay := relays[name])]

    def _gather(self, routes: list[Route]) -> bool:
        """Brings what the pair reads ahead of all that reads it, unless a contact would then be a cycle out."""
        moved = [
            relay.name
            for route in routes[1:]
            for relay in self._listed[self._places[n.not_entered(route.id)][0] : self._places[n.quick(route.id)][0] + 1]
        ]
        moved += [relay(route.id) for relay in (n.timed_out, n.approach_freed) for route in routes]
        old, anchor = self._places, self._places[n.quick(routes[0].id)][0]
        new = {name: (anchor, 3 * index) for index, name in enumerate(moved, 1)}
        pairs = [(name, read) for name in moved for read in names(self._relays[name].net) if read in old]
        pairs += [(reader, name) for name in moved for reader in self._readers[name]]
        if any((old[a] > old[b]) != (new.get(a, old[a]) > new.get(b, old[b])) for a, b in pairs):
            return False
        timers_end = new[n.timed_out(routes[-1].id)][1]
        old |= new | {
            shared_timer(routes[0]): (anchor, timers_end + 1),
            shared_lock(routes[0]): (anchor, timers_end + 2),
        }
        return True

    def _share(self, routes: list[Route]) -> bool:
        relays, timer, lock = self._relays, shared_timer(routes[0]), shared_lock(routes[0])
        timers = [relays[n.timed_out(route.id)] for route in routes]
        locks = [relays[n.approach_freed(route.id)] for route in routes]
        readers = {reader for each in locks for reader in self._readers[each.name]}
        with Induction(routes, relays, self._places, readers) as proof:
            if not proof.time_in_turn([each.name for each in timers], timer):
                return False
            for repeated, steered in product((False, True), repeat=2):
                ways = (
                    swapped(each.net, lambda c: _for(route, timer, steered) if c.name == n.timed_out(route.id) else c)  # noqa: B023
                    for route, each in zip(routes, locks, strict=True)
                )
                net = group(PARALLEL, ways)
                proof.define(lock, net)
                changed = self._repeaters(routes, lock) if repeated else self._rewired(readers, locks, lock)
                if all(proof.is_same(name, relay.net) for name, relay in changed.items() if relay):
                    break
            else:
                return False
        ids = ", ".join(route.id for route in routes)
        fed = group(PARALLEL, (each.net for each in timers))
        self._changed |= dict.fromkeys(each.name for each in timers) | changed
        timed, freed = (any_of(*(each.name for each in pair)) for pair in (timers, locks))
        self._changed[timer] = Relay(timer, fed, timers[0].seconds, f"the release time has run: {ids}", timed)
        self._changed[lock] = Relay(lock, net, 0.0, f"approach locking frees the route: {ids}", freed)
        return True

    def _rewired(self, readers: set[str], locks: list[Relay], lock: str) -> dict[str, Relay | None]:
        gone: dict[str, Relay | None] = dict.fromkeys(each.name for each in locks)
        nets = {name: renamed(self._relays[name].net, lambda each: lock if each in gone else each) for name in readers}
        return gone | {name: self._relays[name]._replace(net=net) for name, net in nets.items()}

    def _repeaters(self, routes: list[Route], lock: str) -> dict[str, Relay | None]:
        """A train may still hold one route of a signal while another is cancelled, so each takes only its own."""
        own = {n.approach_freed(route.id): _for(route, lock, True) for route in routes}
        return {name: self._relays[name]._replace(net=net) for name, net in own.items()}


def _for(route: Route, shared: str, steered: bool) -> Net:
    waiting = (Net(FRONT, n.not_entered(route.id)), Net(BACK, n.idle(route.id))) if steered else ()
    return group(SERIES, (Net(FRONT, shared), *waiting))
