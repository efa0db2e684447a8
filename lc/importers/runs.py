"""Runs: the plain track from one leg or end to the next, however many edges the file cut it into."""

from dataclasses import dataclass, field

from lc.importers.junctions import Junctions
from lc.importers.survey import BUFFER, LINE, Edge, Mark, Port, Survey, turned

LEAST_M = 1.0


@dataclass(eq=False)
class Boundary:
    at: float
    marks: list[Mark]  # its detectors, and the signals that stand at it
    node: str = ""


@dataclass(eq=False)
class Run:
    edge: Edge
    ring: bool = False
    ends: dict[Port, Mark] = field(default_factory=dict)  # those of its ports that join nothing
    boundaries: list[Boundary] = field(default_factory=list)

    def cut(self, at: float, *marks: Mark) -> Boundary:
        """The boundary there, made if need be; never on a leg or an end itself."""
        margin = min(LEAST_M, self.edge.length / 3)
        at = round(min(max(at, margin), self.edge.length - margin), 1)
        boundary = next((each for each in self.boundaries if abs(each.at - at) < margin / 2), None)
        if boundary is None:
            self.boundaries.append(boundary := Boundary(at, []))
            self.boundaries.sort(key=lambda each: each.at)
        boundary.marks += marks
        return boundary

    def lengthen(self, port: Port, metres: float) -> None:
        edge = self.edge
        shift = metres if port is edge.start else 0.0
        stays = {0.0: 0.0, edge.length: edge.length + metres}
        edge.limits = [
            each._replace(begin=stays.get(each.begin, each.begin + shift), end=stays.get(each.end, each.end + shift))
            for each in edge.limits
        ]
        edge.shape = [(at + shift, place) for at, place in edge.shape]
        edge.length += metres
        for mark in edge.marks:
            mark.at += shift
        for boundary in self.boundaries:
            boundary.at += shift


def runs_of(survey: Survey, junctions: Junctions) -> list[Run]:
    owner = {port: edge for edge in survey.edges for port in (edge.start, edge.end)}
    runs, seen = [], set()
    for first in list(survey.edges):
        if first in seen:
            continue
        port = first.start
        while (behind := junctions.links.get(port)) and owner[behind] is not first:
            port = owner[behind].start if behind is owner[behind].end else owner[behind].end
        chain: list[Edge] = []
        entry: Port | None = first.start if behind else port
        while entry and owner[entry] not in seen:
            seen.add(owner[entry])
            chain.append(owner[entry] if entry is owner[entry].start else turned(owner[entry]))
            entry = junctions.links.get(chain[-1].end)
        runs.append(_ended(Run(_joined(chain), ring=bool(behind)), junctions, survey))
    return runs


def _joined(chain: list[Edge]) -> Edge:
    longest = max(chain, key=lambda edge: edge.length)
    whole = Edge(longest.name, 0.0, longest.element, chain[0].start, chain[-1].end, inside=longest.inside)
    for edge in chain:
        offset = whole.length
        for mark in edge.marks:
            mark.at += offset
        whole.marks += edge.marks
        whole.limits += [each._replace(begin=each.begin + offset, end=each.end + offset) for each in edge.limits]
        whole.shape += [(at + offset, place) for at, place in edge.shape]
        whole.length += edge.length
    return whole


def _ended(run: Run, junctions: Junctions, survey: Survey) -> Run:
    """Gives each loose port its kind of end."""
    edge = run.edge
    stops = [mark for mark in edge.marks if mark.kind in (BUFFER, LINE)]
    edge.marks = [mark for mark in edge.marks if mark not in stops]
    loose = [port for port in (edge.start, edge.end) if port not in junctions.legs and not run.ring]
    for mark in sorted(stops, key=lambda mark: (mark.kind != BUFFER, min(mark.at, edge.length - mark.at))):
        away = {edge.start: mark.at, edge.end: edge.length - mark.at}
        free = [port for port in loose if port not in run.ends and (len(loose) < 2 or away[port] <= edge.length / 2)]
        if free:
            run.ends[free[0]] = mark
        elif mark.kind == BUFFER and not loose and 0 < mark.at < edge.length:
            raise mark.element.refusal("stands on a track that is joined at both ends", "Remove it, or end the track.")
        else:
            survey.left_out(mark.element, "is not at a loose end of a track", "Another end or a connection is there.")
    for port in loose:
        stop = run.ends.get(port)
        if stop is None:
            run.ends[port] = Mark(LINE, f"{edge.name}-{'begin' if port is edge.start else 'end'}", edge.element)
            done = "It is a line end; if trains cannot run on, make it a buffer under 'ends'."
            survey.repaired(edge.element, "has an end with no connection, buffer or border", done)
    _trim(run, survey)
    if run.edge.length < LEAST_M:
        survey.repaired(edge.element, f"makes a track of {run.edge.length:g} m", f"It is made {LEAST_M:g} m long.")
        run.lengthen(run.edge.end, LEAST_M - run.edge.length)
    return run


def _trim(run: Run, survey: Survey) -> None:
    """No train gets behind a buffer."""
    for port, stop in sorted(run.ends.items(), key=lambda each: each[0] is run.edge.start):
        edge = run.edge
        behind = stop.at if port is edge.start else edge.length - stop.at
        if stop.kind != BUFFER or behind <= LEAST_M:
            continue
        survey.repaired(stop.element, f"stands {behind:g} m short of its track's end", "The track ends at it.")
        start, end = edge.start, edge.end
        rest = survey.split(edge, stop.at)
        run.edge, lost = (rest, edge) if port is start else (edge, rest)
        run.edge.start, run.edge.end = start, end
        for mark in lost.marks:
            survey.left_out(mark.element, f"is behind {stop.element}", "No train gets there.")
