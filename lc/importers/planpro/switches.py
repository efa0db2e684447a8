"""Points, slips, diamonds and derailers.

PlanPro has a node only where there are blades. A double slip is four nodes, and a diamond is none: it is an object
that has a place on each of two tracks.
"""

from collections import defaultdict
from itertools import count
from statistics import fmean

from lc.importers.junctions import INNER_M
from lc.importers.names import Names, tidy
from lc.importers.planpro.geometry import straighter_side
from lc.importers.planpro.network import LEFT, OTHER_SIDE, RIGHT, TOE, Leg, Lie, Network, Node, Place, Track
from lc.importers.planpro.objects import Item, Objects
from lc.importers.survey import BUFFER, Junction, Mark, Survey
from lc.station.model import NORMAL, REVERSE

# Blades are placed at their node, give or take the rounding of a length.
AT_NODE_M = 1.0
MAX_CUTS = 200


class Switches:
    def __init__(self, objects: Objects, network: Network, survey: Survey) -> None:
        self._objects, self._network, self._survey = objects, network, survey
        self._names, self._numbers = Names(survey), count(1)
        self._blades: dict[Node, Item] = {}
        self.lies: dict[Item, dict[str, Lie]] = defaultdict(dict)  # of each element, by the side that it leads to
        self.derailers: dict[str, str] = {}  # → lever
        self.derailing: dict[Item, Lie] = {}  # of each element
        self.grounds: list[Mark] = []
        self._guessed: list[Item] = []
        for kind in ("W_Kr_Anlage", "W_Kr_Gsp_Element"):
            objects.all(kind)
        parts = objects.all("W_Kr_Gsp_Komponente")
        for part in (each for each in parts if not (each.has("Kreuzung") or each.has("Entgleisungsschuh"))):
            self._place_blades(part)
        self._join_nodes()
        self._diamonds([each for each in parts if each.has("Kreuzung")])
        for part in (each for each in parts if each.has("Entgleisungsschuh")):
            self._derailer(part)
        self._report_working()

    def _element(self, part: Item) -> Item:
        return self._objects.linked(part, "ID_W_Kr_Gsp_Element", "W_Kr_Gsp_Element") or part

    def _layout_of(self, element: Item) -> Item:
        """The whole slip or diamond, which may have several elements."""
        return self._objects.linked(element, "ID_W_Kr_Anlage", "W_Kr_Anlage") or element

    def _name(self, element: Item, letter: str = "W") -> str:
        if tidy(element.name):
            return self._names.of(element, element.name, letter)
        return self._names.fresh(f"{letter}{next(self._numbers)}")

    def _place_blades(self, part: Item) -> None:
        nodes = [
            {leg.node for leg in place.track.legs if abs(leg.at - place.at) <= AT_NODE_M and len(leg.node.legs) == 3}
            for place in self._network.places(part)
        ]
        found = set.intersection(*nodes) if nodes else set()
        if len(found) == 1 and (part.has("Zungenpaar") or len(nodes) > 1):
            node = found.pop()
            node.element, self._blades[node] = self._element(part), part
        else:
            what = "is no diamond or derailer, and is not where three tracks meet"
            self._survey.left_out(self._element(part), what, "No route locks it or detects it.")

    def _join_nodes(self) -> None:
        layouts: dict[Item, list[Node]] = defaultdict(list)
        for node in self._network.nodes.values():
            sides = sorted(leg.side for leg in node.legs)
            if len(sides) > 2 and sides != [LEFT, RIGHT, TOE]:
                cause = f"joins {len(sides)} tracks, as {', '.join(side[:12] or 'nothing' for side in sides[:6])}"
                raise node.item.refusal(cause, "Points have one Spitze, one Links and one Rechts.")
            if len(sides) == 3:
                layouts[self._layout_of(node.element) if node.element else node.item].append(node)
            elif len(sides) == 2 and node.legs[0].beyond():
                self._survey.junctions.append(Junction("", node.item, [(node.legs[0].port, node.legs[1].port)]))
            if len(sides) < 3 and not {LEFT, RIGHT}.isdisjoint(sides):
                self._survey.repaired(node.item, "is points that lack a leg", "No points are worked there.")
        self._slips = [(item, nodes) for item, nodes in layouts.items() if len(nodes) == 2 and _slip_of(*nodes)]
        for item, nodes in layouts.items():
            if _is_double_slip(nodes):
                self._double_slip(item, nodes)
            else:
                for node in nodes:
                    self._points(node)
        if self._guessed:
            found = "has no preferred position" + f", nor have {len(self._guessed) - 1} more" * (len(self._guessed) > 1)
            self._survey.repaired(self._guessed[0], found, "The faster leg is normal, or else the straighter one.")

    def _preferred(self, node: Node) -> str | None:
        side = node.element.word("Weiche_Vorzugslage") if node.element else ""
        return side if side in OTHER_SIDE else None

    def _normal_side(self, node: Node) -> str:
        if side := self._preferred(node):
            return side
        self._guessed.append(node.element or node.item)
        if blades := self._blades.get(node):
            left, right = blades.number("Geschwindigkeit_L"), blades.number("Geschwindigkeit_R")
            if left and right and left != right:
                return LEFT if left > right else RIGHT
        return straighter_side(node) or LEFT

    def _needs(self, leg: Leg, lever: str, is_normal: bool) -> None:
        leg.lie = {lever: NORMAL if is_normal else REVERSE}
        if leg.node.element:
            self.lies[leg.node.element].setdefault(leg.side, {}).setdefault(lever, leg.lie[lever])

    def _points(self, node: Node) -> None:
        owner, side = node.element or node.item, self._normal_side(node)
        name, legs = self._name(owner), (node.leg(side), node.leg(OTHER_SIDE[side]))
        self._survey.junctions.append(Junction(name, owner, [(node.leg(TOE).port, leg.port) for leg in legs]))
        for leg in legs:
            self._needs(leg, name, leg is legs[0])

    def _double_slip(self, item: Item, nodes: list[Node]) -> None:
        """Two sets of points, toe to toe. The blades at one end choose between the two tracks at the other."""
        survey = self._survey
        first = nodes[0].leg(self._normal_side(nodes[0]))
        back = first.far.node.leg(self._preferred(first.far.node) or first.far.side)
        inner = list(dict.fromkeys(node.leg(side).track for node in nodes for side in OTHER_SIDE))
        half = max(fmean(track.length for track in inner) - INNER_M, 2.0) / 2
        middle = survey.edge("slip", INNER_M, item)
        middle.inside = True
        for chosen, toe in ((first, middle.end), (back, middle.start)):
            owner = chosen.node.element or item
            name, ways = self._name(owner), []
            for node in (chosen.far.node, chosen.node.leg(OTHER_SIDE[chosen.side]).far.node):
                edge = survey.edge(name, half, item)
                survey.junctions.append(Junction("", node.item, [(node.leg(TOE).port, edge.start)]))
                ways.append((toe, edge.end))
                for side in OTHER_SIDE:
                    self._needs(node.leg(side).far, name, node is chosen.far.node)
            survey.junctions.append(Junction(name, owner, ways))
        for track in inner:
            survey.edges.remove(track.pieces.pop()[1])

    def _diamonds(self, parts: list[Item]) -> None:
        layouts: dict[Item, list[Item]] = defaultdict(list)
        for part in parts:
            layouts[self._layout_of(self._element(part))].append(part)
        for item, own in layouts.items():
            places: dict[Track, list[float]] = defaultdict(list)
            for place in (place for part in own for place in self._network.places(part)):
                places[place.track].append(place.at)
            if len(places) != 2:
                cause = f"is a diamond with a place on {len(places)} tracks"
                raise self._element(own[0]).refusal(cause, "Give it one place on each of the two tracks that cross.")
            if all(track.pieces for track in places):
                self._diamond(item, list(map(self._element, own)), {track: fmean(at) for track, at in places.items()})
            if any(part.number("Elektrischer_Antrieb_Anzahl") for part in own):
                self._survey.repaired(self._element(own[0]), "has a moving frog", "It is a fixed diamond.")
        for item, nodes in self._slips:
            # The straight ways of a single slip cross half-way along its curve.
            if item not in layouts and "ekw" in item.word("W_Kr_Art") and (slip := _slip_of(*nodes)):
                legs = [each.node.leg(OTHER_SIDE[each.side]) for each in (slip, slip.far)]
                away = [min(slip.track.length, leg.track.length) / 2 for leg in legs]
                if legs[0].track is not legs[1].track:
                    self._diamond(item, [], {x.track: abs(x.at - m) for x, m in zip(legs, away, strict=True)})

    def _cut(self, owner: Item, track: Track, at: float) -> Junction:
        if len(track.pieces) > MAX_CUTS:
            raise owner.refusal(f"is over the limit of {MAX_CUTS} diamonds and derailers on one track")
        if not -AT_NODE_M <= at <= track.length + AT_NODE_M:
            raise owner.refusal(f"is at {at:g} m on a track of {track.length:g} m")
        return Junction("", owner, [self._network.cut(track, at)])

    def _diamond(self, item: Item, elements: list[Item], places: dict[Track, float]) -> None:
        owner = elements[0] if elements else item
        ways = [self._cut(owner, track, at).ways[0] for track, at in places.items()]
        self._survey.junctions.append(Junction(self._name(owner, "Kr"), owner, ways))
        for track, at in places.items():
            track.diamonds += [(at, each) for each in dict.fromkeys(elements)]

    def _derailer(self, part: Item) -> None:
        element, survey = self._element(part), self._survey
        place = next((each for each in self._network.places(part) if each.track.pieces), None)
        if place is None:
            raise element.refusal("is a derailer with no place on any track", "Give it a track and a position.")
        before, beyond = self._cut(element, place.track, place.at).ways[0]
        toe, off = (before, beyond) if self._derails_forward(element, place) else (beyond, before)
        lever = next(iter(self.derailing.get(element, ())), None)
        name = self._names.fresh(lever) if lever else self._name(element, "Gs")
        self.derailers[name] = lever = lever or name
        self.derailing[element] = {lever: NORMAL}
        place.track.derailers.append((place.at, lever))
        ground = survey.edge(name, INNER_M, part)
        ground.inside = True
        self.grounds.append(Mark(BUFFER, f"{name[:50]}.ground", part))
        survey.put(self.grounds[-1], ground, INNER_M)
        survey.junctions.append(Junction(name, element, [(toe, ground.start), (toe, off)]))

    def _derails_forward(self, element: Item, place: Place) -> bool:
        if place.forward is not None:
            return place.forward
        self._survey.repaired(element, "acts in no one direction", "It derails what runs toward the nearest points.")
        return not min(place.track.legs, key=lambda leg: (len(leg.node.legs) < 3, abs(leg.at - place.at))).is_start

    def _report_working(self) -> None:
        for element in (*self.lies, *self.derailing):
            working = element.value("W_Kr_Gsp_Stellart")
            if working and "ferngestellt" not in working.casefold():
                done = "Kubun works and detects it like any other. A route needs it only as the plan lists."
                self._survey.repaired(element, f"is not worked by the interlocking ({working[:40]!r})", done)


def _slip_of(one: Node, other: Node) -> Leg | None:
    legs = (one.leg(side) for side in OTHER_SIDE)
    return next((leg for leg in legs if leg.far.node is other and leg.far.side != TOE), None)


def _is_double_slip(nodes: list[Node]) -> bool:
    def across(node: Node) -> frozenset[Node]:
        legs = (node.leg(side).far for side in OTHER_SIDE)
        return frozenset(leg.node for leg in legs if leg.side != TOE and leg.node in nodes and leg.node is not node)

    ends = {across(node) for node in nodes} if len(nodes) == 4 else set()
    return [len(each) for each in ends] == [2, 2] and len(frozenset[Node]().union(*ends)) == 4
