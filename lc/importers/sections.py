"""Sections: all the track that no boundary parts.

Detection that the file lacks is assumed only where the station could not work without it. Elsewhere points share
a larger section, which locks more, never less.
"""

from collections import defaultdict

from lc.importers.junctions import Junctions
from lc.importers.names import Names
from lc.importers.runs import Run
from lc.importers.survey import DETECTOR, Mark, Port, Survey
from lc.importers.union_find import UnionFind

CLEARANCE_M = 50.0
FAR_M = 300.0

Piece = tuple[Run, int]
"""A run's track before its boundary of that index."""


class Sections:
    def __init__(self, runs: list[Run], junctions: Junctions, survey: Survey) -> None:
        self._runs, self._junctions, self._survey = runs, junctions, survey
        self._at: dict[str, list[tuple[Run, Port]]] = defaultdict(list)
        for run in runs:
            for port in (run.edge.start, run.edge.end):
                if port in junctions.legs:
                    self._at[self._owner(port)].append((run, port))
        if not any(mark.kind == DETECTOR for run in runs for mark in run.edge.marks):
            self._assume_all()
        self._open_loops()
        self._report_bare_legs()
        self.names = self._named()

    def _owner(self, port: Port) -> str:
        return self._junctions.legs.get(port, "").rpartition(".")[0]

    def _assume_all(self) -> None:
        for run in (run for run in self._runs if not run.edge.inside):
            length = run.edge.length
            for port, at in ((run.edge.start, CLEARANCE_M), (run.edge.end, length - CLEARANCE_M)):
                near = (abs(each.at - at) < 2 * CLEARANCE_M for each in run.boundaries)
                if port in self._junctions.legs and length >= CLEARANCE_M / 2 and not any(near):
                    run.cut(at if length > 3 * CLEARANCE_M else length / 2)
        done = "Each points gets a section of its own, where there is room."
        self._survey.repaired(self._runs[0].edge.element, "has no detector, nor has any other track", done)

    def _open_loops(self) -> None:
        """No route may enter a section twice, so none may reach round to both sides of a boundary."""
        joined: UnionFind[str] = UnionFind()
        for run in self._runs:
            if not run.boundaries and not run.ends:
                joined.join(self._owner(run.edge.start), self._owner(run.edge.end))
        for run in self._runs:
            start, end = self._owner(run.edge.start), self._owner(run.edge.end)
            if run.ends or not (run.boundaries or run.ring) or joined.of(start) != joined.of(end):
                continue
            while way_round := [each for each in self._way(start, end) if not each.edge.inside]:
                longest = max(way_round, key=lambda each: each.edge.length)
                longest.cut(longest.edge.length / 2)
                found = f"has no detector, so points {start} and {end} are not parted as they are on the other way"
                self._survey.repaired(longest.edge.element, found, "A section boundary is assumed in its middle.")
            if run.ring or start == end or self._way(start, end):
                for third in (1, 2, 3)[: max(0, 2 - len(run.boundaries)) * 2]:
                    if len(run.boundaries) < 2:
                        run.cut(run.edge.length * third / 4)
                        self._survey.repaired(run.edge.element, "closes on itself", "A section boundary is assumed.")

    def _way(self, start: str, end: str) -> list[Run]:
        """Runs with no boundary that lead from one junction to another."""
        came_by: dict[str, tuple[str, Run] | None] = {start: None}
        pending = [start]
        for here in pending:
            for run, port in self._at.get(here, ()):
                beyond = self._owner(run.edge.end if port is run.edge.start else run.edge.start)
                if beyond and beyond not in came_by and not run.boundaries:
                    came_by[beyond] = here, run
                    pending.append(beyond)
        way = []
        while step := came_by.get(end):
            end = step[0]
            way.append(step[1])
        return way

    def _report_bare_legs(self) -> None:
        for name, legs in self._at.items():
            bare = [p for run, p in legs if not run.boundaries and (run.ends or run.edge.length > FAR_M)]
            if bare:
                listed = ", ".join(self._junctions.legs[port] for port in bare)
                done = "Its section takes in that whole track, so a train there locks it."
                self._survey.repaired(self._junctions.origin[name].element, f"has no detector beyond {listed}", done)

    def _named(self) -> dict[Piece, str]:
        groups: UnionFind[Piece] = UnionFind()
        at_junction: dict[str, Piece] = {}
        for name, legs in self._at.items():
            pieces = [(run, 0 if port is run.edge.start else len(run.boundaries)) for run, port in legs]
            groups.join(*pieces)
            at_junction[name] = pieces[0]
        for run in (run for run in self._runs if run.ring):
            groups.join((run, 0), (run, len(run.boundaries)))
        beside: dict[Mark, set[Piece]] = {}
        for run in self._runs:
            for index, boundary in enumerate(run.boundaries):
                beside |= {mark: {groups.of((run, index)), groups.of((run, index + 1))} for mark in boundary.marks}
            for port, mark in run.ends.items():
                beside[mark] = {groups.of((run, 0 if port is run.edge.start else len(run.boundaries)))}
        names, named = Names(self._survey), dict[Piece, str]()
        for name, bounds in self._survey.section_names:
            sides = [beside[mark] for mark in bounds if mark in beside]
            fits = set.intersection(*sides) - named.keys() if sides else set()
            if len(fits) == 1:
                named[fits.pop()] = names.fresh(name)
        for name, piece in at_junction.items():
            if groups.of(piece) not in named:
                named[groups.of(piece)] = names.fresh(f"{name}T")
        pieces = [(run, index) for run in self._runs for index in range(len(run.boundaries) + 1)]
        for run in self._runs:
            own = dict.fromkeys(groups.of((run, index)) for index in range(len(run.boundaries) + 1))
            unnamed = [piece for piece in own if piece not in named]
            for number, piece in enumerate(unnamed, 1):
                named[piece] = names.fresh(run.edge.name[:50] + (f"-{number}T" if len(unnamed) > 1 else "T"))
        return {piece: named[groups.of(piece)] for piece in pieces}
