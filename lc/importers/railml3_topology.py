"""railML 3: net elements, the relations between their ends, and places on them."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from lc.importers.elements import Element
from lc.importers.names import track_names
from lc.importers.survey import MAX_LENGTH_M, Edge, Junction, Port, Survey, Way
from lc.importers.union_find import UnionFind

ASSUMED_LENGTH_M = 100.0


def label(*elements: Element) -> str:
    """Of one thing that several parts of the file describe."""
    return next(filter(None, map(designation, elements)), elements[0].get("id"))


def designation(element: Element) -> str:
    names = [each.get("name") for each in element.all("name")] + [element.get("name")]
    names += [each.get("entry") for each in element.all("designator")]
    return next(filter(None, names), "")


class Topology:
    def __init__(self, root: Element, part: Element, survey: Survey) -> None:
        self._survey = survey
        systems = root.all("common", "positioning", "linearPositioningSystems", "linearPositioningSystem")
        self._metres = {each.get("id"): 1000.0 if each.word("units")[:1] == "k" else 1.0 for each in systems}
        self.edges: dict[str, Edge] = {}
        self._mileage: dict[tuple[Edge, str], list[tuple[float, float]]] = defaultdict(list)  # measure, fraction
        self.ways: dict[str, Way] = {}  # the navigable relations
        self._groups: UnionFind[Port] = UnionFind()
        self._relation_at: dict[Port, Element] = {}
        self._named: list[tuple[Port, Element]] = []
        self._straight: set[Way] = set()
        detailed, coarse = set[str](), set[str]()
        for level in (each for net in part.all("topology", "networks", "network") for each in net.all("level")):
            listed = {each.get("ref") for each in level.all("networkResource")}
            (detailed if level.word("descriptionLevel") == "micro" else coarse).update(listed)
        # A track that is one whole net element lends it its length, its name and its place in a picture.
        self.lies_on = {
            track: on[0].get("netElementRef")
            for track in part.all("functionalInfrastructure", "tracks", "track")
            if len(on := track.all("linearLocation", "associatedNetElement")) == 1
        }
        part.take("functionalInfrastructure", "tracks", "track", "linearLocation")
        part.take("functionalInfrastructure", "tracks", "track", "length")
        stated = {name: track.first("length").number("value") for track, name in self.lies_on.items()}
        self._furthest: dict[str, float] = defaultdict(float)
        pending = [part]
        for each in pending:
            pending += each.children
            if each.tag == "spotLocation":
                name = each.get("netElementRef")
                self._furthest[name] = max(self._furthest[name], each.number("pos") or 0)
        self._coarse = coarse - detailed
        for element in part.all("topology", "netElements", "netElement"):
            if element.get("id") in self._coarse or any("Collection" in each.tag for each in element.children):
                self._coarse.add(element.get("id"))
                element.taken = True
            else:
                self._net_element(element, stated.get(element.get("id")))
        called = {edge.element: designation(edge.element) for edge in self.edges.values()}
        for track, name in self.lies_on.items():
            if name in self.edges and not called[self.edges[name].element]:
                called[self.edges[name].element] = designation(track)
        for element, name in track_names(called).items():
            self.edges[element.get("id")].name = name
        for relation in part.all("topology", "netRelations", "netRelation"):
            self._relation(relation)

    def _net_element(self, element: Element, stated: float | None) -> None:
        if element.get("id") in self.edges:
            raise element.refusal(f"has the same id as line {self.edges[element.get('id')].element.line}")
        edge = self.edges[element.get("id")] = self._survey.edge(
            element.get("id"), element.number("length") or 0, element
        )
        drawn, spans = [], []
        for point in element.all("associatedPositioningSystem", "intrinsicCoordinate"):
            fraction = min(max(point.number("intrinsicCoord") or 0.0, 0.0), 1.0)
            for each in point.all("linearCoordinate"):
                system = each.get("positioningSystemRef")
                measures = self._mileage[edge, system]
                measures.append((each.number("measure") or 0.0, fraction))
                if abs(fraction - measures[0][1]) == 1:
                    spans.append(abs(measures[-1][0] - measures[0][0]) * self._metres.get(system, 1.0))
            if place := point.first("geometricCoordinate"):
                drawn.append((fraction, complex(place.number("x") or 0, -(place.number("y") or 0))))
        if element.number("length") is None:
            known = [length for length in (stated, *spans) if length and 0 < length < 1e6]
            edge.length = (*known, min(self._furthest[element.get("id")] + ASSUMED_LENGTH_M, MAX_LENGTH_M))[0]
            how = "from its track or its mileage" if known else "to hold what stands on it"
            self._survey.repaired(element, "has no length", f"It is taken as {edge.length:g} m, {how}.")
        edge.shape = [(fraction * edge.length, place) for fraction, place in drawn]

    def _relation(self, relation: Element) -> None:
        ports = []
        for side in "AB":
            name, position = relation.first(f"element{side}").get("ref"), relation.number(f"positionOn{side}")
            if name in self._coarse:
                relation.taken = True
                return None
            if name not in self.edges:
                return self._survey.dropped(relation, f"joins {name[:60]!r}, which is missing", "The track ends there.")
            if position not in (0, 1):
                raise relation.refusal(f"is at neither end of {name[:60]!r}", f"Make 'positionOn{side}' 0 or 1.")
            ports.append(self.edges[name].end if position else self.edges[name].start)
        self._groups.join(*ports)
        self._relation_at.setdefault(ports[0], relation)
        if relation.word("navigability") in ("ab", "ba"):
            self._survey.repaired(
                relation, "is navigable one way only", "A track has no direction; signals give it one."
            )
        if relation.word("navigability") != "none":
            if (name := relation.get("id")) in self.ways:
                self._survey.repaired(relation, "has an id that is taken", "Both relations are kept.")
            self.ways[name if name and name not in self.ways else f"#{len(self.ways)}"] = (ports[0], ports[1])
        return None

    def position(self, edge: Edge, location: Element, suffix: str = "") -> float | None:
        if (at := location.number(f"pos{suffix}")) is not None:
            return at
        if (fraction := location.number(f"intrinsicCoord{suffix}")) is not None:
            return fraction * edge.length
        for coordinate in location.all(f"linearCoordinate{suffix}"):
            measure = coordinate.number("measure") or 0.0
            spans = list(pairwise(sorted(self._mileage.get((edge, coordinate.get("positioningSystemRef")), []))))
            for (low, begin), (high, end) in [span for span in spans if measure <= span[1][0]][:1] or spans[-1:]:
                if high > low:
                    return (begin + (end - begin) * (measure - low) / (high - low)) * edge.length
        return None

    def spots(self, element: Element) -> list[tuple[Edge, float, Element]]:
        """Where a thing is, at the level of tracks."""
        found = []
        for location in element.all("spotLocation"):
            edge = self.edges.get(location.get("netElementRef"))
            if edge and (at := self.position(edge, location)) is not None:
                found.append((edge, at, location))
        return found

    def name_junction(self, element: Element) -> list[tuple[Edge, float]]:
        """Ties a switch or crossing to its relations. Returns its places that lie at no edge's end."""
        element.take("spotLocation")  # its branches place it as well
        branches = {
            each: self.ways[ref] for each in element.children if (ref := each.get("netRelationRef")) in self.ways
        }
        course = element.word("continueCourse") or {"left": "right", "right": "left"}.get(element.word("branchCourse"))
        for branch, way in branches.items():
            if branch.tag in ("straightBranch", f"{course}Branch") or (not course and branch.number("radius") == 0):
                self._straight.add(way)
        ports, midway = [way[0] for way in branches.values()], []
        for edge, at, _ in [] if ports else self.spots(element):
            if element.tag == "crossing" and 1 < at < edge.length - 1:
                midway.append((edge, at))
            else:
                ports.append(edge.end if at > edge.length / 2 else edge.start)
        if element.tag == "crossing":
            self._groups.join(*ports)
        if ports:
            self._named.append((ports[0], element))
        elif len(midway) != 2:
            self._survey.left_out(element, "has no place in the topology", "Give it a location or its branches.")
        return midway

    def junctions(self, controlled: Mapping[str, Element]) -> list[Junction]:
        """`controlled` has what the interlocking part says of a switch, by its id."""
        ways: dict[Port, list[Way]] = defaultdict(list)
        for way in sorted(self.ways.values(), key=lambda way: way not in self._straight):
            ways[self._groups.of(way[0])].append(way)
        named: dict[Port, Element] = {}
        for port, element in sorted(self._named, key=lambda each: bool(each[1].get("belongsToParent"))):
            named.setdefault(self._groups.of(port), element)
            if len(ways.get(self._groups.of(port), ())) < 2:
                self._survey.left_out(
                    element, "has only one way through it", "Give the netRelations of its other legs."
                )
        junctions = []
        for group, found in ways.items():
            element = named.get(group) or self._relation_at[found[0][0]]
            if len(found) > 1 and found[0] not in self._straight and element.tag != "crossing":
                self._survey.repaired(element, "does not say which way is straight", "The first one is normal.")
            junctions.append(Junction(label(element, controlled.get(element.get("id"), element)), element, found))
        return junctions
