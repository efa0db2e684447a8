"""The station file that a survey comes to."""

from itertools import pairwise
from typing import Any

from lc.files.writing import as_yaml
from lc.importers.boundaries import place_boundaries
from lc.importers.coordinates import hints
from lc.importers.junctions import Junctions
from lc.importers.names import Names, tidy
from lc.importers.runs import LEAST_M, Run, runs_of
from lc.importers.sections import Sections
from lc.importers.speeds import speeds_of
from lc.importers.survey import DETECTOR, LINE, ROAD, SIGNALS, Mark, Port, Survey


class Draft:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.junctions = Junctions(survey)
        self._runs = runs_of(survey, self.junctions)
        for run in self._runs:
            place_boundaries(run, survey)
        self._sections = Sections(self._runs, self.junctions, survey).names
        self._line_speed, self._speeds = speeds_of(self._runs, survey)
        self.names: dict[Mark, str] = {}  # of signals, crossings and ends
        self.nodes: dict[Mark, str] = {}
        self.into: dict[tuple[Mark, bool], str] = {}  # the section beyond a mark, along its run or against it
        self._ports: dict[Port, str] = dict(self.junctions.legs)
        self._node_names = Names(survey)
        self._name_everything()
        self.presets: dict[str, str] = {}

    def _name_everything(self) -> None:
        # A route is named after its signal and its end, so these share one set of names with the nodes.
        names, roads, groups = self._node_names, Names(self._survey), dict[str, str]()
        names.taken |= set(self._ports.values())
        placed = [(run, each, mark) for run in self._runs for each in run.boundaries for mark in each.marks]
        for _, _, mark in sorted(placed, key=lambda each: each[2].order):
            if mark.kind in SIGNALS:
                self.names[mark] = names.of(mark.element, mark.name, "S")
        for run in self._runs:
            for port, mark in run.ends.items():
                own = mark.element is not run.edge.element
                name = names.of(mark.element, mark.name, "end") if own else names.fresh(mark.name)
                self._ports[port] = self.names[mark] = self.nodes[mark] = name
            if run.ring:
                self._ports[run.edge.start] = self._ports[run.edge.end] = names.fresh("ring")
            for index, boundary in enumerate(run.boundaries):
                first = boundary.marks[0] if boundary.marks else None
                detector = first and first.kind == DETECTOR and tidy(first.name)
                boundary.node = names.fresh(detector or f"{run.edge.name}@{boundary.at:.0f}")
                for mark in boundary.marks:
                    self.nodes[mark] = boundary.node
                    self.into |= {(mark, way): self._sections[run, index + way] for way in (True, False)}
            for mark in (mark for mark in run.edge.marks if mark.kind == ROAD):
                self.names[mark] = groups.get(mark.group) or roads.of(mark.element, mark.name, "K")
                groups |= {mark.group: self.names[mark]} if mark.group else {}

    def lengthen(self, end: str, seconds: float) -> bool:
        """Carries a line on beyond its open end, by that much running."""
        for run in self._runs:
            for port, mark in run.ends.items():
                if self.names[mark] == end and mark.kind == LINE:
                    metres, speeds = 10.0 * round(seconds * self._line_speed / 36 + 1), self._speeds[run]
                    run.lengthen(port, metres)
                    if port is run.edge.start:
                        speeds[1:] = [(at + metres, kmh) for at, kmh in speeds[1:]]
                    done = f"The line is carried on for {metres:g} m, so that the crossing sees its trains in time."
                    self._survey.repaired(mark.element, "is too near a level crossing", done)
                    return True
        return False

    def _tracks(self, run: Run, nodes: Names, tracks: Names, crossings: dict[str, list[Any]]) -> list[dict[str, Any]]:
        edge, speeds = run.edge, self._speeds[run]
        stops = {0.0: self._ports[edge.start], edge.length: self._ports[edge.end]}
        stops |= {each.at: each.node for each in run.boundaries}
        for at, _ in speeds[1:]:
            if all(abs(at - other) >= LEAST_M for other in stops):
                stops[at] = nodes.fresh(f"{edge.name}@{at:.0f}")
        roads, found = [mark for mark in edge.marks if mark.kind == ROAD], []
        for begin, end in pairwise(sorted(stops)):
            section = self._sections[run, sum(each.at <= begin for each in run.boundaries)]
            length = max(round(end - begin, 1), 0.1)
            track: dict[str, Any] = {"from": stops[begin], "to": stops[end], "length": length, "section": section}
            kmh = next(kmh for at, kmh in reversed(speeds) if at <= (begin + end) / 2)
            track |= {"speed": kmh} if kmh != self._line_speed else {}
            for road in [mark for mark in roads if mark.at <= end or end == edge.length]:
                roads.remove(road)
                track["name"] = track.get("name") or tracks.fresh(edge.name or "road")
                over = {"track": track["name"], "at": min(max(round(road.at - begin, 1), 0), length)}
                crossings.setdefault(self.names[road], []).append(over)
            found.append(track)
        return found

    def _amended(self, groups: dict[str, Any]) -> dict[str, Any]:
        """For a format that says more than a survey holds."""
        return groups

    def text(self, origin: str) -> str:
        nodes, track_names, crossings = Names(self._survey), Names(self._survey), dict[str, list[Any]]()
        nodes.taken |= self._node_names.taken
        tracks = [track for run in self._runs for track in self._tracks(run, nodes, track_names, crossings)]
        middles = {run: self._sections[run, 1] for run in self._runs if len(run.boundaries) > 1}
        for run in (run for run in self._runs if run.ends and len(run.boundaries) == 1):
            middles[run] = self._sections[run, 0 if run.edge.start in run.ends else 1]
        groups: dict[str, Any] = {
            "points": {
                name: {} if lever == name else {"lever": lever} for name, lever in self.junctions.points.items()
            },
            "diamonds": self.junctions.diamonds,
            "ends": {self.names[mark]: mark.kind for run in self._runs for mark in run.ends.values()},
            "signals": {
                name: {"kind": mark.kind, "at": self.nodes[mark], "into": self.into[mark, mark.forward]}
                for mark, name in self.names.items()
                if mark.kind in SIGNALS
            },
            "crossings": {name: {"over": over} for name, over in crossings.items()},
            "presets": self.presets,
            "drawing": hints(self._runs, self._ports, middles),
        }
        name = tidy(self._survey.name) or "Imported"
        lines = [f"# Imported from {origin}.", "format: 1", f"station: {as_yaml(name)}"]
        lines += [f"line_speed: {as_yaml(self._line_speed)}", "", "tracks:", *(f"  - {as_yaml(t)}" for t in tracks)]
        for key, group in self._amended(groups).items():
            if group and isinstance(group, dict):
                lines += ["", f"{key}:", *(f"  {as_yaml(name)}: {as_yaml(each)}" for name, each in group.items())]
            elif group or key in ("ends", "signals"):
                lines += ["", f"{key}: {as_yaml(group)}"]
        return "\n".join(lines) + "\n"
