"""railML 2: tracks with positions along them, joined by connections that refer to each other."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from lc.importers.coordinates import geographic
from lc.importers.elements import Element
from lc.importers.names import track_names
from lc.importers.railml2_equipment import Track, designation, label, read_equipment, read_speeds
from lc.importers.railml2_lists import read_lists
from lc.importers.survey import BUFFER, LINE, OVERHANG_M, Edge, Junction, Mark, Port, Survey, Way


@dataclass(eq=False)
class _Place:
    """A switch or crossing, with the track's own way through it."""

    element: Element
    before: Edge
    after: Edge
    connections: list[Element] = field(default_factory=list)


def read_railml2(root: Element) -> Survey:
    return _Reader(root).survey


def _by_position(switch: Element, ways: list[Way], branches: dict[Port, Element]) -> dict[str, Way]:
    if len(ways) != 2:
        return {}
    found = {"normal": ways[0], "reverse": ways[1]}
    for way in ways:
        courses = [branches[port].word("course") for port in way if port in branches]
        found[courses[-1] if courses else switch.word("trackContinueCourse") or "straight"] = way
    return found


class _Reader:
    def __init__(self, root: Element) -> None:
        self.survey = survey = Survey()
        parts = [root] if root.tag == "infrastructure" else root.all("infrastructure")
        names = [part.get("name") for part in parts]
        names += [line.get("name") for part in parts for line in part.all("trackGroups", "line")]
        names += [ocp.get("name") for part in parts for ocp in part.take("operationControlPoints", "ocp")]
        survey.name = next(filter(None, names), "")
        drawn = (each for owner in (root, *parts) for each in owner.take("infrastructureVisualizations"))
        self._drawn = {
            each.get("ref"): complex(place.number("x") or 0, place.number("y") or 0)
            for picture in next(drawn, root).all("visualization")[:1]
            for each in picture.all("lineVis", "trackVis", "trackElementVis")
            if (place := each.first("position"))
        }
        self._ports: dict[Element, Port] = {}  # by connection
        self._at_end: dict[Port, Element] = {}
        self._also_called: dict[str, Element] = {}
        self._begins: set[Element] = set()
        self._places: list[_Place] = []
        self._roads: dict[str, list[tuple[Element, Track]]] = defaultdict(list)
        self._ways: dict[str, dict[str, Way]] = {}  # through each switch, by the word for its position
        profiles = [each for part in parts for each in part.all("speedProfiles", "speedProfile")]
        self._lowering = {each.get("id") for each in profiles if each.word("influence") == "decreasing"} - {""}
        tracks = {track: designation(track) for part in parts for track in part.all("tracks", "track")}
        own_names = track_names(tracks)
        for track in tracks:
            self._track(track, own_names.get(track, ""))
        for each in self._places:
            self._drop_own_track(each)
        self._place_of = {each: place for place in self._places for each in place.connections}
        self._partners = self._paired()
        self._through = {port for each in self._places for port in (each.before.end, each.after.start)}
        self._order = {each: index for index, each in enumerate(self._places)}
        for each in self._places:
            self._junction(each)
        for one, other in self._partners.items():
            if one in self._ports and other in self._ports:
                survey.junctions.append(Junction("", one, [(self._ports.pop(one), self._ports.pop(other))]))
        for part in parts:
            read_lists(part, self._ways, survey)

    def _track(self, element: Element, name: str) -> None:
        begin, end = (element.first("trackTopology", tag) for tag in ("trackBegin", "trackEnd"))
        track = Track(element, name, begin, end, self.survey)
        edge = track.edge
        read_equipment(track, self._roads, self.survey)
        read_speeds(track, self._lowering, self.survey)
        for node, port, at in ((begin, edge.start, 0.0), (end, edge.end, edge.length)):
            for connection in node.all("connection")[:1]:
                self._ports[connection], self._at_end[port] = port, connection
                self._begins |= {connection} if node is begin else set()
            for tag, kind in (("bufferStop", BUFFER), ("openEnd", LINE), ("macroscopicNode", LINE)):
                for each in node.all(tag):
                    called = designation(each) or designation(node) or each.get("id") or each.get("ocpRef")
                    self.survey.put(Mark(kind, called, each), edge, at)
        places = [e for tag in ("switch", "crossing") for e in element.all("trackTopology", "connections", tag)]
        positions = {each: self._position(each, track) for each in places}
        for each, at in {begin: 0.0, end: edge.length, **positions}.items():
            place = self._drawn.get(each.get("id")) if self._drawn else geographic(each.first("geoCoord"))
            edge.shape += [] if place is None else [(at, place)]
        passed = 0.0
        # Of two at one place the outgoing one comes first, which allows no move from branch to branch.
        places.sort(key=lambda each: (positions[each], each.first("connection").word("orientation") != "outgoing"))
        for one, other in pairwise(places):
            if positions[one] == positions[other]:
                self.survey.repaired(other, f"is at the same place as {one}", "It is taken to come just after it.")
        for each in places:
            rest = self.survey.split(edge, min(positions[each] - passed, edge.length))
            self._places.append(_Place(each, edge, rest, each.all("connection")))
            edge, passed = rest, positions[each]

    def _position(self, element: Element, track: Track) -> float:
        at, length = track.position(element), track.edge.length
        if at is None or not -OVERHANG_M <= at <= length + OVERHANG_M:
            raise element.refusal("has no position on its track", f"Give it a 'pos' within the track's {length:g} m.")
        if not -0.5 <= at <= length + 0.5:
            self.survey.repaired(element, f"is at {at:g} m on a track of {length:g} m", "It is put at the track's end.")
        return min(max(at, 0.0), length)

    def _drop_own_track(self, place: _Place) -> None:
        """Some exports list the toe, or the way straight on, among a switch's branches."""
        sides = ((place.before, place.before.start), (place.after, place.after.end))
        ends = [self._at_end[port] for edge, port in sides if edge.length < 1 and port in self._at_end]
        for each in list(place.connections):
            for end in ends:
                own = (end.get("ref"), end.get("id") if each.word("course") == "straight" else end.get("ref"))
                if each in place.connections and each.get("ref") in own:
                    place.connections.remove(each)
                    self._also_called[each.get("id")] = end
                    self.survey.repaired(each, "repeats its track's own connection", "It is counted once.")

    def _paired(self) -> dict[Element, Element]:
        """Pairs that refer to each other come first; then a reference one way is enough."""
        connections = [*self._ports, *self._place_of]
        by_id: dict[str, list[Element]] = defaultdict(list)
        for each in connections:
            by_id[each.get("id")].append(each)
        by_id |= {name: [end] for name, end in self._also_called.items() if name not in by_id}
        partners: dict[Element, Element] = {}
        for mutual in (True, False):
            for one in connections:
                named = by_id.get(one.get("ref") or "\0", [])[:10]
                found = [e for e in named if e is not one and e not in partners]
                found = [e for e in found if not mutual or e.get("ref") == one.get("id")]
                if one not in partners and len(found) > 1:
                    raise one.refusal(f"refers to an id that lines {found[0].line} and {found[1].line} both have")
                if one not in partners and found:
                    partners[one], partners[found[0]] = found[0], one
                    if not mutual:
                        self.survey.repaired(one, f"is not referred back to by {found[0]}", "They are joined.")
        for each in (each for each in connections if each not in partners):
            cause = f"refers to {each.get('ref')[:60]!r}, which is missing or joined to something else"
            self.survey.repaired(each, cause, "The track ends there.")
        return partners

    def _junction(self, place: _Place) -> None:
        element, through = place.element, (place.before.end, place.after.start)
        others = {self._place_of.get(self._partners.get(each, element)) for each in place.connections}
        twin = next(iter(others)) if len(others) == 1 else None
        if twin and twin is not place and element.tag == twin.element.tag == "crossing":
            # Both tracks run through, and each has its own element for the one crossing.
            if self._order[place] < self._order[twin]:
                self._crossing(place, [through, (twin.before.end, twin.after.start)], {})
            return
        sides: tuple[list[Port], list[Port]] = ([through[0]], [through[1]])
        branches: dict[Port, Element] = {}
        for connection in place.connections:
            stub = self.survey.edge(label(element), 0, connection)
            self._ports[connection], branches[stub.start] = stub.end, connection
            sides[self._is_outgoing(connection, element, sides)].append(stub.start)
        for side, edge, far in zip(
            sides, (place.before, place.after), (place.before.start, place.after.end), strict=True
        ):
            # At a track's end, some exports list the way straight on as one more branch.
            if not edge.length and not edge.marks and len(side) > 2 and self._is_loose(far):
                side.pop(0)
                self.survey.edges.remove(edge)
        if element.tag == "crossing" and list(map(len, sides)) == [2, 2]:
            for side in sides:
                side.sort(key=lambda port: port in branches and branches[port].word("course") != "straight")
                if side[0] in branches and [branches[port].word("course") for port in side].count("straight") != 1:
                    raise element.refusal(
                        "does not say which connection runs straight on", 'Mark it course="straight".'
                    )
            self._crossing(place, list(zip(*sides, strict=True)), branches)
        elif element.tag == "crossing" and branches and "switch" not in element.word("type"):
            raise element.refusal("does not have one connection in and one out", "Give it both.")
        else:
            if not branches:
                self.survey.left_out(element, "has no connection", "Its track runs straight through.")
            normal = element.word("normalPosition")
            normal = normal if normal in ("left", "right") else "straight"
            bends = element.word("trackContinueCourse") not in ("", normal) or normal != "straight"
            for side in sides:
                if bends or side[0] in branches:
                    side.sort(key=lambda port: port not in branches or branches[port].word("course") != normal)
            ways = [(one, other) for one in sides[0] for other in sides[1]]
            self.survey.junctions.append(Junction(label(element), element, ways))
            self._ways[element.get("id")] = _by_position(element, ways, branches)
            self._ways.setdefault(label(element), self._ways[element.get("id")])

    def _is_loose(self, port: Port) -> bool:
        return port not in self._through and self._at_end.get(port) not in self._partners

    def _is_outgoing(self, connection: Element, owner: Element, sides: tuple[list[Port], list[Port]]) -> bool:
        if connection.word("orientation") in ("incoming", "outgoing"):
            return connection.word("orientation") == "outgoing"
        if owner.tag == "crossing":
            said = [each.word("orientation") for each in owner.all("connection")]
            return len(sides[0]) > 1 or ("incoming" in said and "outgoing" not in said)
        outgoing = self._partners.get(connection) in self._begins
        done = "Its branch begins here, so it is outgoing." if outgoing else "No branch begins here, so it is incoming."
        self.survey.repaired(connection, "has no orientation", done)
        return outgoing

    def _crossing(self, place: _Place, straight: list[Way], branches: dict[Port, Element]) -> None:
        (a1, b1), (a2, b2) = straight
        element, kind = place.element, place.element.word("type")
        slips = {b2: (a1, b2), a2: (a2, b1)}
        said = {port: branches[port].word("passable") if port in branches else "" for port in slips}
        passable = [slips[port] for port in slips if said[port] in ("true", "1")]
        if kind == "doubleswitchcrossing":
            passable = list(slips.values())
        elif kind == "simplecrossing":
            passable = []
        elif "switch" in kind:
            passable = passable or [slips[port] for port in slips if said[port] not in ("false", "0")]
            if len(passable) != 1:
                passable = []
                why = 'It is a plain diamond until one connection is marked passable="true".'
                self.survey.left_out(element, "does not say on which side its slip is", why)
        self.survey.junctions.append(Junction(label(element), element, [*straight, *passable]))
