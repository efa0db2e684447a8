"""railML 2: what stands along one track."""

from itertools import product

from lc.importers.elements import Element
from lc.importers.speeds import ONLY_LOWERS
from lc.importers.survey import DETECTOR, ROAD, Limit, Mark, Survey

SAME_ROAD_M = 30.0
MAX_PROFILES = 100
_FUNCTIONS = {"home": "home", "intermediate": "home", "exit": "starter", "blocking": "block"}
_BOARDS = ("speed", "milepost", "braking", "levelCrossing", "catenary", "line", "trainRadio")


def label(element: Element) -> str:
    return designation(element) or element.get("id")


def designation(element: Element) -> str:
    others = (element.first("designator").get("entry"), element.first("additionalName").get("name"))
    return element.get("name") or element.get("code") or next(filter(None, others), "")


class Track:
    def __init__(self, element: Element, name: str, begin: Element, end: Element, survey: Survey) -> None:
        self.element = element
        self._origin, self._mileage = begin.number("pos") or 0.0, (begin.number("absPos"), end.number("absPos"))
        first, last = self._mileage
        if (end_at := end.number("pos")) is not None:
            length = end_at - self._origin
        elif first is not None and last is not None:
            length = abs(last - first)
        else:
            raise element.refusal("has no length", "Give its trackEnd a 'pos'.")
        short = [each for each in (element.get("name"), element.get("code")) if 0 < len(each) <= 10 and " " not in each]
        self.edge = survey.edge((*short, name or element.get("id"))[0], length, element)

    def position(self, element: Element) -> float | None:
        at, mileage, start = element.number("pos"), element.number("absPos"), self._mileage[0]
        if at is not None:
            return at - self._origin
        return None if mileage is None or start is None else abs(mileage - start)


def read_equipment(track: Track, roads: dict[str, list[tuple[Element, Track]]], survey: Survey) -> None:
    element = track.element
    for tag in ("trainDetector", "trackCircuitBorder"):
        for each in element.all("ocsElements", "trainDetectionElements", tag):
            survey.put(Mark(DETECTOR, label(each), each), track.edge, track.position(each))
    for each in element.all("ocsElements", "signals", "signal"):
        _signal(each, track, survey)
    for each in element.all("trackElements", "levelCrossings", "levelCrossing"):
        if each.word("protection") in ("none", "no", "unprotected"):
            survey.dropped(each, "has no protection", "There is nothing for the logic to work.")
            continue
        name = each.get("name") or each.get("code")
        first = next(
            (other for other, on in roads[name][-50:] if name and on is not track and _are_near(each, other)), each
        )
        if first is each:
            roads[name].append((each, track))
        else:
            survey.repaired(
                each, f"has the name of the one on line {first.line}", "They are one road over both tracks."
            )
        survey.put(Mark(ROAD, label(each), each, group=str(id(first))), track.edge, track.position(each))


def _are_near(one: Element, other: Element) -> bool:
    here, there = (each.number("absPos") for each in (one, other))
    return here is None or there is None or abs(here - there) <= SAME_ROAD_M


def _is_board(element: Element) -> bool:
    """An ETCS stop marker cannot change either, yet routes end at it."""
    is_fixed = element.word("switchable") in ("false", "0") and not element.all("etcs")
    return is_fixed or any(element.all(tag) for tag in _BOARDS)


def _signal(element: Element, track: Track, survey: Survey) -> None:
    kind, function = element.word("type"), element.word("function")
    direction = element.word("dir")
    if kind in ("distant", "repeater"):
        return survey.dropped(element, f"is a {kind} signal", "It stops no train; each main signal warns of the next.")
    stops_trains = kind in ("main", "combined") or "shunt" in kind or function in _FUNCTIONS
    if not stops_trains and (kind or _is_board(element)):
        return survey.dropped(element, "is a board, or of a type that stops no train", "It has no logic.")
    if direction not in ("up", "down"):
        direction = track.element.word("mainDir")
        if direction not in ("up", "down"):
            return survey.dropped(element, "faces neither up nor down", "Give it a 'dir', and import again.")
        survey.repaired(element, "faces neither up nor down", f"It faces its track's main direction, {direction}.")
    if any(each.word("disabled") in ("true", "1") for each in (*element.all("state"), *element.all("states", "state"))):
        survey.repaired(element, "is out of use", "It is kept, since it still ends routes; remove it if it is gone.")
    if kind == "combined":
        survey.repaired(element, "is a combined signal", "It is a main signal, whose aspects warn of the next.")
    if "shunt" in kind and "main" not in kind:
        kind = "shunt"
    elif not (kind := _FUNCTIONS.get(function, "")):
        kind = "home"
        survey.repaired(element, "has no known function", "It is a home signal, which locks the most.")
    survey.put(Mark(kind, label(element), element, forward=direction == "up"), track.edge, track.position(element))
    return None


def _trains(change: Element) -> str:
    return change.get("profileRef") or change.get("etcsTrainCategory") or change.get("trainCategory")


def read_speeds(track: Track, lowering: set[str], survey: Survey) -> None:
    """A change holds to the next one in its direction, or to the track's end. `lowering` are ids of profiles."""
    changes = []
    for each in track.element.all("trackElements", "speedChanges", "speedChange"):
        if (at := track.position(each)) is None or not each.get("vMax"):
            survey.dropped(each, "has no position or no speed", "Give it 'pos' and 'vMax'.")
        elif each.get("profileRef") in lowering:
            survey.allows(None if each.word("vMax") == "end" else each.number("vMax"))
            survey.dropped(each, *ONLY_LOWERS)
        else:
            changes.append((at, None if each.word("vMax") == "end" else each.number("vMax"), each))
    profiles = dict.fromkeys(_trains(element) for _, _, element in changes)
    if len(profiles) > MAX_PROFILES:
        raise track.element.refusal(f"is over the limit of {MAX_PROFILES} speed profiles")
    for forward, profile in product((True, False), profiles):
        # Of several for one place, the highest comes last and holds.
        own = [c for c in changes if (c[2].word("dir") != "down") == forward and _trains(c[2]) == profile]
        own.sort(key=lambda change: (change[0] if forward else -change[0], change[1] or 0))
        in_force: list[float] = []
        for index, (at, kmh, element) in enumerate(own):
            in_force = in_force[:-1] if kmh is None else [*in_force[-1:], kmh]
            until = own[index + 1][0] if index + 1 < len(own) else track.edge.length * forward
            both = element.word("dir") not in ("up", "down")
            for way in (forward, False)[: 1 + both] if in_force and until != at else ():
                survey.limit(track.edge, Limit(at, until, in_force[-1], way, element, profile))
