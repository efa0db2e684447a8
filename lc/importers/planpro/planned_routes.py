"""The routes and overlaps that a plan lists."""

from collections import defaultdict
from dataclasses import dataclass, field

from lc.importers.planpro.network import Network, Place, Track
from lc.importers.planpro.objects import Item, Objects
from lc.importers.planpro.paths import Path, path_along, path_to

MAX_MOVES = 200_000


@dataclass(eq=False)
class PlannedOverlap:
    item: Item
    path: Path | None
    release_s: float
    locked: list[Item]  # W_Kr_Gsp_Element
    free: list[Item]  # those that the plan leaves unlocked
    flanked: list[Item]  # those that need flank protection
    least_m: float = 0.0


@dataclass(eq=False)
class PlannedRoute:
    item: Item
    is_shunt: bool
    start: Item | None
    goal: Item | None
    path: Path | None = None
    overlap: PlannedOverlap | None = None
    lacks_overlap: bool = False  # it names one that cannot be read
    is_detour: bool = False
    passes: list[Item] = field(default_factory=list)  # signals that face it


class PlannedRoutes:
    def __init__(self, objects: Objects, network: Network) -> None:
        self._objects, self._network, self._moves = objects, network, 0
        self.places = {signal: network.places(signal) for signal in objects.all("Signal")}
        self.starts: dict[Item, Place] = {}  # of a signal's places, the one where its routes begin
        self._paths: dict[Item, Path | None] = {}
        elements = objects.referring("Fstr_DWeg_W_Kr", "ID_Fstr_DWeg", "Fstr_DWeg")
        self.overlaps = {each: self._overlap(each, elements[each]) for each in objects.all("Fstr_DWeg")}
        ways, listed = objects.all("Fstr_Fahrweg"), objects.all("Fstr_Zug_Rangier")
        # Simple tools write only paths, and only those between two signals.
        self.is_complete = bool(listed)
        beyond = {self._way(each) for each in self.overlaps}
        self.routes = [self._route(each, self._way(each)) for each in listed]
        self.routes += [self._route(each, each) for each in ways if not listed and each not in beyond]
        self._find_signals_passed()

    def _way(self, item: Item) -> Item | None:
        return self._objects.linked(item, "ID_Fstr_Fahrweg", "Fstr_Fahrweg")

    def _start(self, way: Item | None) -> Item | None:
        return self._objects.linked(way, "ID_Start", "Signal") if way else None

    def _path(self, way: Item | None, goal: Item | None) -> Path | None:
        if way is None or (start := self._start(way)) is None:
            return None
        if way not in self._paths:
            self._paths[way], spans = None, self._network.spans(way)
            for place in [each for each in self.places[start] if each.forward is not None][:4]:
                if path := path_to(place, self._network.places(goal)[:4], spans) if goal else path_along(place, spans):
                    self._paths[way] = path
                    self.starts.setdefault(start, place)
                    break
        self._moves += len(path.moves) if (path := self._paths[way]) else 0
        if self._moves > MAX_MOVES:
            raise way.refusal(f"is over the limit of {MAX_MOVES:,} tracks in all routes", "Export one station.")
        return path

    def _overlap(self, item: Item, entries: list[Item]) -> PlannedOverlap:
        start = self._start(way := self._way(item))
        item.name = f"{start.name if start else '?'} {item.value('Bezeichnung_Fstr_DWeg')}".strip()
        overlap = PlannedOverlap(item, self._path(way, None), item.number("Aufloesung_Verzoegerung") or 0.0, [], [], [])
        overlap.least_m = item.number("Laenge_Soll") or 0.0
        for entry in entries:
            if element := self._objects.linked(entry, "ID_W_Kr_Gsp_Element", "W_Kr_Gsp_Element"):
                (overlap.locked if entry.flag("Element_Verschluss") else overlap.free).append(element)
                overlap.flanked += [element] * entry.flag("Element_Flankenschutz")
        return overlap

    def _route(self, item: Item, way: Item | None) -> PlannedRoute:
        objects = self._objects
        goal = objects.linked(way, "ID_Ziel", "Signal", "Markanter_Punkt") if way else None
        if goal and goal.tag == "Markanter_Punkt":
            goal = objects.linked(goal, "ID_Markante_Stelle", "Signal", "Gleis_Abschluss", "Sonstiger_Punkt")
        # Version 1.9 has one field for the kind, and 1.10 has one for each sort of route.
        kind = item.value("Fstr_Art") or item.value("Fstr_Zug_Art") or item.value("Fstr_Rangier_Art")
        is_shunt = kind.upper().startswith("R") if kind else item.has("Fstr_Rangier")
        route = PlannedRoute(item, is_shunt, self._start(way), goal, self._path(way, goal) if goal else None)
        if beyond := objects.linked(item, "ID_Fstr_DWeg", "Fstr_DWeg"):
            route.overlap = self.overlaps[beyond]
        route.lacks_overlap = bool(item.value("ID_Fstr_DWeg")) and not (route.overlap and route.overlap.path)
        ends = "-".join(each.name or "?" if each else "?" for each in (route.start, goal))
        choice = beyond.value("Bezeichnung_Fstr_DWeg") if beyond else ""
        item.name = " ".join(filter(None, (ends, choice, kind and f"({kind})")))
        route.is_detour = "U" in kind.upper()
        return route

    def place_of(self, signal: Item) -> Place | None:
        places = self.places.get(signal, [])
        return self.starts.get(signal) or next((x for x in places if x.forward is not None), next(iter(places), None))

    def _find_signals_passed(self) -> None:
        facing: dict[tuple[Track, bool | None], list[tuple[float, Item]]] = defaultdict(list)
        for signal in self.places:
            if place := self.place_of(signal):
                facing[place.track, place.forward].append((place.at, signal))
        passed: dict[Path, list[Item]] = {}
        for route, path in ((each, each.path) for each in self.routes if each.path):
            if path not in passed:
                ends = (path.moves[0], path.moves[0].begin), (path.moves[-1], path.moves[-1].end)
                passed[path] = [
                    signal
                    for move in path.moves
                    for at, signal in facing[move.track, move.forward]
                    if move.covers(at) and (move, at) not in ends
                ]
            route.passes = passed[path]
