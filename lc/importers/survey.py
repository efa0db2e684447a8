"""What an export says of the railway, in terms that no longer depend on its format."""

from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from typing import NamedTuple

from lc.files.problems import Problem
from lc.importers.elements import Element

MAX_LENGTH_M = 1_000_000
MAX_EDGES = 20_000
MAX_KMH = 600
# Exports round positions, and mileage jumps; further out than this, a position is simply wrong.
OVERHANG_M = 50.0

DETECTOR, ROAD, BUFFER, LINE = "detector", "road", "buffer", "line"
UNSURE = "unsure"  # a signal that may be a shunt signal or a distant one
SIGNALS = ("home", "starter", "block", "shunt", UNSURE)


class Port:
    """One end of an edge."""


Way = tuple[Port, Port]


@dataclass(eq=False)
class Mark:
    kind: str
    name: str
    element: Element
    at: float = 0.0
    forward: bool = True  # a signal faces trains that run toward the edge's end
    group: str = ""  # roads of one group are one crossing
    order: int = field(default_factory=count().__next__)  # of reading


class Limit(NamedTuple):
    begin: float
    end: float
    kmh: float
    forward: bool
    element: Element
    trains: str = ""  # the class of train that it is for


@dataclass(eq=False)
class Edge:
    name: str
    length: float
    element: Element
    start: Port = field(default_factory=Port)
    end: Port = field(default_factory=Port)
    marks: list[Mark] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    shape: list[tuple[float, complex]] = field(default_factory=list)  # position, and where it is drawn; y is down
    inside: bool = False  # a part of one slip or three-way points


@dataclass(eq=False)
class Junction:
    name: str
    element: Element
    ways: list[Way]  # the moves that a train can make; the straight ones first


@dataclass
class ListedRoute:
    name: str
    element: Element
    entry: Mark | None
    exit: Mark | None
    ways: list[Way]
    forward: bool | None = None  # from a detector: along its edge as that was in the file


@dataclass
class Survey:
    name: str = ""
    edges: list[Edge] = field(default_factory=list)
    junctions: list[Junction] = field(default_factory=list)
    section_names: list[tuple[str, set[Mark]]] = field(default_factory=list)  # with the marks that bound each
    routes: list[ListedRoute] = field(default_factory=list)
    report: list[Problem] = field(default_factory=list)
    top_kmh: float = 0.0  # of the speeds that the file gives, but that are no limit of any edge

    def repaired(self, element: Element, found: str, done: str) -> None:
        self.report.append(Problem(element.file, element.line, f"repaired: {element} {found}", done))

    def left_out(self, element: Element, found: str, why: str) -> None:
        self.report.append(Problem(element.file, element.line, f"left out: {element} {found}", why))

    def dropped(self, element: Element, found: str, why: str) -> None:
        """It is left out whole, so its parts need no report of their own."""
        element.taken = True
        self.left_out(element, found, why)

    def allows(self, kmh: float | None) -> None:
        """Some train may run so fast somewhere, so track with no speed of its own is taken to be no slower."""
        if kmh and kmh <= MAX_KMH:
            self.top_kmh = max(self.top_kmh, round(kmh, 1))

    def edge(self, name: str, length: float, element: Element) -> Edge:
        if not 0 <= length <= MAX_LENGTH_M:
            raise element.refusal(f"is {length:g} m long", f"Give it a length from 0 to {MAX_LENGTH_M:,} m.")
        if len(self.edges) >= MAX_EDGES:
            raise element.refusal(f"is over the limit of {MAX_EDGES:,} tracks", "Export one station or line.")
        self.edges.append(Edge(name, length, element))
        return self.edges[-1]

    def put(self, mark: Mark, edge: Edge | None, at: float | None) -> Mark | None:
        if edge is None or at is None:
            self.left_out(mark.element, "has no place on any track", "Give it a track and a position.")
            return None
        mark.at = min(max(at, 0.0), edge.length)
        if abs(mark.at - at) > 0.5:
            found = f"is at {at:g} m on a track of {edge.length:g} m"
            if abs(mark.at - at) > OVERHANG_M:
                self.left_out(mark.element, found, "Correct its position.")
                return None
            self.repaired(mark.element, found, "It is put at the track's end.")
        edge.marks.append(mark)
        return mark

    def limit(self, edge: Edge, limit: Limit) -> None:
        if not 1 <= limit.kmh <= MAX_KMH:
            self.left_out(limit.element, f"gives {limit.kmh:g} km/h", f"A speed is from 1 to {MAX_KMH} km/h.")
        else:
            begin, end = sorted(min(max(at, 0.0), edge.length) for at in (limit.begin, limit.end))
            edge.limits.append(limit._replace(begin=begin, end=end, kmh=round(limit.kmh, 1)))

    def split(self, edge: Edge, at: float) -> Edge:
        """Shortens the edge to `at`, and returns the rest. A signal right there stays in front of the gap."""
        rest = self.edge(edge.name, edge.length - at, edge.element)
        edge.length, edge.end, rest.end = at, rest.end, edge.end

        def beyond(mark: Mark) -> bool:
            return mark.at > at or (mark.at == at and (not mark.forward if mark.kind in SIGNALS else at == 0))

        rest.marks, edge.marks = [m for m in edge.marks if beyond(m)], [m for m in edge.marks if not beyond(m)]
        for mark in rest.marks:
            mark.at -= at
        rest.limits = [x._replace(begin=max(x.begin - at, 0), end=x.end - at) for x in edge.limits if x.end > at]
        edge.limits = [x._replace(end=min(x.end, at)) for x in edge.limits if x.begin < at]
        for (begin, one), (end, other) in pairwise(sorted(edge.shape, key=lambda each: each[0])):
            if begin < at < end:
                edge.shape.append((at, one + (other - one) * (at - begin) / (end - begin)))
        rest.shape = [(position - at, place) for position, place in edge.shape if position >= at]
        edge.shape = [each for each in edge.shape if each[0] <= at]
        return rest


def turned(edge: Edge) -> Edge:
    """The edge from its other end. Its marks are turned in place, since others refer to them."""
    length = edge.length
    for mark in edge.marks:
        mark.at, mark.forward = length - mark.at, not mark.forward
    limits = [x._replace(begin=length - x.end, end=length - x.begin, forward=not x.forward) for x in edge.limits]
    shape = [(length - position, place) for position, place in edge.shape]
    return replace(edge, start=edge.end, end=edge.start, limits=limits, shape=shape)
