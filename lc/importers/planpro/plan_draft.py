"""The station file that a plan comes to: the usual draft, with derailers, the plan's section names, and its table."""

from collections.abc import Iterator
from typing import Any

from lc.files.problems import InputError, Problem
from lc.files.writing import as_yaml
from lc.importers.draft import Draft
from lc.importers.planpro.comparison import Comparison
from lc.importers.planpro.objects import Item
from lc.importers.planpro.parts import Difference
from lc.importers.planpro.planned_routes import PlannedRoute
from lc.importers.planpro.presets import Answers, Naming, Presets
from lc.importers.planpro.reader import Plan
from lc.importers.planpro.section_map import SectionMap
from lc.importers.planpro.unread import unread
from lc.station.loader import parse_station
from lc.table.table import Table

# Each try drops the routes that the one before found fault with.
MAX_TRIES = 4


class PlanDraft(Draft):
    def __init__(self, plan: Plan) -> None:
        self._plan, self._map = plan, SectionMap(plan)
        super().__init__(plan)
        # A station file adds the stub of each derailer by itself.
        self._runs = [run for run in self._runs if set(plan.switches.grounds).isdisjoint(run.ends.values())]
        stubs = tuple(f"has no detector beyond {name}.normal" for name in plan.switches.derailers)
        plan.report[:] = [each for each in plan.report if not each.cause.endswith(stubs)]
        self._naming = self._named()
        ending = (self.names[mark] for mark in plan.signals.ending_main_routes if mark in self.names)
        self._ending = {name: {"ends_main_routes": True} for name in ending}
        self._presets: Presets | None = None
        try:
            plain = Table(parse_station(self.text(""), ""))
        except InputError:
            return  # the layout itself is unfit, which the caller finds and reports
        self._find_presets(plain)

    def _name_everything(self) -> None:
        self._sections = self._map.renamed(self._runs, self._sections)
        super()._name_everything()

    def _named(self) -> Naming:
        plan = self._plan
        main, shunt = (
            {item: self.names[mark] for item, mark in marks.items() if mark in self.names}
            for marks in (plan.signals.main, plan.signals.shunt)
        )
        at = {mark: each.at for run in self._runs for each in run.boundaries for mark in each.marks}
        marks = (plan.signals.shunt | plan.signals.main).items()
        moved = {item: (at[mark] - mark.at) * (1 if mark.forward else -1) for item, mark in marks if mark in at}
        sections: dict[Item, list[str]] = dict(self._map.covering)
        for run in self._runs:
            for port, index in ((run.edge.start, 0), (run.edge.end, len(run.boundaries))):
                junction = self.junctions.origin.get(self.junctions.legs.get(port, "").rpartition(".")[0])
                if junction and isinstance(junction.element, Item):
                    sections[junction.element] = [self._sections[run, index]]
        return Naming(main, shunt, moved, sections)

    def _find_presets(self, plain: Table) -> None:
        refused: dict[PlannedRoute, Difference] = {}
        for _ in range(MAX_TRIES):
            self._presets = presets = Presets(self._plan, self._naming, plain, refused)
            if not presets.made:
                return
            try:
                Table(parse_station(text := self.text(""), ""))
                return
            except InputError as error:
                lines = text.split("\n")
                faults = {
                    lines[each.line - 1].rpartition(": {via")[0]: each.cause for each in error.problems if each.line
                }
            for route, made in presets.made.items():
                if cause := next(filter(None, (faults.get(f"    {as_yaml(each)}") for each in made.ids)), None):
                    refused[route] = Difference("is refused by Kubun's checks", f"It is not provided: {cause}.")

    def _amended(self, groups: dict[str, Any]) -> dict[str, Any]:
        for name, lever in self._plan.switches.derailers.items():
            groups["points"][name] = {"derailer": True} | ({"lever": lever} if lever != name else {})
        return groups

    def text(self, origin: str) -> str:
        signals: dict[str, Answers] = dict(self._ending)
        for name, answers in self._presets.signals.items() if self._presets else ():
            signals[name] = signals.get(name, {}) | answers
        lines = []
        for key, group in (("signals", signals), ("routes", self._presets.routes if self._presets else {})):
            lines += [f"  {key}:"] * bool(group) + [f"    {as_yaml(x)}: {as_yaml(group[x])}" for x in sorted(group)]
        return super().text(origin) + "".join(f"{line}\n" for line in ("", "presets:", *lines) if lines)

    def findings(self, table: Table) -> Iterator[Problem]:
        comparison = Comparison(self._plan, self._naming, self._presets, table) if self._presets else None
        yield from unread(self._plan.objects)
        yield from comparison.report() if comparison else ()
