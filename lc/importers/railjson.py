"""OSRD's railjson: track sections, and switches whose type lists the ways between their ports."""

from lc.importers.coordinates import along
from lc.importers.elements import Element
from lc.importers.names import track_names
from lc.importers.survey import BUFFER, DETECTOR, ROAD, Edge, Junction, Limit, ListedRoute, Mark, Port, Survey, Way

_Groups = dict[str, list[tuple[str, str]]]
_STRAIGHT = [("A1", "B1"), ("A2", "B2")]
_TYPES: dict[str, _Groups] = {
    "link": {"STATIC": [("A", "B")]},
    "point_switch": {"A_B1": [("A", "B1")], "A_B2": [("A", "B2")]},
    "crossing": {"STATIC": _STRAIGHT},
    "single_slip_switch": {"STATIC": _STRAIGHT, "A1_B2": [("A1", "B2")]},
    "double_slip_switch": {f"{a}_{b}": [(a, b)] for a, b in (*_STRAIGHT, ("A1", "B2"), ("A2", "B1"))},
}


def read_railjson(root: Element) -> Survey:
    return _Reader(root).survey


def _label(element: Element) -> str:
    return element.first("extensions", "sncf").get("label") or element.get("id")


def _reference(element: Element, key: str) -> str:
    """Older files wrap an id in an object."""
    return element.get(key) or element.first(key).get("id")


class _Reader:
    def __init__(self, root: Element) -> None:
        self.survey = survey = Survey()
        self._edges: dict[str, Edge] = {}
        self._marks: dict[str, Mark] = {}
        self._groups: dict[tuple[str, str], list[Way]] = {}
        called = {each: each.first("extensions", "sncf").get("track_name") for each in root.all("track_sections")}
        names = track_names({each: name for each, name in called.items() if name != "placeholder_track"})
        for each in called:
            self._track(each, names.get(each, ""))
        types = dict(_TYPES)
        for each in (*root.all("extended_switch_types"), *root.all("switch_types")):
            groups: _Groups = {}
            types[each.get("id")] = groups
            each.get("ports")  # the groups name them again
            for way in each.first("groups").children:
                groups.setdefault(way.tag, []).append((way.get("src"), way.get("dst")))
        for each in (*root.all("switches"), *root.all("track_nodes")):
            self._switch(each, types)
        for each in root.all("track_section_links"):
            survey.junctions.append(Junction("", each, [(self._port(each, "src"), self._port(each, "dst"))]))
        for key, kind in (("buffer_stops", BUFFER), ("detectors", DETECTOR)):
            for each in root.all(key):
                if mark := self._put(Mark(kind, each.get("id"), each), each):
                    self._marks[each.get("id")] = mark
        for each in root.all("signals"):
            self._signal(each)
        for each in root.all("level_crossings"):
            for part in each.all("parts") or [each]:
                self._put(Mark(ROAD, each.get("name") or each.get("id"), each, group=f"{each.line} {each}"), part)
        for each in root.all("speed_sections"):
            self._speed(each)
        for each in root.all("routes"):
            self._route(each)

    def _track(self, element: Element, designation: str) -> None:
        name, length = element.get("id"), element.number("length")
        if length is None:
            raise element.refusal("has no length")
        if name in self._edges:
            raise element.refusal(f"has the same id as line {self._edges[name].element.line}")
        edge = self._edges[name] = self.survey.edge(designation or name, length, element)
        edge.shape = along((element.first("sch") or element.first("geo")).get("coordinates"), length)
        self.survey.name = self.survey.name or element.first("extensions", "sncf").get("line_name")
        element.take("extensions", "source")

    def _port(self, owner: Element, name: str, ports: Element | None = None) -> Port:
        port = (owner if ports is None else ports).first(name)
        edge, end = self._edges.get(_reference(port, "track")), port.word("endpoint")
        if edge is None or end not in ("begin", "end"):
            raise owner.refusal(f"has its port {name[:20]!r} on no track's BEGIN or END", "Check the track's id.")
        return edge.start if end == "begin" else edge.end

    def _switch(self, element: Element, types: dict[str, _Groups]) -> None:
        kind, ports = _reference(element, "switch_type") or element.get("track_node_type"), element.first("ports")
        if kind not in types:
            raise element.refusal(f"is of the unknown type {kind[:40]!r}", "Define it under 'extended_switch_types'.")
        ways = []
        for group, pairs in types[kind].items():
            found = [(self._port(element, one, ports), self._port(element, other, ports)) for one, other in pairs]
            self._groups[element.get("id"), group] = found
            ways += found
        self.survey.junctions.append(Junction(_label(element), element, ways))

    def _put(self, mark: Mark, place: Element) -> Mark | None:
        return self.survey.put(mark, self._edges.get(_reference(place, "track")), place.number("position"))

    def _signal(self, element: Element) -> None:
        direction, systems = element.word("direction"), element.all("logical_signals")
        settings = [each.first("settings") for each in systems]
        element.all("logical_signals", "default_parameters")  # each is reported, unless it has its usual value
        if direction not in ("start_to_stop", "stop_to_start"):
            self.survey.dropped(element, "faces neither way", "Give it a 'direction', and import again.")
        elif settings and all(each.word("distant") == "true" for each in settings):
            self.survey.dropped(
                element, "is a distant signal", "It stops no train; each main signal warns of the next."
            )
        else:
            # Nf, non franchissable: one that may not be passed at stop is worked by the interlocking.
            kind = "block" if settings and all(each.word("Nf") == "false" for each in settings) else "home"
            self._put(Mark(kind, _label(element), element, forward=direction == "start_to_stop"), element)

    def _speed(self, element: Element) -> None:
        """A class's own speed replaces the default, and may be higher. Where sections overlap, the lowest holds."""
        usual, by_tag = element.number("speed_limit"), element.first("speed_limit_by_tag")
        given = (usual, *map(by_tag.number, by_tag.attributes))
        speeds = [each * 3.6 for each in given if each is not None]
        kmh = max(speeds, default=0.0)
        if usual is None or "on_routes" in element.attributes:
            self.survey.allows(kmh)
            why = "A track has one speed, that of its fastest trains."
            return self.survey.dropped(element, "holds only for some trains or routes", why)
        if min(speeds) < kmh:
            found = f"gives from {min(speeds):.0f} km/h to {kmh:.0f} km/h, by class of train"
            self.survey.repaired(element, found, "The highest is kept, so that crossings warn in time.")
        for each in element.all("track_ranges"):
            edge, begin, end = self._edges.get(_reference(each, "track")), each.number("begin"), each.number("end")
            if edge is None or begin is None or end is None:
                self.survey.left_out(element, f"has a range on no track, on line {each.line}", "Check the track's id.")
                continue
            for forward, against in ((True, "stop_to_start"), (False, "start_to_stop")):
                if each.word("applicable_directions") != against:
                    self.survey.limit(edge, Limit(begin, end, kmh, forward, element))
        return None

    def _route(self, element: Element) -> None:
        entry, exit_ = (self._marks.get(_reference(element, key)) for key in ("entry_point", "exit_point"))
        lies = element.first("switches_directions")
        # A switch or group that the file lacks stays unread, and so is reported.
        known = [name for name, group in lies.attributes.items() if (name, group) in self._groups]
        ways = [way for name in known for way in self._groups.get((name, lies.get(name)), [])]
        forward = element.word("entry_point_direction") == "start_to_stop"
        self.survey.routes.append(ListedRoute(element.get("id"), element, entry, exit_, ways, forward))
