"""An abstract train: any one train that passes a signal, of any length and at any speed.

It has a head and a tail, and each moves on a section whenever a free input says so. The logic's inputs stay free, so
any number of other trains, and any failure, may be about. The train exists for as long as those inputs are what its
track circuits could report; a run in which they are not is a run without this train. So whatever is proved of it holds
for every train that the assumptions allow.

A track circuit may miss it for `clear_delay` at any time. One at a time may miss it for `detection_loss`, from the
mark, unless that looks just as if it had left: the next section shows a train, and it is not in the one behind.
"""

from collections.abc import Mapping
from typing import NamedTuple

from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.promises import Detection, Promise
from lc.assurance.formal.times import stopping_short_s, time_locking_s, whole_way_s
from lc.assurance.formal.wires import Wires


class Moves(NamedTuple):
    """Free inputs. All trains share them, since no rule speaks of two at once."""

    passes: int
    head: int
    tail: int


class Arrival(NamedTuple):
    """A train may yet overrun at the end of its way, though the last section may have flickered in front of it."""

    due: int  # that section has not shown anything for long
    running_in: int  # it dropped at the mark, with the train due
    short_of_it: int  # and that may be a failure, with the train anywhere behind


class Train:
    """Each list has a wire for each section of its way, as it is at the end of this cycle."""

    def __init__(
        self, promise: Promise, moves: Moves, seen: Mapping[str, Detection], wires: Wires, clock: Clock
    ) -> None:
        self._gates, self._clock, self._wires, self._promise = (gates := wires.gates), clock, wires, promise
        way = promise.way
        self._seen = [seen[each] for each in way.sections]
        # The tail is followed from the berth on.
        heads, tails = [gates.latch() for _ in way.sections], [gates.latch() for _ in way.sections]
        passes = gates.all(promise.enters, moves.passes, no(heads[0]))
        head = self._head(heads, passes, moves.head)
        tail = [gates.all(gates.any(passes, tails[0]), no(gates.all(moves.tail, heads[0])))]
        tail[0] = gates.all(tail[0], no(seen[wires.layout.berth(way.signal.name)].clear))
        for index in range(1, len(tails)):
            leaves = gates.all(moves.tail, no(tails[index - 1]), heads[index])
            tail.append(gates.any(passes, gates.all(tails[index], no(leaves))))
        tail.append(head[0])
        lost = [gates.all(*each, now.clear) for *each, now in zip(head, tail[1:], self._seen, strict=True)]
        was_lost = [gates.latch() for _ in lost[:-1]]
        exists = gates.all(*self._possible(head, tail, lost, was_lost), no(self._is_excused(head, tail)))

        def kept(latches: list[int], wires: list[int]) -> list[int]:
            return [gates.keep(latch, gates.all(exists, wire)) for latch, wire in zip(latches, wires, strict=False)]

        self.reached = kept(heads, head)
        self.in_berth, *short = kept(tails, tail)
        self.uncleared = [*short, self.reached[0]]  # it is on the section, or bound for it
        self.lost = [*kept(was_lost, lost), FALSE]  # it is on the section, which counts as clear
        self.relies = self._relies()

    def arrival(self) -> Arrival:
        gates, promise, way, last = self._gates, self._promise, self._promise.way, self._seen[-1]
        if not (way.next_signal and (way.settings.overlap or way.settings.overlap_route) and self.relies[-1]):
            return Arrival(FALSE, FALSE, FALSE)
        seconds, was_due = time_locking_s("overlap_release", promise.name, way, -1, self._wires.layout), gates.latch()
        running_in = self._clock.lasting(gates.all(was_due, last.entered), no(last.clear), seconds)
        due = gates.all(gates.any(gates.rises(self.relies[-1]), was_due), self.relies[-1])
        stays, whole_s = gates.all(no(last.clear), self.relies[-1]), whole_way_s(way, self._wires.layout)
        short_of_it = self._clock.lasting(gates.all(was_due, last.entered), stays, whole_s)
        return Arrival(gates.keep(was_due, gates.all(due, gates.any(last.clear, running_in))), running_in, short_of_it)

    def _head(self, heads: list[int], passes: int, moves: int) -> list[int]:
        gates, way = self._gates, self._promise.way
        head = [gates.any(passes, heads[0])]
        for index, section in enumerate(way.sections[1:], 1):
            goes_on = gates.all(heads[index - 1], moves, no(self._wires.clear[section]))
            if way.settings.early_release and section == way.sections[-1]:
                # The designer has chosen to believe the last section when it says that the train has arrived.
                goes_on = gates.any(goes_on, gates.all(head[-1], self._seen[-1].shows))
            head.append(gates.any(heads[index], goes_on))
        return head

    def _possible(self, head: list[int], tail: list[int], lost: list[int], was_lost: list[int]) -> list[int]:
        gates, clock, station = self._gates, self._clock, self._wires.layout.station
        # Nothing but its track circuit keeps a train safe in its last section, or under block signals.
        if self._promise.is_plain_block:
            return [no(each) for each in lost]
        possible = [no(lost[-1]), no(gates.several(lost[:-1]))]
        starts = gates.all(clock.mark, *map(no, was_lost))
        goes_on = gates.all(no(clock.mark), no(clock.gone(station.presets.detection_loss_s)))
        for index, before in enumerate(was_lost):
            # A move on sight may have another train ahead of it.
            is_own = head[index + 1] if self._promise.way.signal.is_main else TRUE
            tells = gates.any(no(self._seen[index + 1].shows), gates.all(is_own, tail[index]))
            may = gates.choose(before, goes_on, gates.all(starts, tells))
            possible.append(gates.any(no(lost[index]), may))
        return possible

    def _is_excused(self, head: list[int], tail: list[int]) -> int:
        """Its driver was told not to move, or it has stood for the time where the designer lets it stop short."""
        gates, seen, promise = self._gates, self._seen, self._promise
        excuses = [promise.excuses[0][0]]
        for index in promise.stops:
            looks_so = gates.all(no(tail[index]) if index else TRUE, seen[index].shows, seen[index + 1].clear)
            stands = gates.all(looks_so, head[0], no(head[index + 1]))
            seconds = stopping_short_s(promise.name, promise.way, self._wires.layout)
            too_soon = self._clock.lasting(no(gates.last(stands)), stands, seconds)
            excuses.append(gates.all(stands, no(too_soon)))
            if index + 2 < len(tail):
                # Nothing can tell it from a track circuit that fails behind a train which has gone further on.
                seems_to = gates.all(looks_so, head[index + 1])
                too_soon = self._clock.lasting(no(gates.last(seems_to)), seems_to, seconds)
                excuses.append(gates.all(seems_to, no(tail[index + 2]), no(too_soon)))
        return gates.any(*excuses)

    def _relies(self) -> list[int]:
        """It has the section to itself. Once it has arrived, a shunt move may come up to it."""
        gates, relies = self._gates, self.uncleared[:-1]
        if relies and self._promise.way.settings.early_release:
            behind = [self.in_berth, *relies][-2]
            relies[-1] = gates.all(relies[-1], gates.any(no(self.reached[-1]), behind, self.lost[-2]))
        return [*relies, relies[-1] if relies else FALSE]
