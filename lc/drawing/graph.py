"""The layout as a graph: runs of plain track between points, diamonds, level crossings and ends."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from lc.station.layout import Layout, Step
from lc.station.model import DIAMOND_LEGS, NORMAL, REVERSE, Station

# The last three are the drawing's own: a turn doubles back, a bend changes row, and a seam opens a ring.
Kind = Literal["points", "diamond", "end", "crossing", "turn", "bend", "seam"]
RING = "ring"  # the name of a turn that is one of the bends of a ring
LONGEST_CROSSOVER_M = 400


@dataclass(frozen=True, eq=False)
class Vertex:
    kind: Kind
    name: str = ""

    @property
    def is_ring_bend(self) -> bool:
        return self.kind == "turn" and self.name == RING


class Port(NamedTuple):
    """Where a run meets a vertex. A train passes from one side of the vertex to the other."""

    vertex: Vertex
    side: bool = False
    slanted: bool = False
    leg: str = ""

    @property
    def is_straight_leg(self) -> bool:
        return self.leg in (NORMAL, REVERSE) and not self.slanted


class Piece(NamedTuple):
    """A track, or the part of it between two distances from its start."""

    step: Step
    low: float
    high: float

    @property
    def length(self) -> float:
        return self.high - self.low

    def cut(self, at: float) -> tuple["Piece", "Piece"]:
        below, above = self._replace(high=at), self._replace(low=at)
        return (below, above) if self.step.forward else (above, below)


@dataclass(frozen=True, eq=False)
class Run:
    start: Port
    end: Port
    pieces: tuple[Piece, ...]

    @property
    def length(self) -> float:
        return sum(piece.length for piece in self.pieces)

    def reversed(self) -> "Run":
        return Run(self.end, self.start, tuple(p._replace(step=p.step.reversed()) for p in reversed(self.pieces)))

    def cut(self, index: int, before: Port, after: Port, at: float | None = None) -> tuple["Run", "Run"]:
        """Part the run inside one of its pieces, by default in the middle."""
        piece = self.pieces[index]
        first, second = piece.cut((piece.low + piece.high) / 2 if at is None else at)
        return (
            Run(self.start, before, (*self.pieces[:index], first)),
            Run(after, self.end, (second, *self.pieces[index + 1 :])),
        )


def find_runs(layout: Layout) -> list[Run]:
    ports = _ports(layout.station)
    seen: set[int] = set()
    runs = []

    def follow(step: Step) -> tuple[Piece, ...]:
        pieces = []
        while step.track not in seen:
            seen.add(step.track)
            pieces.append(Piece(step, 0.0, layout.track(step).length))
            if layout.target(step) not in ports:
                step = layout.onward(step)[0]
        return tuple(pieces)

    steps = [Step(index, forward) for index in range(len(layout.station.tracks)) for forward in (True, False)]
    for step in steps:
        if layout.origin(step) in ports and (pieces := follow(step)):
            runs.append(Run(ports[layout.origin(step)], ports[layout.target(pieces[-1].step)], pieces))
    for step in steps:
        if pieces := follow(step):
            seam = Vertex("seam")
            last, first = pieces[0].cut(pieces[0].length / 2)
            runs.append(Run(Port(seam, True), Port(seam), (first, *pieces[1:], last)))
    return [part for run in runs for part in _part_at_crossings(run, layout)]


def _ports(station: Station) -> dict[str, Port]:
    ports = {name: Port(Vertex("end", name)) for name in station.ends}
    for name in station.points:
        vertex = Vertex("points", name)
        for leg in ("toe", NORMAL, REVERSE):
            ports[f"{name}.{leg}"] = Port(vertex, leg != "toe", leg == REVERSE, leg)
    for name in station.diamonds:
        vertex = Vertex("diamond", name)
        ports |= {f"{name}.{leg}": Port(vertex, leg.endswith("2"), False, leg) for leg in DIAMOND_LEGS}
    return ports


def _part_at_crossings(run: Run, layout: Layout) -> list[Run]:
    parts = []
    done = 0
    for index, piece in enumerate(run.pieces):
        found = layout.crossings_on.get(piece.step.track, [])
        places = [(place.at, name) for name, place in found if piece.low <= place.at <= piece.high]
        for at, name in sorted(places, reverse=not piece.step.forward):
            vertex = Vertex("crossing", name)
            part, run = run.cut(index - done, Port(vertex), Port(vertex, True), at)
            parts.append(part)
            done = index
    return [*parts, run]


class Sets:
    """Vertices joined into sets, each known by one member."""

    def __init__(self) -> None:
        self._members: dict[Vertex, list[Vertex]] = {}

    def members(self, vertex: Vertex) -> list[Vertex]:
        return self._members.setdefault(vertex, [vertex])

    def head(self, vertex: Vertex) -> Vertex:
        return self.members(vertex)[0]

    def join(self, one: Vertex, other: Vertex) -> None:
        larger, smaller = sorted((self.members(one), self.members(other)), key=len, reverse=True)
        if larger is not smaller:
            larger.extend(smaller)
            self._members |= dict.fromkeys(smaller, larger)


def connected_parts(runs: list[Run], by_road: bool = False) -> list[list[Run]]:
    sets = Sets()
    roads: dict[str, Vertex] = {}
    for run in runs:
        sets.join(run.start.vertex, run.end.vertex)
        for vertex in (run.start.vertex, run.end.vertex):
            if by_road and vertex.kind == "crossing":
                sets.join(vertex, roads.setdefault(vertex.name, vertex))
    parts: dict[Vertex, list[Run]] = {}
    for run in runs:
        parts.setdefault(sets.head(run.start.vertex), []).append(run)
    return list(parts.values())
