"""A train that has turned back on plain track draws up to its signal when that clears, though it has no route.

If the signal is put back, it still runs up to it. So the roads on its way stay shut, and no closure there is granted.
"""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from lc.assurance.formal.approaching import Chunk, chunks_to
from lc.assurance.formal.gates import no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.roads import long_shut
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.formal.times import drawing_up_s
from lc.assurance.ways import roads_ahead, running_s
from lc.station.speeds import surely_warned_s


class Drawing(NamedTuple):
    """A train started at the mark, and may not have stopped at its signal yet."""

    promise: Promise
    closure: str  # or nothing, if it is about a road
    wire: int


class RunUps:
    def __init__(self, situation: Situation, closed: Mapping[str, int]) -> None:
        """`closed` says, by closure, that people may be on the track."""
        self._s, self._closed = situation, closed
        self.drawing: list[Drawing] = []
        self.came_in_time: list[tuple[str, str, int]] = []  # a signal and a road that was last open with no train near

    def cases(self) -> Iterator[Case]:
        s = self._s
        for promise in s.promises.of.values():
            if way := s.promises.nearing.run_ups.get(promise.way.signal.name):
                yield from self._closures(promise, way)
                for index, chunk in enumerate(way):
                    for road, away_s in roads_ahead(chunk, s.layout):
                        yield from self._road(promise, road, away_s, way[index:])

    def _road(self, promise: Promise, name: str, away_s: float, way: list[Chunk]) -> Iterator[Case]:
        """`way` runs back from the road."""
        s, gates, signal = self._s, self._s.gates, promise.way.signal.name
        rears = [(last, chunk) for chunk in way for last in s.promises.nearing.before(chunk)]
        is_there = gates.any(*(no(s.clear[s.layout.section(last)]) for last, _ in rears))
        words = f"signal {signal} lets a train draw up over crossing {name}, which has failed"
        yield s.never(
            "open-road", promise, ("signal", signal), words, promise.signalled, is_there, no(s.wires.healthy[name])
        )
        started = gates.last(gates.all(promise.signalled, is_there))
        drawing = s.clock.lasting(started, is_there, drawing_up_s(way, s.layout))
        self.drawing.append(Drawing(promise, "", drawing))
        goes, opens = gates.any(promise.signalled, drawing), ("crossing", name)
        for last, chunk in rears:
            from_s = away_s + running_s(chain(*way[1 : way.index(chunk) + 1]), s.layout)
            if from_s >= surely_warned_s(s.station, name):
                continue
            section = s.layout.section(last)
            stands = gates.all(no(s.clear[section]), gates.any(*map(s.wires.may_lie_for, chunks_to(last, s.layout))))
            words = f"crossing {name} is open while a train in {section} may be drawing up to {signal}"
            yield s.never("open-road", promise, opens, words, goes, stands)
            # A train that came while the road was shut has had its warning.
            in_time = gates.sticky(s.clear[section], no(s.wires.permits[opens]))
            self.came_in_time.append((signal, name, in_time))
            words = f"signal {signal} starts a train in {section} before crossing {name} has been closed for its time"
            when = gates.rises(promise.signalled), stands, no(in_time), no(long_shut(s, name, from_s))
            yield s.never("open-road", promise, ("signal", signal), words, *when)

    def _closures(self, promise: Promise, way: list[Chunk]) -> Iterator[Case]:
        s, gates, signal = self._s, self._s.gates, promise.way.signal.name
        rears = (s.layout.section(last) for chunk in way for last in s.promises.nearing.before(chunk))
        back = [s.layout.berth(signal), *rears]
        for name, sections in s.station.equipment.closures.items():
            if (nearest := next((at for at, each in enumerate(back) if each in sections), None)) is None:
                continue
            is_there = gates.any(*(no(s.clear[each]) for each in back[nearest:]))
            words = f"signal {signal} lets a train draw up through closure {name}"
            yield s.never("people", promise, ("signal", signal), words, promise.signalled, self._closed[name], is_there)
            started = gates.all(gates.last(promise.signalled), is_there)
            drawing = s.clock.lasting(started, is_there, drawing_up_s(way, s.layout))
            self.drawing.append(Drawing(promise, name, drawing))
            words = f"closure {name} is granted while a train may be drawing up through it to {signal}"
            granted = s.wires.request("turn closed", name)
            yield s.never("people", promise, ("answer", name, "turn closed"), words, granted, drawing)
