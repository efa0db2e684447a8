"""Acts out a path on emulated devices, so that the judge too can see the harm.

Forced track circuits are enough for many rules. An accident needs a train, so one is then driven over the sections that
the path occupies, and a track circuit that clears under it is made to miss it.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

from lc.assurance.formal.rules import HAZARDS
from lc.channel.engine import Engine
from lc.console.events import Event
from lc.console.verbs import Command
from lc.proof.search import Path
from lc.proof.search_limits import Deed
from lc.proof.story import Counterexample, HurriedTester, told_by
from lc.station.assumptions import LONGEST_TRAIN_M
from lc.station.model import SHUNT_SPEED_KMH
from lc.table.routes import Route
from lc.table.table import Table

TRAIN = "A"
SHORTEST_TRAIN_M = 20.0
# For a train to come, or for the harm to follow.
PATIENCE_S = 400.0


class _Driving(NamedTuple):
    end: str
    routes: tuple[Route, ...]  # that bring the train from there
    kmh: float
    metres: float
    stands: bool  # it has come to a stand at its signal before the next deed


def _is_accident(event: Event) -> bool:
    return event.state.partition(":")[0].replace(" ", "-") in HAZARDS


def acted_out(path: Path, wrong: str, table: Table, engine: Engine, deadline: float) -> Counterexample | None:
    """With a train if that ends in an accident, and otherwise without. None if the judge sees nothing."""
    deeds = [each[-1] for each in path.deeds if each]
    for driving in _drivings(deeds, path.case.way, table) if path.case.rule in HAZARDS else ():
        stage = _Stage(table, engine, deadline)
        if story := stage.with_a_train(deeds, driving, wrong):
            return story
    stage = _Stage(table, engine, deadline)
    for deed in deeds:
        stage.act(deed)
    return told_by(stage, wrong, stage.breaches[-1].t) if stage.breaches else None


def _drivings(deeds: Sequence[Deed], way: str, table: Table) -> Iterator[_Driving]:
    asked = [table.routes[target] for verb, target in deeds if verb.endswith("set")]
    own = [table.routes[way]] if way else asked
    occupied = [target for verb, target in deeds if verb == "occupy"]
    layout, top_kmh = table.layout, max(track.speed for track in table.station.tracks)
    first = occupied[0] if occupied else layout.berth(own[0].signal.name) if own else ""
    between = sum(max(each.length for each in table.segments.in_section[s]) for s in occupied[1:-1])
    lengths = [min(between + 150, LONGEST_TRAIN_M)] * (len(occupied) > 2) or [SHORTEST_TRAIN_M]
    for end, routes in _ways_in(first, own, table):
        for kmh, metres, stands in product((top_kmh, SHUNT_SPEED_KMH), lengths, (False, True)):
            yield _Driving(end, tuple(each for each in routes if each not in asked), kmh, metres, stands)


def _ways_in(section: str, wanted: Sequence[Route], table: Table) -> Iterator[tuple[str, tuple[Route, ...]]]:
    """From each line end, the fewest routes that bring a train to a wanted route's signal, or else to the section."""
    layout, found = table.layout, []
    for end in (end for end, kind in table.station.ends.items() if kind in ("line", "entry")):
        steps = []
        for step in layout.walk(layout.leaving[end][0], lambda lever: "normal"):
            if layout.signals_before(step):
                break
            steps.append(step)
        pending, seen = [(steps[-1], tuple[Route, ...](), {*map(layout.section, steps)})], set()
        for last, routes, sections in pending:
            onward = [
                r
                for step in layout.onward(last)
                for s in layout.signals_before(step)
                for r in table.from_signal[s.name]
            ]
            if section in sections or any(each in wanted and section in each.sections for each in onward):
                found.append((not any(each in wanted for each in (*routes, *onward)), len(routes), end, routes))
                break
            fresh = [each for each in onward if each not in seen and each.signal.kind != "calling-on"]
            seen.update(fresh)
            pending += ((each.segments[-1].steps[-1], (*routes, each), {*each.sections}) for each in fresh)
    return ((end, routes) for *_, end, routes in sorted(found, key=lambda each: each[:2])[:2])


class _Stage(HurriedTester):
    def __init__(self, table: Table, engine: Engine, deadline: float) -> None:
        super().__init__(table, engine, deadline)
        self._remarks: list[tuple[float, str]] = []  # what no device reports

    def act(self, deed: Deed, settle: bool = True) -> None:
        (verb, target), station = deed, self.table.station
        if verb == "wait":
            self.wait(int(target) * station.presets.cycle_s)
        elif verb in ("occupy", "clear"):
            (self.occupy if verb == "occupy" else self.clear)(target)
        elif verb.startswith(("fail", "repair")):
            self.fail(verb.split()[1], target, verb.startswith("fail"))
        else:
            self.command(Command.of_request(verb, target))
        for lever in station.levers if settle else ():
            self.until("points", lever, ("normal", "reverse", "unknown"), 2 * station.presets.points_throw_s)
        if settle or verb == "clear":
            self.wait(max(self.clear_s, station.presets.worst_reaction_s))
        for name in station.crossings if settle else ():
            self.until("crossing", name, ("open", "closed", "fault"), station.presets.crossing_close_s + 1)

    def _is_on(self, section: str) -> bool:
        return (train := self.train(TRAIN)) is not None and section in map(self.table.layout.section, train.body)

    def _stands(self) -> bool:
        return (train := self.train(TRAIN)) is not None and not train.speed

    def _accidents(self) -> list[Event]:
        return list(filter(_is_accident, self.breaches))

    def _shows_clear(self, section: str) -> bool:
        return self.state("section", section) == "clear"

    def _run_until(self, is_done: Callable[[], bool], may_stand_s: float = 0.0) -> None:
        """Or until there is an accident, or the train has stood for so long."""
        end, moved_at = self.now + PATIENCE_S, self.now
        while not is_done() and not self._accidents() and self.now < min(end, moved_at + may_stand_s + 2 * self.beat_s):
            self.wait(self.beat_s)
            moved_at = moved_at if self._stands() else self.now

    def _bring(self, driving: _Driving) -> None:
        for route in driving.routes:
            self.ask(route)
        self._remarks.append((self.now, f"train {TRAIN}, {driving.metres:g} m long, comes in from {driving.end}"))
        self.send_train(TRAIN, driving.end, driving.kmh, driving.metres)

    def with_a_train(self, deeds: Sequence[Deed], driving: _Driving, wrong: str) -> Counterexample | None:
        if is_sent := driving.stands and bool(driving.routes):
            # The routes that bring it must not lock what the deeds need.
            self._bring(driving)
            self._run_until(lambda: False, self.table.longest_release_s)
        last_clear = max((index for index, (verb, _) in enumerate(deeds) if verb == "clear"), default=None)
        for index, (verb, section) in enumerate(deeds):
            if verb == "occupy":
                if not is_sent:
                    self._bring(driving)
                is_sent = True
                self._run_until(partial(self._is_on, section))
                self._run_until(lambda: not driving.stands or bool(driving.routes))
            elif verb == "clear" and index != last_clear:
                self._run_until(partial(self._shows_clear, section))
            else:
                if verb == "clear" and self._is_on(section):
                    self._remarks.append((self.now, f"track circuit {section} misses the train"))
                self.act((verb, section), settle=not is_sent)
        if not is_sent:
            self._bring(driving)
        presets = self.table.station.presets
        # Its signal may still be waiting for a road.
        self._run_until(lambda: self.train(TRAIN) is None, presets.crossing_close_s + presets.crossing_lead_s)
        if not (accidents := self._accidents()):
            return None
        story = told_by(self, wrong, accidents[0].t)
        lines = sorted((*self._remarks, *story.lines, (accidents[0].t, accidents[0].state)), key=lambda each: each[0])
        return replace(story, lines=[each for each in lines if each[0] <= accidents[0].t])
