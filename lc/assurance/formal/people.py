"""Danger to people: a train is let into a closure, points move in one, or track workers get no warning.

People go by what the operator is told and shown.
"""

from collections.abc import Iterator

from lc.assurance.formal.approaching import chunks_in, chunks_to
from lc.assurance.formal.gates import TRUE, no
from lc.assurance.formal.links import way_in
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.formal.tails import Tails
from lc.assurance.formal.times import at_rest_s
from lc.assurance.ways import running_s
from lc.station.assumptions import LONGEST_TRAIN_M


class People:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        # By closure: people may be on the track.
        self.closed = {name: self._is_closed(name) for name in situation.station.equipment.closures}
        self.standing: dict[tuple[str, str], int] = {}  # by closure and section: a train was there as it was closed
        self.tails = {name: Tails(each, situation) for name, each in situation.station.equipment.closures.items()}
        # By closure and section: a train came in or was started at the mark, and may not have stopped or left.
        self.moving: dict[tuple[str, str], tuple[int, ...]] = {}

    def _granted(self, name: str) -> int:
        wires = self._s.wires
        return wires.gates.all(wires.request("turn closed", name), wires.accepted("turn closed", name))

    def _is_closed(self, name: str) -> int:
        s, gates, granted = self._s, self._s.gates, self._granted(name)
        anew = gates.all(s.wires.request("commission"), no(s.in_service))
        handed_back = gates.all(gates.any(anew, s.wires.request("turn open", name)), no(granted))
        return no(gates.sticky(handed_back, no(granted)))

    def cases(self) -> Iterator[Case]:
        s, gates = self._s, self._s.gates
        for name, sections in s.station.equipment.closures.items():
            granted = self._granted(name)
            shown, words = ("in force", name), f"closure {name} is shown to be in force, though it was not granted"
            was_open = gates.last(no(s.wires.permits[shown]))
            yield s.never("people", sections[0], shown, words, was_open, no(granted))
            yield from self._in_force(name, sections)
            yield from self._starting(name, sections, granted)
            for words, wire in self._too_soon(name, sections):
                output, words = ("answer", name, "turn closed"), f"closure {name} is granted while {words}"
                yield s.never("people", sections[0], output, words, granted, wire)
        for name in s.station.lineside.work_zones:
            yield from self._work_zone(name)

    def _in_force(self, name: str, sections: tuple[str, ...]) -> Iterator[Case]:
        s, closed = self._s, self.closed[name]
        for lever in dict.fromkeys(lever for each in sections for lever in s.layout.section_levers[each]):
            yield s.never(
                "people", sections[0], ("points", lever), f"points {lever} move inside closure {name}", closed
            )
        granted = s.wires.request("turn closed", name)
        for promise in dict.fromkeys(p for each in sections if each in s.into for p in s.into[each].promises):
            signal, train = promise.way.signal.name, s.trains[promise.name]
            words = f"signal {signal} lets a train into closure {name}"
            yield s.never("people", promise, ("signal", signal), words, promise.signalled, closed)
            inside = [each in sections for each in promise.way.sections]
            outside = (index for index, is_inside in enumerate(inside) if not is_inside and any(inside[index:]))
            heads = (s.gates.all(train.reached[index], no(train.reached[index + 1])) for index in outside)
            missed = (wire for wire, is_inside in zip(train.lost, inside, strict=True) if is_inside)
            # Whatever its track circuits say, a train that has not arrived may move on.
            under_way = (wire for wire, is_inside in zip(train.relies, inside, strict=True) if is_inside)
            is_bound = s.gates.any(promise.waiting, *heads, *missed, *(() if promise.is_plain_block else under_way))
            words = f"closure {name} is granted in front of a train on {promise.name}"
            yield s.never("people", promise, ("answer", name, "turn closed"), words, granted, is_bound)
        for link in s.station.lineside.links:
            if not set(way_in(s, link)[0]).isdisjoint(sections):
                words = f"link {link} is told that the line is clear, through closure {name}"
                yield s.never("people", sections[0], ("word", link, "CLEAR"), words, closed)

    def _starting(self, name: str, sections: tuple[str, ...], granted: int) -> Iterator[Case]:
        """A train that stands in a closure stays there."""
        s, gates = self._s, self._s.gates
        for promise in s.promises.of.values():
            signal, train = promise.way.signal.name, s.trains[promise.name]
            if stands := self.tails[name].at_signal.get(signal):
                words = f"signal {signal} lets a train start whose tail may be in closure {name}"
                yield s.never(
                    "people", promise, ("signal", signal), words, promise.signalled, self.closed[name], stands
                )
            if (berth := s.layout.berth(signal)) in sections:
                if (name, berth) not in self.standing:
                    there = gates.all(self.closed[name], no(s.clear[berth]))
                    self.standing[name, berth] = gates.sticky(
                        gates.all(there, gates.any(granted, no(s.in_service))), there
                    )
                if promise.way.signal.kind != "block":
                    words = f"closure {name} is granted with a train on {promise.name} still running out of it"
                    yield s.never(
                        "people",
                        promise,
                        ("answer", name, "turn closed"),
                        words,
                        granted,
                        train.in_berth,
                        train.relies[-1],
                    )
                words = f"signal {signal} lets a train start inside closure {name}"
                yield s.never(
                    "people", promise, ("signal", signal), words, promise.signalled, self.standing[name, berth]
                )

    def _too_soon(self, name: str, sections: tuple[str, ...]) -> Iterator[tuple[str, int]]:
        s, gates, nearing = self._s, self._s.gates, self._s.promises.nearing
        standing = self.tails[name].at_signal.items()
        started = gates.any(*(gates.all(gates.last(s.wires.permits["signal", at]), each) for at, each in standing))
        yield "a train that is in it has been signalled to start", started
        for section in sections:
            clear = s.seen[section].clear
            # A train that is called on does not show as it enters.
            sent = (
                gates.any(each.signalled, s.trains[each.name].relies[each.way.sections.index(section)])
                for each in (s.into[section].promises if section in s.into else ())
                if not each.way.signal.is_main
            )
            comes = gates.any(gates.last(clear), started, gates.last(gates.any(*sent)))
            short, long = self.moving[name, section] = tuple(
                s.clock.lasting(comes, no(clear), at_rest_s(section, s.layout, metres))
                for metres in (0.0, LONGEST_TRAIN_M)
            )
            reaches_out = (no(s.seen[each].clear) for each in s.layout.beside[section])
            is_long = gates.any(int(s.layout.leads_out(section)), *reaches_out)
            yield f"a train may be moving in {section}", gates.any(short, gates.all(long, is_long))
        steps = [
            chunk[0] for each in sections for chunk in chunks_in(each, s.layout) if chunk[0] in nearing.unsignalled
        ]
        for step in steps:
            rear = (each.reversed() for each in s.layout.onward(step.reversed()))
            steps += (each for each in rear if each in nearing.unsignalled and each not in steps)
        for section in dict.fromkeys(each for each in map(s.layout.section, steps) if each not in sections):
            yield f"no signal can stop a train that is in {section}", no(s.clear[section])
        for link in s.station.lineside.links:
            if not set(way_in(s, link)[0]).isdisjoint(sections):
                yield f"the neighbour may have sent a train over link {link}", no(s.wires.heard[link, "IDLE"])

    def _work_zone(self, name: str) -> Iterator[Case]:
        s, zone = self._s, self._s.station.lineside.work_zones[name]
        goals = [(chunk, 0.0) for section in zone.sections for chunk in chunks_in(section, s.layout)]
        # A train that waits at a signal may start at any moment.
        near = s.promises.nearing.within(goals, zone.warning_s, lambda *_: TRUE)
        for section in dict.fromkeys((*zone.sections, *map(s.layout.section, near))):
            words = f"work zone {name} is not warned of a train in {section}"
            yield s.never("people", zone.sections[0], ("work_zone", name), words, no(s.clear[section]))
        starts = [
            *goals,
            *(
                (c, each.away_s + running_s(c, s.layout))
                for last, each in near.items()
                for c in chunks_to(last, s.layout)
            ),
        ]
        for chunk, away_s in starts:
            link = s.wires.link_at(s.layout.origin(chunk[0]))
            if link and away_s < zone.warning_s and way_in(s, link)[1]:
                words = f"work zone {name} is not warned of a train that the neighbour reports over link {link}"
                yield s.never("people", zone.sections[0], ("work_zone", name), words, no(s.wires.heard[link, "VACANT"]))
