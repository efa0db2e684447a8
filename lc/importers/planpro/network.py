"""A plan's tracks and nodes, and the places on them that everything else refers to."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lc.importers.planpro.objects import Item, Objects
from lc.importers.survey import Edge, Mark, Port, Survey

TOE, LEFT, RIGHT = "spitze", "links", "rechts"
OTHER_SIDE = {LEFT: RIGHT, RIGHT: LEFT}

Lie = dict[str, str]


@dataclass(eq=False)
class Track:
    item: Item
    length: float
    pieces: list[tuple[float, Edge]]  # each with where it begins; diamonds and derailers cut a track
    legs: list["Leg"] = field(default_factory=list)  # at its start, and at its end
    derailers: list[tuple[float, str]] = field(default_factory=list)  # place and lever
    diamonds: list[tuple[float, Item]] = field(default_factory=list)  # place and W_Kr_Gsp_Element


@dataclass(eq=False)
class Node:
    item: Item
    legs: list["Leg"] = field(default_factory=list)
    element: Item | None = None  # the W_Kr_Gsp_Element that works it

    def leg(self, side: str) -> "Leg":
        return next(each for each in self.legs if each.side == side)


@dataclass(eq=False)
class Leg:
    """Where a track meets a node."""

    track: Track
    is_start: bool
    node: Node
    side: str
    port: Port
    lie: Lie = field(default_factory=dict)  # what a move over it needs

    @property
    def far(self) -> "Leg":
        return self.track.legs[self.is_start]

    @property
    def at(self) -> float:
        return 0.0 if self.is_start else self.track.length

    def beyond(self) -> list["Leg"]:
        """The legs by which a train can leave the node, having come in by this one."""
        others = (each for each in self.node.legs if each is not self)
        return [each for each in others if not (self.side in OTHER_SIDE and each.side in OTHER_SIDE)]


class Place(NamedTuple):
    track: Track
    at: float
    forward: bool | None  # the way that it acts, if only one


class Span(NamedTuple):
    track: Track
    begin: float
    end: float


class Network:
    def __init__(self, objects: Objects, survey: Survey) -> None:
        self._objects, self._survey = objects, survey
        self.tracks: dict[Item, Track] = {}
        self.nodes: dict[Item, Node] = {}
        objects.all("TOP_Knoten")
        for number, item in enumerate(objects.all("TOP_Kante"), 1):
            self._track(item, f"E{number}")
        for label in objects.all("Gleis_Bezeichnung"):
            for span in self.spans(label):
                edge = span.track.pieces[0][1]
                edge.name = label.value("Bez_Gleis_Bezeichnung") or edge.name

    def _track(self, item: Item, name: str) -> None:
        if (length := item.number("TOP_Laenge")) is None:
            raise item.refusal("has no TOP_Laenge")
        edge = self._survey.edge(name, length, item)
        track = self.tracks[item] = Track(item, length, [(0.0, edge)])
        for end, port in (("A", edge.start), ("B", edge.end)):
            if not (joint := self._objects.linked(item, f"ID_TOP_Knoten_{end}", "TOP_Knoten")):
                raise item.refusal(f"has no TOP_Knoten at its end {end}", "Export the nodes with the tracks.")
            node = self.nodes.setdefault(joint, Node(joint))
            track.legs.append(Leg(track, end == "A", node, item.word(f"TOP_Anschluss_{end}"), port))
            node.legs.append(track.legs[-1])

    def _track_of(self, group: Item) -> Track | None:
        item = self._objects.linked(group, "ID_TOP_Kante", "TOP_Kante")
        return self.tracks[item] if item else None

    def places(self, item: Item) -> list[Place]:
        found = []
        for group in item.groups("Punkt_Objekt_TOP_Kante"):
            track, at = self._track_of(group), group.number("Abstand")
            if track and at is not None:
                found.append(Place(track, at, {"in": True, "gegen": False}.get(group.word("Wirkrichtung"))))
        return found

    def spans(self, item: Item) -> list[Span]:
        found = []
        for group in item.groups("Bereich_Objekt_Teilbereich"):
            if track := self._track_of(group):
                one, other = group.number("Begrenzung_A") or 0.0, group.number("Begrenzung_B")
                found.append(Span(track, *sorted((one, track.length if other is None else other))))
        return found

    def put(self, mark: Mark, place: Place | None) -> Mark | None:
        if place and not place.track.pieces:
            self._survey.left_out(mark.element, "lies inside a double slip", "Move it clear of the slip.")
            return None
        if not place:
            return self._survey.put(mark, None, None)
        offset, edge = place.track.pieces[_piece_at(place.track, place.at)]
        return self._survey.put(mark, edge, place.at - offset)

    def cut(self, track: Track, at: float) -> tuple[Port, Port]:
        """Opens a gap, and returns the ports before it and beyond it."""
        index = _piece_at(track, at)
        offset, edge = track.pieces[index]
        within = min(max(at - offset, 0.0), edge.length)
        rest = self._survey.split(edge, within)
        track.pieces.insert(index + 1, (offset + within, rest))
        return edge.end, rest.start


def _piece_at(track: Track, at: float) -> int:
    return sum(offset <= at for offset, _ in track.pieces[1:])
