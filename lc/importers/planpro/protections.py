"""Flank protection as a plan gives it: not for each route, but for each leg of each set of points."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lc.importers.planpro.network import LEFT, OTHER_SIDE, RIGHT, Leg, Lie
from lc.importers.planpro.objects import Item, Objects
from lc.importers.planpro.planned_routes import PlannedRoute
from lc.importers.planpro.switches import Switches

_ELEMENT = "W_Kr_Gsp_Element"
_LETTER = {LEFT: "L", RIGHT: "R"}


@dataclass(eq=False)
class Protection:
    item: Item
    asked_by: Item | None
    element: Item | None = None  # the points or derailer that give it
    lie: Lie = field(default_factory=dict)
    signal: Item | None = None
    clear: list[Item] = field(default_factory=list)  # Gleis_Abschnitt
    passed_on: list["Protection"] = field(default_factory=list)
    substitute: "Protection | None" = None  # for when its points are needed the other way
    is_broken: bool = False  # it names something that the file does not hold


class Protections:
    def __init__(self, objects: Objects, switches: Switches) -> None:
        self._objects, self._switches = objects, switches
        self._asked: dict[tuple[Item | None, str], list[Protection]] = defaultdict(list)
        self.all = {each: self._protection(each) for each in objects.all("Fla_Schutz")}
        for each in objects.all("Fla_Freimelde_Zuordnung"):
            if (owner := self._linked(each, "ID_Fla_Schutz")) and each.word("Fla_Raum_Freimeldung") not in (
                "false",
                "0",
            ):
                sections = self.sections(each, "ID_FMA_Anlage")
                owner.clear += filter(None, sections)
                owner.is_broken |= not all(sections)
        twofold = objects.referring("Fla_Zwieschutz", "ID_W_Element", _ELEMENT)
        for item, protection in self.all.items():
            for key in (f"ID_Fla_Weitergabe_{letter}" for letter in "LR"):
                onward = self._linked(item, key)
                protection.passed_on += [onward] if onward else []
                protection.is_broken |= bool(item.value(key)) and not onward
            for rule in twofold.get(protection.element, ()) if protection.element else ():
                protection.substitute = self._linked(rule, f"ID_Fla_Schutz_{_LETTER.get(item.word('Fla_W_Lage'))}")
        self._for_shunting = objects.referring("Fstr_Rangier_Fla_Zuordnung", "ID_Fstr_Rangier", "Fstr_Zug_Rangier")

    def _linked(self, item: Item, key: str) -> Protection | None:
        found = self._objects.linked(item, key, "Fla_Schutz")
        return self.all[found] if found else None

    def sections(self, item: Item, key: str) -> list[Item | None]:
        """The Gleis_Abschnitt of each FMA_Anlage that the field names. Some plans name the section itself."""
        objects, kind = self._objects, "Gleis_Abschnitt"
        found = (objects.find(each, "FMA_Anlage", kind) for each in item.values(key))
        return [objects.linked(each, f"ID_{kind}", kind) if each and each.tag != kind else each for each in found]

    def _protection(self, item: Item) -> Protection:
        objects, side = self._objects, item.word("Fahrt_Ueber")
        found = Protection(item, objects.linked(item, "ID_Anforderer_Element", _ELEMENT, "NB_Zone_Grenze"))
        found.signal = objects.linked(item, "ID_Fla_Signal", "Signal")
        if element := objects.linked(item, "ID_Fla_W_Gsp_Element", _ELEMENT):
            turned = self._switches.lies.get(element, {}).get(item.word("Fla_W_Lage"), {})
            found.element, found.lie = element, self._switches.derailing.get(element) or turned
        named = (("ID_Fla_Signal", found.signal), ("ID_Fla_W_Gsp_Element", found.lie))
        found.is_broken = any(item.value(key) and not each for key, each in named)
        found.is_broken |= not (
            item.flag("Fla_Verzicht") or item.has("Fla_Schutz_Weitergabe") or any(x for _, x in named)
        )
        giver = found.element or found.signal
        words = (found.asked_by.name if found.asked_by else "", side, f"by {giver.name}" if giver else "")
        item.name = " ".join(filter(None, words))
        self._asked[found.asked_by, side].append(found)
        return found

    def called_by(self, route: PlannedRoute) -> Iterator[tuple[Lie, Protection]]:
        """Each with the points that ask for it, if any do. A shunt route has only what is assigned to it."""
        for each in self._for_shunting.get(route.item, ()):
            if protection := self._linked(each, "ID_Fla_Schutz"):
                yield {}, protection
        if route.is_shunt or not route.path:
            return
        beyond = route.overlap.path.legs if route.overlap and route.overlap.path else []
        flanked = [leg for leg in beyond if route.overlap and leg.node.element in route.overlap.flanked]
        for leg in (each for each in (*route.path.legs, *flanked) if each.node.element):
            yield from ((leg.lie, each) for each in self._asked[leg.node.element, leg.side])
        # Nothing says which way over a diamond is its left, so a route takes the protection of both.
        for element in (x for move in route.path.moves for at, x in move.track.diamonds if move.covers(at)):
            yield from (({}, each) for side in OTHER_SIDE for each in self._asked[element, side])

    def fouling(self, legs: Iterable[Leg], held: Lie) -> Iterator[tuple[Leg, Item | None]]:
        """Where the section of points ends short of their fouling point, the next one must be clear too."""
        for leg, element in ((each, each.node.element) for each in legs if each.node.element):
            other = leg.node.leg(OTHER_SIDE[leg.side])
            groups = (x for part in element.groups("Weiche_Element") for x in part.groups(_key(other)))
            for rule in (each for each in groups if each.value("ID_Element")):
                # The plan may ask for it only while the points beyond lead this way.
                is_away = any(held.get(lever, way) != way for lever, way in other.far.lie.items())
                if not (is_away and rule.word("Element_Lage") in ("weichel", "weicher")):
                    points = self._objects.linked(rule, "ID_Element", _ELEMENT)
                    yield leg, points or self.sections(rule, "ID_Element")[0]


def _key(leg: Leg) -> str:
    return f"GZ_Freimeldung_{_LETTER[leg.side]}"
