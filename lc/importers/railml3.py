"""railML 3: the functional infrastructure on the topology, and what the interlocking part says of it."""

from lc.importers.elements import Element
from lc.importers.railml3_topology import Topology, designation, label
from lc.importers.speeds import ONLY_LOWERS
from lc.importers.survey import (
    BUFFER,
    DETECTOR,
    LINE,
    ROAD,
    UNSURE,
    Edge,
    Junction,
    Limit,
    ListedRoute,
    Mark,
    Survey,
    Way,
)

_FUNCTIONS = {
    **dict.fromkeys(("entry", "home", "intermediate", "junction", "barrage"), "home"),
    **dict.fromkeys(("exit", "group"), "starter"),
    **dict.fromkeys(("block", "blockinterface"), "block"),
    "shunting": "shunt",
}


def read_railml3(root: Element) -> Survey:
    return _Reader(root).survey


def _section_name(section: Element) -> str:
    """An id in capitals, such as A01T, is a designation itself, and a better one than a phrase."""
    own, called = section.get("id"), designation(section)
    return own if not called or (" " in called and own.isupper() and len(own) <= 20) else called


class _Reader:
    def __init__(self, root: Element) -> None:
        self.survey = Survey()
        part = root if root.tag == "infrastructure" else (*root.all("infrastructure"), root)[0]
        self._topology = topology = Topology(root, part, self.survey)
        self._root, self._part = root, part
        # The list is `assetsForIL` in 3.1, and `assetsForInterlocking` from 3.2.
        self._assets = root.all("interlocking", "assetsForIL")
        self._assets += root.all("interlocking", "assetsForInterlockings", "assetsForInterlocking")
        self._marks: dict[str, Mark] = {}
        for each in (*self._things("lines", "line"), *self._things("operationalPoints", "operationalPoint")):
            self.survey.name = self.survey.name or label(each)
        for each in self._things("lines", "line", "linePerformance"):
            self.survey.allows(each.number("maxSpeed"))
        self._part.take("functionalInfrastructure", "operationalPoints", "operationalPoint")
        self._ends_and_detectors()
        self._signals()
        self._roads()
        self._speeds()
        self._drawing()
        places = (*self._things("switchesIS", "switchIS"), *self._things("crossings", "crossing"))
        midway = {each: topology.name_junction(each) for each in places}
        self.survey.junctions += topology.junctions(self._controlled("switchesIL", "switchIL"))
        self._routes({each.get("id"): each for each in places})
        self._diamonds({each: spots for each, spots in midway.items() if len(spots) == 2})
        for section in self._listed("tvdSections", "tvdSection"):
            bounds = (each.get("ref") for each in section.children if each.tag.startswith("hasDemarcating"))
            marks = {self._marks[each] for each in bounds if each in self._marks}
            self.survey.section_names.append((_section_name(section), marks))

    def _things(self, *path: str) -> list[Element]:
        return self._part.all("functionalInfrastructure", *path)

    def _listed(self, *path: str) -> list[Element]:
        return [each for assets in self._assets for each in assets.all(*path)]

    def _controlled(self, *path: str) -> dict[str, Element]:
        """What the interlocking part lists, by the id of the thing on the track."""
        return {each.first("refersTo").get("ref"): each for each in self._listed(*path)}

    def _put(self, kind: str, element: Element, forward: bool = True, logical: Element | None = None) -> None:
        edge, at, _ = (*self._topology.spots(element), (None, None, None))[0]
        if mark := self.survey.put(Mark(kind, label(element, logical or element), element, forward=forward), edge, at):
            self._marks[element.get("id")] = mark

    def _ends_and_detectors(self) -> None:
        for each in self._things("bufferStops", "bufferStop"):
            self._put(BUFFER, each)
        for each in self._things("borders", "border"):
            if each.word("isOpenEnd") in ("true", "1"):
                self._put(LINE, each)
            else:
                self.survey.dropped(each, "is no open end", "The track runs on.")
        for each in self._things("trainDetectionElements", "trainDetectionElement"):
            if each.word("type") in ("virtualclearancepoint", "clearancepoint"):
                self.survey.dropped(
                    each, f"is of the type {each.get('type')}", "Only borders and counters part sections."
                )
            else:
                self._put(DETECTOR, each)
                if each.word("type").endswith("circuit") and each.get("id") in self._marks:
                    found = f"is a whole {each.get('type')[:40]}, placed at one spot"
                    self.survey.repaired(each, found, "That spot is taken for a section boundary.")

    def _signals(self) -> None:
        controlled = self._controlled("signalsIL", "signalIL")
        signals = self._things("signalsIS", "signalIS")
        by_id = {each.get("id"): each for each in signals}
        posts = {each: by_id[name] for each in signals if (name := each.get("belongsToParent")) and name in by_id}
        bare_posts = {post for post in posts.values() if not post.all("isTrainMovementSignal")}
        for each, post in posts.items():
            # A signal on a post has the post's place and name, unless it gives its own.
            for tag in ("spotLocation", "name"):
                each.children += [] if each.all(tag) else post.all(tag)
        for each in (each for each in signals if each not in bare_posts):
            logical = controlled.get(each.get("id"))
            if each in posts and each.first("isTrainMovementSignal").word("type") == "main":
                logical = logical or controlled.get(posts[each].get("id"))
            said = [logical.word("function") if logical else ""]
            said += [role.word("type") for role in each.all("isTrainMovementSignal")]
            roles = {role.tag for role in each.children if role.tag.startswith("is")} - {"isValid", "isEtcsSignal"}
            kind = next((_FUNCTIONS[word] for word in said if word in _FUNCTIONS), "")
            directions = [where.word("applicationDirection") for _, _, where in self._topology.spots(each)]
            is_fixed = each.first("signalConstruction").word("type") in ("board", "pole")
            is_fixed |= each.word("isSwitchable") in ("false", "0")
            # The interlocking part may list a speed board too, but gives it no function.
            is_board = not said[0] if roles else is_fixed and not logical
            if is_board and "isTrainMovementSignal" not in roles and not each.all("isEtcsSignal"):
                self.survey.dropped(each, "is a board", "It has no logic.")
            elif not kind and "main" not in said and {"distant", "repeater"} & set(said):
                self.survey.dropped(each, "is a distant signal or a repeater", "Each main signal warns of the next.")
            elif directions and directions[0] not in ("normal", "reverse"):
                self.survey.dropped(each, "faces neither way", "Give it an 'applicationDirection', and import again.")
            else:
                if not kind and controlled and not logical and "main" not in said:
                    kind = UNSURE
                elif not kind:
                    kind = "home"
                    self.survey.repaired(each, "has no known function", "It is a home signal, which locks the most.")
                self._put(kind, each, directions[:1] == ["normal"], logical)
                if logical and each.get("id") in self._marks:
                    self._marks[logical.get("id")] = self._marks[each.get("id")]

    def _roads(self) -> None:
        roads = self._things("levelCrossingsIS", "levelCrossingIS")
        by_id, parents = {each.get("id"): each for each in roads}, {each.get("belongsToParent") for each in roads}
        for each in roads:
            parent, spots = by_id.get(each.get("belongsToParent") or "\0", each), self._topology.spots(each)
            protection = each.first("protection") or parent.first("protection")
            bare = all(protection.word(key) == "none" for key in ("barriers", "lights"))
            if bare or protection.word("hasActiveProtection") in ("false", "0"):
                self.survey.dropped(each, "has no protection", "There is nothing for the logic to work.")
            elif not spots and each.get("id") not in parents - {""}:
                self.survey.put(Mark(ROAD, "", each), None, None)
            else:
                for edge, at, _ in spots:
                    self.survey.put(Mark(ROAD, label(parent), each, group=f"{parent.line} {parent}"), edge, at)

    def _speeds(self) -> None:
        profiles = self._root.all("common", "speedProfiles", "speedProfile")
        lowering = {each.get("id") for each in profiles if each.word("influence") == "decreasing"}
        for each in self._things("speeds", "speedSection"):
            classes = {profile.get("ref") for profile in each.all("validForSpeedProfile")}
            trains = " ".join(sorted(classes))
            kmh, topology = each.number("maxSpeed"), self._topology
            stretches = [
                (location, on, topology.edges[on.get("netElementRef")])
                for location in each.all("linearLocation")
                for on in location.all("associatedNetElement")
                if on.get("netElementRef") in topology.edges
            ]
            if kmh is None or not stretches or each.word("isTemporary") in ("true", "1"):
                self.survey.allows(kmh)
                self.survey.dropped(each, "is temporary, or has no speed or no place", "Lasting limits are kept.")
                continue
            if classes and classes <= lowering:
                self.survey.allows(kmh)
                self.survey.dropped(each, *ONLY_LOWERS)
                continue
            for location, on, edge in stretches:
                begin, end = (topology.position(edge, on, suffix) for suffix in ("Begin", "End"))
                begin, end = (0.0, edge.length) if begin is None or end is None else (begin, end)
                along = on.word("keepsOrientation") not in ("false", "0")
                ways = {"normal": [along], "reverse": [not along]}.get(location.word("applicationDirection"))
                for forward in ways or (True, False):
                    self.survey.limit(edge, Limit(begin, end, kmh, forward, each, trains))

    def _drawing(self) -> None:
        """A schematic of the net elements is better than their place on the map."""
        # They are in the infrastructure in 3.1, and beside it from 3.2.
        pictures = [
            picture
            for owner in (self._part, *self._root.all("visualizations"))
            for tag in ("visualization", "infrastructureVisualization")
            for picture in owner.take("infrastructureVisualizations", tag)
        ]
        edges = self._topology.edges
        edges = {track.get("id"): edges[on] for track, on in self._topology.lies_on.items() if on in edges} | edges
        for picture in pictures:
            drawn = {
                edge: [complex(at.number("x") or 0, at.number("y") or 0) for at in each.all("coordinate")]
                for each in picture.all("linearElementProjection")
                if (edge := edges.get(each.get("refersToElement")))
            }
            if drawn:
                for edge in self._topology.edges.values():
                    places = drawn.get(edge, [])
                    edge.shape = [(edge.length * i / max(len(places) - 1, 1), at) for i, at in enumerate(places)]
                return

    def _routes(self, switches: dict[str, Element]) -> None:
        for each in self._listed("switchesIL", "switchIL"):
            switches[each.get("id")] = switches.get(each.first("refersTo").get("ref"), each)
            for other in each.all("relatedMovableElement"):
                self.survey.left_out(each, f"works with {other.get('ref')[:60]!r}", "Give coupled points one 'lever'.")
        for route in self._listed("routes", "route"):
            ways = []
            for each in (child for child in route.children if child.tag.endswith("SwitchInPosition")):
                switch = switches.get(each.first("refersToSwitch").get("ref"), each)
                way = self._topology.ways.get(switch.first(f"{each.word('inPosition')}Branch").get("netRelationRef"))
                ways += [way] if way else []
                if not way:
                    self.survey.left_out(each, "names no way through any points", f"{route} is compared without it.")
            ends = (self._marks.get(route.first(end, "refersTo").get("ref")) for end in ("routeEntry", "routeExit"))
            self.survey.routes.append(ListedRoute(label(route), route, next(ends), next(ends), ways))

    def _diamonds(self, midway: dict[Element, list[tuple[Edge, float]]]) -> None:
        """Those that lie part-way along two net elements. An edge is split from its far end, so positions hold."""
        ways: dict[Element, list[Way]] = {each: [] for each in midway}
        spots = [(at, edge, each) for each, places in midway.items() for edge, at in places]
        for at, edge, each in sorted(spots, key=lambda spot: -spot[0]):
            rest = self.survey.split(edge, at)
            # The edge's far port went to the rest, so a diamond further on keeps its leg.
            ways[each].append((edge.end, rest.start))
        self.survey.junctions += [Junction(label(each), each, found) for each, found in ways.items()]
