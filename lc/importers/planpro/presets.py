"""The planner's routes, overlaps and flank protection as presets."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from lc.files.writing import as_yaml
from lc.importers.planpro.network import Lie
from lc.importers.planpro.objects import Item
from lc.importers.planpro.parts import Difference, Part, parts_of, trailing_beyond
from lc.importers.planpro.planned_routes import PlannedRoute
from lc.importers.planpro.protections import Protection
from lc.importers.planpro.reader import Plan
from lc.station.clearance import first_metres
from lc.table.table import Table

MAX_OVERLAP_M, MAX_RELEASE_S = 2000.0, 3600.0
# Lengths are rounded, and an overlap must not spill into the points or the section at which it ends.
SHORT_BY_M = 0.5

NO_PATH = Difference("has no path from its start to its destination", "Check its Fstr_Fahrweg.")
NO_START = Difference("starts where there is no signal", "A route starts at one. A train runs up to it on sight.")

Answers = dict[str, Any]


@dataclass
class Naming:
    """What the plan's objects have become."""

    main: Mapping[Item, str]
    shunt: Mapping[Item, str]
    moved: Mapping[Item, float]  # metres, the way that the signal faces
    sections: Mapping[Item, list[str]]

    def post(self, signal: Item | None) -> list[str]:
        return [names[signal] for names in (self.main, self.shunt) if signal and signal in names]


@dataclass
class Made:
    """A planned route that the presets provide."""

    ids: list[str] = field(default_factory=list)  # of its parts
    protections: set[Protection] = field(default_factory=set)  # that it calls for


class Presets:
    def __init__(self, plan: Plan, naming: Naming, plain: Table, refused: Mapping[PlannedRoute, Difference]) -> None:
        """`plain` is the table of the layout alone."""
        self._plan, self._naming, self._plain, self._layout = plan, naming, plain, plain.layout
        self.routes: dict[str, Answers] = {}
        self.signals: dict[str, Answers] = defaultdict(dict)
        self.made: dict[PlannedRoute, Made] = {}
        self.unmade: dict[PlannedRoute, Difference] = dict(refused)
        self._ids: dict[tuple[str, str, str], str] = {}
        self._numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        found: dict[PlannedRoute, list[Part]] = {}
        for route in (each for each in plan.listed.routes if each not in refused):
            try:
                found[route] = self._parts(route)
            except Difference as difference:
                self.unmade[route] = difference.with_traceback(None)
        # The plainest route, with the overlap that the plan prefers, gets the id without a number.
        for route in sorted(found, key=lambda each: (len(found[each]), *_rank(each))):
            self._add(route, found[route])
        self._add_rivals()
        self._say_what_is_lacking()
        for each in plain.routes.values() if plan.listed.is_complete else ():
            if each.id not in self.routes and not (each.signal.kind == "block" and not each.points):
                self.routes[each.id] = {"provided": False}

    def _add_rivals(self) -> None:
        made = {route.item: each for route, each in self.made.items()}
        for item, own in made.items():
            others = (self._plan.objects.find(x, item.tag) for x in item.values("ID_Fstr_Ausschluss_Besonders"))
            rivals = {name for other in others if other in made for name in made[other].ids} - {*own.ids}
            for answers in (self.routes[name] for name in own.ids if rivals):
                answers["rivals"] = sorted({*answers.get("rivals", ()), *rivals})

    def _say_what_is_lacking(self) -> None:
        """A station file must say so where a route goes without what another over its path has."""
        alike: dict[tuple[str, str], list[Answers]] = defaultdict(list)
        for (signal, to, _), name in self._ids.items():
            own = self.routes[name]
            alike[signal, as_yaml([own.get("past", to), own["via"]])].append(own)
        for group in alike.values():
            given = {key for own in group for key in own}
            for own in group:
                unsaid: Answers = {"flank": {}, "flank_signals": [], "fouling": [], "rivals": []}
                unsaid |= {} if "past" in own else {"overlap_locking": "track"}
                own |= {key: none for key, none in unsaid.items() if key in given and key not in own}

    def _parts(self, route: PlannedRoute) -> list[Part]:
        if not (route.path and route.start):
            raise NO_PATH
        if route.lacks_overlap:
            raise Difference("needs an overlap that cannot be read", "Without it, the route is not provided.")
        if not (start := (self._naming.shunt if route.is_shunt else self._naming.main).get(route.start)):
            raise NO_START
        passes = {name for signal in route.passes for name in self._naming.post(signal)}
        return parts_of(start, route.path.lie, passes - {*self._naming.post(route.goal)}, self._layout)

    def _add(self, route: PlannedRoute, parts: list[Part]) -> None:
        answers: list[Answers] = [{"via": part.facing} for part in parts]
        held = {lever: position for part in parts for lever, position in part.points.items()}
        made = Made()
        try:
            answers[-1] |= self._overlap(route, parts[-1], held)
            self._protect(route, parts, answers, held, made)
        except Difference as difference:
            self.unmade[route] = difference
            return
        for part, own in zip(reversed(parts), reversed(answers), strict=True):
            own |= {"past": part.to, "overlap_route": made.ids[0]} if made.ids else {}
            made.ids.insert(0, self._id(part.signal, parts[-1].to, own))
        self.made[route] = made

    def _id(self, signal: str, to: str, answers: Answers) -> str:
        key, first = (signal, to, as_yaml(answers)), f"{signal}-{to}"
        if key not in self._ids:
            names = (f"{first}/{number}" if number > 1 else first for number in self._numbers[first])
            self._ids[key] = next(x for x in names if not ("past" in answers and x in self._plain.routes))
            self.routes[self._ids[key]] = answers
        return self._ids[key]

    def _overlap(self, route: PlannedRoute, last: Part, held: Lie) -> Answers:
        overlap, layout = route.overlap, self._layout
        if not (overlap and overlap.path and route.goal and last.to in self._naming.post(route.goal)):
            return {}
        if any(held.get(lever, position) != position for lever, position in overlap.path.lie.items()):
            raise Difference("needs points one way for its path and the other for its overlap", "It is not provided.")
        held |= overlap.path.lie
        metres = min(max(overlap.path.length - self._naming.moved[route.goal], 0.0), MAX_OVERLAP_M)
        reached, metres_so_far = Lie(), 0.0
        for step in layout.walk(layout.first_step[last.to], lambda lever: held.get(lever, "")):
            reached.update(filter(None, [layout.needs_at(layout.origin(step))]))
            metres_so_far += layout.track(step).length
            if metres_so_far >= metres - SHORT_BY_M:
                metres = min(metres, metres_so_far - 0.1)
                break
            reached.update(filter(None, [layout.needs_at(layout.target(step))]))
        answers: Answers = {"overlap": math.floor(round(metres * 10, 3)) / 10, "overlap_locking": "clear"}
        answers |= {"overlap_path": reached} if reached else {}
        # Points at its very end, or just beyond it, are held though it does not run over them.
        locked = {x for each in overlap.locked for lie in self._plan.switches.lies.get(each, {}).values() for x in lie}
        beyond = {lever: way for lever, way in trailing_beyond(last.to, held, layout) if lever in locked}
        if more := {
            x: way for x, way in (beyond | overlap.path.lie).items() if x not in reached and held.get(x, way) == way
        }:
            answers["flank"] = more
            held |= more
        # Given for the signal, the time is never less than a slow train needs.
        if overlap.release_s > self._layout.station.settings(layout.station.signals[last.signal]).overlap_release:
            own = self.signals[last.signal]
            own["overlap_release"] = min(max(own.get("overlap_release", 0), overlap.release_s), MAX_RELEASE_S)
        return answers

    def _protect(self, route: PlannedRoute, parts: list[Part], answers: list[Answers], held: Lie, made: Made) -> None:
        protections, layout = self._plan.protections, self._layout
        steps = {step for part in parts for step in part.steps}
        sections = {layout.section(step) for step in steps}

        def asking(lie: Lie) -> list[Answers]:
            found = [own for part, own in zip(parts, answers, strict=True) if lie.keys() & part.points.keys()]
            return found or (answers[-1:] if lie else answers)

        def add(own: Answers, key: str, names: list[str]) -> None:
            own |= {key: sorted({*own.get(key, ()), *names})} if names else {}

        def keep_clear(own: Answers, section: Item | None, even_its_own: bool = False) -> None:
            if not (section and (names := self._naming.sections.get(section))):
                raise Difference("needs a section clear that cannot be found", "Without it, the route is not provided.")
            add(own, "fouling", [name for name in names if even_its_own or name not in sections])

        for lie, first in protections.called_by(route):
            pending, seen = [first], {first}
            for protection in pending:
                made.protections.add(protection)
                post = self._naming.post(protection.signal)
                if protection.is_broken or (protection.signal and not post):
                    if protection.element and not protection.lie and not lie:
                        continue  # a diamond that protects itself
                    raise Difference("needs flank protection that cannot be read", "Without it, it is not provided.")
                is_free = all(held.get(lever, way) == way for lever, way in protection.lie.items())
                for own in asking(lie):
                    if is_free and protection.lie:
                        own["flank"] = own.get("flank", {}) | protection.lie
                    add(own, "flank_signals", [x for x in post[:1] if layout.first_step[x] not in steps])
                    for section in protection.clear:
                        keep_clear(own, section)
                held |= protection.lie if is_free else {}
                instead = [protection.substitute] if protection.substitute and not is_free else []
                pending += (each for each in (*protection.passed_on, *instead) if each not in seen)
                seen.update(pending)
        for leg, beside in protections.fouling(route.path.legs if route.path else (), held):
            for own in asking(leg.lie):
                keep_clear(own, beside)
        under = self._under(parts[-1], answers[-1])
        touching = {each for section in under for each in layout.beside[section]} - under
        for proved in protections.sections(route.overlap.item, "ID_FMA_Anlage_Freimeldung") if route.overlap else ():
            # One that lies far off is a slip. Other trains run into it, and would put the signal back.
            if not (proved and touching.isdisjoint(self._naming.sections.get(proved, touching))):
                keep_clear(answers[-1], proved)
        for proved in protections.sections(route.item, "ID_FMA_Anlage_Rangier_Frei"):
            keep_clear(answers[0], proved, even_its_own=True)

    def _under(self, last: Part, answers: Answers) -> set[str]:
        """The sections of its overlap."""
        layout, lie = self._layout, {**last.points, **answers.get("overlap_path", {})}
        if not answers.get("overlap"):
            return set()
        way = layout.walk(layout.first_step[last.to], lambda lever: lie.get(lever, ""))
        return {layout.section(each.step) for each in first_metres(way, answers["overlap"], layout)}


def _rank(route: PlannedRoute) -> tuple[bool, bool, str]:
    return route.is_detour, not route.item.flag("DWeg_Vorzug"), route.item.name
