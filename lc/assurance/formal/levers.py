"""The operator's holds, direction levers and areas."""

from collections.abc import Iterator, Sequence

from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.situation import Case, Situation
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND, single_line


class Levers:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        self.held: dict[tuple[str, str], int] = {}  # by kind and name
        self.in_use: dict[tuple[str, str], int] = {}  # by direction lever and direction
        self.has_area: dict[tuple[str, str], int] = {}  # by area, and `central` or `local`

    def cases(self) -> Iterator[Case]:
        yield from self._holds()
        for name in self._s.station.equipment.direction_levers:
            yield from self._direction(name)
        yield from self._areas()

    def _holds(self) -> Iterator[Case]:
        s, gates = self._s, self._s.gates
        for kind, name in s.station.holds.values():
            hold, lift = s.wires.request(f"hold {kind}", name), s.wires.request(f"lift {kind}", name)
            held = self.held[kind, name] = gates.sticky(hold, no(lift))
            if kind == "signal":
                into = s.station.signals[name].into
                case = s.never("hold", into, (kind, name), f"signal {name} clears though it is held", held)
                yield case._replace(place=(into, name))
            for output in (("drive", name, position) for position in OPPOSITE if kind == "points"):
                # A stroke that has begun is finished.
                words, starts = (
                    f"points {name} start to move though they are held",
                    gates.rises(s.wires.permits[output]),
                )
                yield s.never("hold", s.layout.lever_sections[name][0], output, words, held, starts)

    def _direction(self, name: str) -> Iterator[Case]:
        """A single line is in use one way from the moment that a signal clears, until it is clear again."""
        s, gates, lever = self._s, self._s.gates, self._s.station.equipment.direction_levers[name]
        line = single_line(lever.end, s.layout)
        if not (sections := list(dict.fromkeys(map(s.layout.section, line)))):
            return
        over = dict.fromkeys(p for each in sections if each in s.into for p in s.into[each].promises)
        bound = [each for each in over if each.way.signal.is_main or lever.shunt]
        ways = {way: [p for p in bound if way in map(line.get, p.way.steps)] for way in (INBOUND, OUTBOUND)}
        has_a_train = no(gates.all(*(s.clear[each] for each in sections)))
        for way, promises in ways.items():
            sent = (s.promises.now(p.name, len(p.way.sections)) if way == OUTBOUND else p.signalled for p in promises)
            self.in_use[name, way] = gates.sticky(gates.any(*sent), has_a_train)
        if name in s.station.lineside.links:
            words = f"single line {name} is given to the neighbour while this end has a train on it, or bound for it"
            yield s.never("link", sections[0], ("word", name, "GIVES"), words, self.in_use[name, OUTBOUND])
        for way, other in ((INBOUND, OUTBOUND), (OUTBOUND, INBOUND)):
            turns, words = (
                gates.rises(s.wires.permits["direction", name, way]),
                f"single line {name} turns {way} with a train on it",
            )
            yield s.never("lever", sections[0], ("direction", name, way), words, turns, has_a_train)
            for promise in ways[other]:
                words = f"signal {promise.way.signal.name} clears {other} while single line {name} is in use {way}"
                output = ("signal", promise.way.signal.name)
                yield s.never("lever", promise, output, words, promise.signalled, self.in_use[name, way])

    def _areas(self) -> Iterator[Case]:
        s, gates, wires, areas = self._s, self._s.gates, self._s.wires, self._s.station.equipment.areas
        for name in areas:
            for own, other in (("central", "local"), ("local", "central")):
                given = gates.any(wires.request(f"turn {own}", name), wires.request("commission") * (own == "central"))
                taken = gates.all(wires.request(f"turn {other}", name), wires.accepted(f"turn {other}", name))
                self.has_area[name, own] = gates.sticky(given, no(taken))
        for promise in (each for each in s.promises.of.values() if each.way.signal.kind != "block"):
            legs = [promise.way]
            for leg in legs:
                onward = s.promises.of.get(leg.settings.overlap_route or "") if leg.settings.past else None
                legs += [onward.way] if onward and onward.way not in legs else []
            under = [section for leg in legs for section in leg.sections]
            yield from self._request("set", promise.name, promise, under, all(x.settings.central for x in legs))
        for lever, sections in s.layout.lever_sections.items():
            for position in OPPOSITE:
                yield from self._request(f"throw {position}", lever, sections[0], sections, True)

    def _request(
        self, verb: str, target: str, about: Promise | str, sections: Sequence[str], central: bool
    ) -> Iterator[Case]:
        s = self._s
        areas = [name for name, each in s.station.equipment.areas.items() if not set(each).isdisjoint(sections)]
        if areas or not central:
            by_centre = s.gates.all(s.wires.request(verb, target), *(self.has_area[each, "central"] for each in areas))
            locally = s.gates.all(s.wires.request(f"local {verb}", target), *(self.has_area[a, "local"] for a in areas))
            words = f"{verb} {target} is accepted from a panel that does not have control of it"
            yield s.never(
                "lever", about, ("answer", target, verb), words, no(by_centre if central else FALSE), no(locally)
            )
