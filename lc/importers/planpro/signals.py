"""A plan's signals. What each becomes depends on its kind, and on what the plan's routes do there."""

from collections import defaultdict

from lc.importers.names import Names
from lc.importers.planpro.lineside import Ends
from lc.importers.planpro.network import Network
from lc.importers.planpro.objects import Item, Objects
from lc.importers.planpro.planned_routes import PlannedRoute, PlannedRoutes
from lc.importers.planpro.unread import some
from lc.importers.survey import Mark, Survey

_MAIN = ("hauptsignal", "mehrabschnittssignal", "zugdeckungssignal")
_MAIN_AND_SHUNT = ("hauptsperrsignal", "mehrabschnittssperrsignal")
_SHUNT = ("sperrsignal",)
_DISTANT = ("vorsignal", "vorsignalwiederholer")
_KINDS = {"einfahr_signal": "home", "ausfahr_signal": "starter", "block_signal": "block"}
SHUNT_SUFFIX = "Sh"


class Signals:
    def __init__(self, objects: Objects, network: Network, listed: PlannedRoutes, ends: Ends, survey: Survey) -> None:
        self._network, self._listed, self._ends, self._survey = network, listed, ends, survey
        self.main: dict[Item, Mark] = {}
        self.shunt: dict[Item, Mark] = {}
        self.ending_main_routes: list[Mark] = []
        self._names = Names(survey)
        self._from: dict[Item | None, list[PlannedRoute]] = defaultdict(list)
        self._to: dict[Item | None, list[PlannedRoute]] = defaultdict(list)
        self._past: dict[Item, list[PlannedRoute]] = defaultdict(list)
        for route in (each for each in listed.routes if each.path):
            self._from[route.start].append(route)
            self._to[route.goal].append(route)
            for signal in route.passes:
                self._past[signal].append(route)
        self._guards = {objects.linked(each, "ID_Fla_Signal", "Signal") for each in objects.all("Fla_Schutz")}
        self._shows = _aspects(objects)
        dropped: dict[tuple[str, str], list[Item]] = defaultdict(list)
        for signal in objects.all("Signal"):
            if not self._signal(signal):
                dropped[self._what(signal)].append(signal)
        for (what, why), signals in dropped.items():
            others = f" (likewise {some(signals[1:])})" if len(signals) > 1 else ""
            survey.left_out(signals[0], f"is {what}{others}", why)

    def _what(self, signal: Item) -> tuple[str, str]:
        if signal.word("Signal_Art") in _DISTANT:
            return "a distant signal", "It stops no train; each main signal warns of the next."
        if not signal.has("Signal_Real") and signal.has("Signal_Fiktiv"):
            return "fictitious", "No driver sees it. A route that ends there runs on to the next signal or end."
        if self._shows[signal] == ["Ra 12"]:
            return "a fouling marker", "Kubun uses the preset 'clearance' for all points."
        shown = ", ".join(self._shows[signal][:4]) or "nothing that the file gives"
        return f"a board or indicator that shows {shown}", "No train in Kubun obeys it."

    def _signal(self, signal: Item) -> bool:
        """False if it is neither a main nor a shunt signal."""
        art, place, survey = signal.word("Signal_Art"), self._listed.place_of(signal), self._survey
        starting, ending, passing = (
            {route.is_shunt for route in routes[signal]} for routes in (self._from, self._to, self._past)
        )
        is_main, is_shunt = art in _MAIN + _MAIN_AND_SHUNT, art in _SHUNT or True in starting
        is_known = is_main or art in _SHUNT
        is_shunt |= art in _MAIN_AND_SHUNT and not self._listed.is_complete
        if not is_known and signal.has("Signal_Real") and art not in _DISTANT:
            is_post = "Hp 0" in self._shows[signal] or signal.word("Signal_Funktion") in _KINDS
            if is_main := False in starting or is_post:
                survey.repaired(signal, "stops trains, but is of no known kind", "It is a main signal.")
        if not (is_known or is_main) and (is_shunt or (True in ending and not self._ends.is_at_one(place))):
            is_shunt = True
            survey.repaired(signal, "is no signal, but shunt routes start or end there", "It is made a shunt signal.")
        if is_shunt and not is_main and (False in starting or (False in ending and False in passing)):
            is_main, is_shunt = True, True in starting
            found = "is a shunt signal that train routes " + (
                "start at" if False in starting else "both end at and pass"
            )
            survey.repaired(signal, found, "It is a main signal, so that the track beyond is proved clear.")
        if not (is_main or is_shunt):
            return False
        if place and place.forward is None:
            raise signal.refusal("faces neither way", "Give it the Wirkrichtung 'in' or 'gegen'.")
        if len(self._listed.places[signal]) > 1:
            which = "where its routes begin" if signal in self._listed.starts else "at the first of them"
            survey.repaired(signal, "has places on several tracks", f"It stands {which}.")
        name, forward = self._names.of(signal, signal.name, "S"), bool(place and place.forward)
        if is_main and (mark := self._network.put(Mark(self._kind(signal), name, signal, forward=forward), place)):
            self.main[signal] = mark
        name = self._names.fresh(name[:55] + SHUNT_SUFFIX) if is_main and is_shunt else name
        if is_shunt and (mark := self._network.put(Mark("shunt", name, signal, forward=forward), place)):
            self.shunt[signal] = mark
            self.ending_main_routes += [mark] * (False in ending and not is_main)
        return True

    def _kind(self, signal: Item) -> str:
        """A home signal locks the most, so any other function is taken for one."""
        kind, routes = _KINDS.get(signal.word("Signal_Funktion"), "home"), self._from[signal]
        is_worked = signal in self._guards or self._past[signal] or any(x.path and x.path.lie for x in routes)
        if kind == "block" and is_worked and (self._listed.is_complete or signal in self._guards):
            found = "is a block signal that the plan interlocks with points or routes"
            self._survey.repaired(signal, found, "It is a home signal, which does not work by itself.")
            return "home"
        return kind


def _aspects(objects: Objects) -> dict[Item, list[str]]:
    """What each signal can show, by the names in the German signal book."""
    shown: dict[Item, list[str]] = defaultdict(list)
    for item in objects.all("Signal_Signalbegriff"):
        frame = objects.linked(item, "ID_Signal_Rahmen", "Signal_Rahmen")
        signal = objects.linked(frame, "ID_Signal", "Signal") if frame else None
        for child in (each for each in item.children if each.tag == "Signalbegriff_ID"):
            kind = next((value for key, value in child.attributes.items() if key.endswith("type")), "")
            name = " ".join(kind.rpartition(":")[2][:30].replace("_", " ").split())
            if signal and name and name not in shown[signal][:100]:
                shown[signal].append(name)
    return shown
