"""A plan's track ends, train detection, level crossings and speed."""

import re
from collections import defaultdict
from collections.abc import Iterable

from lc.importers.planpro.network import Leg, Network, Place, Span, Track
from lc.importers.planpro.objects import Item, Objects
from lc.importers.planpro.planned_routes import PlannedRoute
from lc.importers.speeds import ASSUMED_KMH
from lc.importers.survey import BUFFER, DETECTOR, LINE, ROAD, Limit, Mark, Survey

NEAR_M = 10.0
# Whistle boards, a clear view, a gate for people, or a flagman.
_UNPROTECTED = re.compile(r"((p|ue|uv|u|lf|posten|umlaufsperre|und)(_|$))+")
_SPEEDS = {
    "Fstr_Fahrweg": "Fstr_V_Hg",
    "Fstr_Zug_Rangier": "Fstr_V",
    "Geschwindigkeitsprofil": "Geschwindigkeit",
    "Gleis_Abschnitt": "Geschwindigkeit",
    "Block_Strecke": "Entwurfsgeschwindigkeit",
}


class Ends:
    """Each end takes the name of the destination that the plan gives to routes toward it."""

    def __init__(self, objects: Objects, network: Network, survey: Survey) -> None:
        self._network, self._survey = network, survey
        self._buffers = [(each, next(iter(network.places(each)), None)) for each in objects.all("Gleis_Abschluss")]
        self._stops: dict[Track, list[float]] = defaultdict(list)
        for _, place in self._buffers:
            if place:
                self._stops[place.track].append(place.at)

    def is_at_one(self, place: Place | None) -> bool:
        if place is None or place.forward is None:
            return False
        leg = place.track.legs[place.forward]
        return not leg.beyond() and any(abs(at - place.at) <= NEAR_M for at in (leg.at, *self._stops[place.track]))

    def put(self, routes: Iterable[PlannedRoute], signals: set[Item]) -> None:
        named: dict[Leg | None, str] = {}
        for route in sorted(routes, key=lambda each: each.is_shunt):
            if route.path and route.goal and route.goal not in signals and route.goal.name:
                last = route.path.moves[-1]
                named.setdefault(_end_beyond(last.track.legs[last.forward]), route.goal.name)
        closed = set()
        for number, (item, place) in enumerate(self._buffers, 1):
            end = None
            if place:
                ends = ((abs(leg.at - place.at), _end_beyond(leg, plain=True)) for leg in place.track.legs)
                end = min((each for each in ends if each[1]), key=lambda each: each[0], default=(0, None))[1]
            if self._network.put(Mark(BUFFER, (end and named.get(end)) or f"buffer{number}", item), place):
                closed.add(end)
        legs = (leg for node in self._network.nodes.values() for leg in node.legs)
        for number, leg in enumerate((each for each in legs if not each.beyond() and each not in closed), 1):
            name = named.get(leg) or leg.node.item.name or f"end{number}"
            self._network.put(Mark(LINE, name, leg.node.item), Place(leg.track, leg.at, None))
            if leg not in named:
                done = f"It is the line end '{name[:60]}'; if trains cannot run on, make it a buffer under 'ends'."
                self._survey.repaired(leg.node.item, "ends a track with no buffer", done)


def _end_beyond(leg: Leg, plain: bool = False) -> Leg | None:
    """Where a train that runs on must come to. With `plain`, it passes no points."""
    for _ in range(200):
        if not (onward := leg.beyond()):
            return leg
        if len(onward) > 1 or (plain and len(leg.node.legs) > 2):
            break
        leg = onward[0].far
    return None


def detected_sections(objects: Objects, network: Network) -> dict[Item, list[Span]]:
    """Each Gleis_Abschnitt that has train detection."""
    detected = objects.referring("FMA_Anlage", "ID_Gleis_Abschnitt", "Gleis_Abschnitt")
    return {each: network.spans(each) for each in objects.all("Gleis_Abschnitt") if each in detected}


def put_detectors(objects: Objects, network: Network, sections: dict[Item, list[Span]], survey: Survey) -> None:
    on: dict[Track, list[tuple[float, Item]]] = defaultdict(list)
    for item in objects.all("FMA_Komponente"):
        if place := next(iter(network.places(item)), None):
            on[place.track].append((place.at, item))
        else:
            network.put(Mark(DETECTOR, item.name, item), None)
    for track, found in on.items():
        for at, item in _without_doubles(sorted(found, key=lambda each: each[0]), survey):
            network.put(Mark(DETECTOR, item.name, item), Place(track, at, None))
    known = {(track, round(at / NEAR_M)) for track, found in on.items() for at, _ in found}
    for item, spans in sections.items():
        for span, at in ((each, at) for each in spans for at in (each.begin, each.end)):
            is_inside = 1.0 < at < span.track.length - 1.0 and span.track.pieces
            is_joint = sum(x.track is span.track and x.begin - 1 <= at <= x.end + 1 for x in spans[:200]) > 1
            near = ((span.track, round(at / NEAR_M) + step) for step in (-1, 0, 1))
            if is_inside and not is_joint and known.isdisjoint(near) and not _is_at_buffer(span.track, at):
                known.add((span.track, round(at / NEAR_M)))
                network.put(Mark(DETECTOR, "", item), Place(span.track, at, None))
                survey.repaired(item, "ends where there is no FMA_Komponente", "A section boundary is assumed there.")


def _is_at_buffer(track: Track, at: float) -> bool:
    places = (offset + mark.at for offset, edge in track.pieces for mark in edge.marks if mark.kind == BUFFER)
    return any(abs(each - at) <= NEAR_M for each in places)


def _without_doubles(found: list[tuple[float, Item]], survey: Survey) -> list[tuple[float, Item]]:
    """Two sections may overlap by a few metres, each with an axle counter of its own. No section lies between."""
    kept: list[tuple[float, Item]] = []
    for at, item in found:
        if kept and at - kept[-1][0] <= NEAR_M:
            (before, other), own = kept[-1], _bounded(item)
            if (theirs := _bounded(other)).isdisjoint(own) and (own or theirs):
                place = (before + at) / 2 if len(own) == len(theirs) else at if len(own) > len(theirs) else before
                kept[-1] = place, other if len(theirs) >= len(own) else item
                survey.repaired(item, f"is {at - before:.1f} m from {other}", "They are one boundary.")
                continue
        kept.append((at, item))
    return kept


def _bounded(detector: Item) -> set[str]:
    return {each.upper() for each in detector.values("ID_FMAgrenze") if each.strip("0-")}


def put_roads(objects: Objects, network: Network, survey: Survey) -> None:
    areas = objects.referring("BUE_Gleisbezogener_Gefahrraum", "ID_BUE_Anlage", "BUE_Anlage")
    for item in objects.all("BUE_Anlage"):
        if _UNPROTECTED.fullmatch(item.word("BUE_Sicherungsart")):
            survey.left_out(item, "has no lights or barriers", "Nothing warns of a train there.")
            continue
        spans = (span for area in areas[item] for span in network.spans(area))
        places = {each.track: each for each in network.places(item)}
        places |= {each.track: Place(each.track, (each.begin + each.end) / 2, None) for each in spans}
        for place in places.values() if places else (None,):
            network.put(Mark(ROAD, item.name, item, group=f"{item.line} {item.identity}"), place)


def put_speed(objects: Objects, network: Network, survey: Survey) -> None:
    """A plan gives speeds for routes, not for track. Warning times rest on the speed, so the highest holds for all."""
    given = [(each.number(key) or 0.0, each) for kind, key in _SPEEDS.items() for each in objects.by_kind.get(kind, ())]
    if not (given := [(kmh, each) for kmh, each in given if 1 <= kmh <= 600]):
        return
    kmh, item = max(given, key=lambda each: each[0])
    covered = {span.track for _, each in given for span in network.spans(each)}
    is_sparse = 2 * sum(each.length for each in covered) < sum(each.length for each in network.tracks.values())
    used = max(kmh, ASSUMED_KMH) if is_sparse else kmh
    done = f"All track takes {used:g} km/h. Lower speeds of routes, points and boards are not read."
    survey.repaired(item, f"gives the highest speed in the file, {kmh:g} km/h", done)
    for edge in survey.edges:
        for forward in (True, False):
            survey.limit(edge, Limit(0.0, edge.length, used, forward, item))
