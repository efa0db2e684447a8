"""A train's way, from its calls: which routes, where it turns back, and when it is due in each section."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, count, groupby, pairwise
from typing import NamedTuple

from lc.operating.rails import LineRoute, Rails
from lc.operating.timetable_file import Call, PlannedTrain
from lc.station.layout import Step
from lc.station.model import SHUNT_SPEED_KMH
from lc.table.routes import Route

# In seconds of running: a train shunts or turns back only where it cannot do otherwise.
SHUNTING_COST, TURNING_COST = 3600.0, 600.0
# A route that runs past a signal holds more, and for longer, than its parts set one by one.
PAST_COST = 1.0
LEAST_DWELL_S = 20.0


class Move(NamedTuple):
    """A route, or one step of track that no signal governs."""

    steps: tuple[Step, ...]
    route: LineRoute | None = None
    turns_back: bool = False  # it starts by changing ends


@dataclass(eq=False)
class Visit:
    """One run through a section."""

    section: str
    steps: list[Step]
    route: LineRoute | None  # the one that starts here
    running_s: float = 0.0  # at the highest speed allowed
    due_at: float = 0.0  # when the head should come in
    latest_in: float = 0.0  # if it is to keep its next time
    soonest_out: float = 0.0  # of the head, if it has kept its last time
    grace_s: float = 0.0  # a train that has changed ends may first have the whole of its platform to run
    call: Call | None = None
    turns_back: bool = False  # at its end
    stage: int = 0

    @property
    def stops(self) -> bool:
        return bool(self.call and self.call.stops)


@dataclass(eq=False)
class Stage:
    """A route that must be asked for, and all up to the next such. A train that is given it will run over all that."""

    route: LineRoute | None  # the first stage has none
    first: int  # among the itinerary's visits
    visits: list[Visit] = field(default_factory=list)

    @property
    def due_at(self) -> float:
        return self.visits[0].due_at

    @property
    def number(self) -> int:
        return self.visits[0].stage

    @cached_property
    def sections(self) -> set[str]:
        return {each.section for each in self.visits}


class Search:
    """The quickest way. It may turn back only where it stops."""

    def __init__(self, rails: Rails) -> None:
        self._rails, self._layout = rails, rails.layout
        self._found: dict[object, list[Move] | int] = {}

    def firsts(self, train: PlannedTrain) -> list[Move]:
        layout = self._layout
        steps = layout.leaving[train.entry] if train.entry else layout.ways_out[train.calls[0].section]
        return [Move((each,)) for each in steps]

    def moves(self, firsts: Sequence[Move], calls: Sequence[Call], exit_: str) -> list[Move] | int:
        """If there is no way, the number of calls that can be reached."""
        key = (*firsts, *((each.section, each.stops) for each in calls), exit_)
        if key not in self._found:
            self._found[key] = self._search(firsts, calls, exit_)
        return self._found[key]

    def _search(self, firsts: Sequence[Move], calls: Sequence[Call], exit_: str) -> list[Move] | int:
        layout, order, most = self._layout, count(), 0
        pending = [(0.0, next(order), [each], 0) for each in firsts]
        seen: set[tuple[Step, int, bool, Route | None]] = set()
        while pending:
            cost, _, moves, made = heapq.heappop(pending)
            made, at_call = self._calls_made(moves[-1], calls, made)
            last, most = moves[-1].steps[-1], max(most, made)
            beyond = moves[-1].route.next_part if moves[-1].route else None
            if made == len(calls) and not beyond and (layout.target(last) == exit_ if exit_ else at_call):
                return moves
            if (last, made, at_call, beyond) not in seen:
                seen.add((last, made, at_call, beyond))
                for move in self._after(last, may_turn=at_call and calls[made - 1].stops):
                    if not beyond or (move.route and move.route.route is beyond):
                        heapq.heappush(pending, (cost + self._cost(move), next(order), [*moves, move], made))
        return most

    def _calls_made(self, move: Move, calls: Sequence[Call], made: int) -> tuple[int, bool]:
        """And whether the move ends at one. A call is made as the train leaves its section, or reaches an end."""
        layout, at_call = self._layout, False
        for step in move.steps:
            at_call = made < len(calls) and calls[made].section == layout.section(step)
            at_call = at_call and step in layout.ways_out[layout.section(step)]
            made += at_call
        return made, at_call

    def _after(self, last: Step, may_turn: bool) -> Iterator[Move]:
        for step in self._layout.onward(last):
            if self._layout.signals_before(step):
                yield from (Move(each.steps, each) for each in self._rails.starting(step) if _may_ask_for(each))
            else:
                yield Move((step,))
        if may_turn:
            yield Move((last.reversed(),), turns_back=True)

    def _cost(self, move: Move) -> float:
        running_s = sum(3.6 * track.length / track.speed for track in map(self._layout.track, move.steps))
        shunts = bool(move.route and not move.route.route.signal.is_main)
        runs_past = bool(move.route and move.route.next_part)
        return running_s + SHUNTING_COST * shunts + TURNING_COST * move.turns_back + PAST_COST * runs_past


def _may_ask_for(route: LineRoute) -> bool:
    return route.route.settings.central and route.route.signal.kind != "calling-on"


class Itinerary:
    def __init__(self, rails: Rails, train: PlannedTrain, moves: Sequence[Move], calls: Sequence[Call]) -> None:
        self.moves, self.calls = moves, calls
        self.visits: list[Visit] = []
        self.stages = [Stage(None, 0)]
        self._layout, self._train = rails.layout, train
        is_shunting = False
        for move in moves:
            is_shunting = not move.route.route.signal.is_main if move.route else is_shunting or move.turns_back
            self._add(move, min(train.speed or 1e9, SHUNT_SPEED_KMH if is_shunting else 1e9))
        pending = list(reversed(calls))
        for index, visit in enumerate(self.visits):
            if pending and pending[-1].section == visit.section:
                visit.call = pending.pop()
            if visit.route and not visit.route.is_automatic:
                self.stages.append(Stage(visit.route, index))
            if index and (self.visits[index - 1].turns_back or (index == 1 and not train.entry)):
                metres = sum(self._layout.track(step).length for step in self.visits[index - 1].steps)
                visit.grace_s = 3.6 * metres / SHUNT_SPEED_KMH
            visit.stage = len(self.stages) - 1
            self.stages[-1].visits.append(visit)
        self.ends_at = self._time()

    def _add(self, move: Move, top_kmh: float) -> None:
        layout, visits = self._layout, self.visits
        if move.turns_back:
            visits[-1].turns_back = True
        for index, (section, steps) in enumerate(groupby(move.steps, layout.section)):
            if not visits or visits[-1].section != section:
                visits.append(Visit(section, [], None if index else move.route))
            for step in steps if not visits[-1].turns_back else ():
                visits[-1].steps.append(step)
                visits[-1].running_s += 3.6 * layout.track(step).length / min(layout.track(step).speed, top_kmh)

    def _allowances(self) -> list[float]:
        """Each visit's running time, with what braking for a stop and starting from one add to it."""
        presets, seconds = self._layout.station.presets, []
        for before, visit in zip((None, *self.visits), self.visits, strict=False):
            kmh = 3.6 * sum(self._layout.track(each).length for each in visit.steps) / visit.running_s
            braking_s = kmh / presets.braking_kmh_s / 2 * visit.stops
            starting_s = kmh / presets.acceleration_kmh_s / 2 * bool(before and before.stops)
            seconds.append(visit.running_s + braking_s + starting_s)
        return seconds

    def _time(self) -> float:
        """Shares the time between two given times out over the visits between them. Returns when it all ends."""
        train, visits = self._train, self.visits
        run_s = list(accumulate(self._allowances(), initial=0.0))
        given = [(0, train.enters_at)]
        for index, call in ((index, each.call) for index, each in enumerate(visits, 1) if each.call):
            depart = call.arrive + LEAST_DWELL_S if call.depart is None and call.arrive is not None else call.depart
            given += [(index, call.arrive), (index, depart)]
        fixed = [(index, time) for index, time in (*given, (len(visits), train.leaves_at)) if time is not None]
        (first, first_at), (last, last_at) = fixed[0], fixed[-1]
        fixed = [(0, first_at - run_s[first]), *fixed, (len(visits), last_at + run_s[-1] - run_s[last])]
        for (start, start_at), (end, end_at) in pairwise(fixed):
            for index in range(start, end):
                share = (run_s[index] - run_s[start]) / (run_s[end] - run_s[start])
                visits[index].due_at = start_at + share * (end_at - start_at)
                visits[index].latest_in = end_at - (run_s[end] - run_s[index])
                visits[index].soonest_out = start_at + (run_s[index + 1] - run_s[start])
        for visit, after in (pair for pair in pairwise(visits) if pair[0].stops):
            visit.soonest_out = after.due_at
        return fixed[-1][1]

    def moves_before(self, stage: int) -> Sequence[Move]:
        asked = [index for index, each in enumerate(self.moves) if each.route and not each.route.is_automatic]
        return self.moves[: asked[stage - 1]]
