"""A train's `plan`: its routes are asked for in turn, as they come free, and it stands where it is told to."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from lc.console.orders import Order
from lc.table.line import Line
from lc.table.routes import Route
from lc.testbed.scenario.steps import Plan, Stand
from lc.testbed.trains.railway import Railway
from lc.testbed.trains.train import Train

RETRY_MS = 5000
# A signal has cleared by then if it is going to, so a standing train has reached its stop.
SETTLED_MS = 1000


@dataclass
class _Working:
    plan: deque[str | Stand]
    berth: str | None = None  # where the routes so far end
    head: str | None = None  # the section from which that was last found to lie ahead
    had: set[Route] = field(default_factory=set)
    not_before: int = 0
    standing_since: int | None = None


class Dispatcher:
    def __init__(
        self,
        line: Line,
        railway: Railway,
        states: dict[tuple[str, str], str],
        ask: Callable[[str, Callable[[Order, int], None], int], None],
        origin: int,
    ) -> None:
        self.origin = origin  # of the scenario's times
        self._line, self._railway, self._states, self._ask = line, railway, states, ask
        self._workings: dict[str, _Working] = {}

    def plan(self, train: str, plan: Plan) -> None:
        self._workings[train] = _Working(deque(plan))

    def run(self, now: int) -> None:
        for name, working in list(self._workings.items()):
            train = self._railway.trains.get(name)
            if not working.plan or (train is None and all(each.name != name for each in self._railway.waiting)):
                del self._workings[name]
            elif train and now >= working.not_before:
                move = working.plan[0]
                if isinstance(move, Stand):
                    self._stand(train, working, move, now)
                else:
                    self._set(move, train, working, now)

    def _stand(self, train: Train, working: _Working, stand: Stand, now: int) -> None:
        head = self._line.layout.section(train.body[-1])
        if stand.section and working.head is None:
            working.berth = stand.section
        if working.berth and working.head != head and not self._can_reach(train, working.berth):
            # It has gone by, or another way, so it waits at the next signal instead.
            working.berth = None
        working.head, train.halt_in = head, working.berth or ""
        if train.speed or (working.berth and not train.has_reached(working.berth)):
            working.standing_since = None
        elif working.standing_since is None:
            working.standing_since = now
        elif (
            now - working.standing_since >= max(1000 * stand.seconds, SETTLED_MS)
            and now >= self.origin + 1000 * stand.until
        ):
            working.plan.popleft()
            working.standing_since = working.berth = working.head = train.halt_in = None
            if stand.reverse:
                train.reverse()

    def _can_reach(self, train: Train, section: str) -> bool:
        layout = self._line.layout
        return section in map(layout.section, layout.reachable([train.body[-1]]))

    def _set(self, name: str, train: Train, working: _Working, now: int) -> None:
        prefix, route_id = self._line.split(name)
        table = self._line.tables[prefix]
        legs = table.legs(route := table.routes[route_id])

        def done() -> None:
            working.plan.popleft()
            working.had.update(legs)
            working.berth, working.not_before = self._line.berth_after(prefix, legs[-1]), 0

        if route in table.automatic:
            done()
            return
        self._railway.hazards.stranding.wanted(name, now)
        # A train that stands with its tail in a route never frees it, but may have freed enough.
        own = working.had if not train.speed else ()
        rivals = (route, *(each for leg in legs for each in table.conflicts(leg) if each not in own))
        busy = any(self._states.get(("route", prefix + r.id)) != "idle" for r in rivals if r not in table.permanent)
        sections = (section for leg in legs if leg.signal.is_main for section in leg.sections)
        blocked = any(self._states["section", prefix + each] != "clear" for each in sections)
        working.not_before = now + (500 if busy or blocked else RETRY_MS)
        if not busy and not blocked:
            self._ask(name, lambda order, _: None if order.refusal else done(), now)
