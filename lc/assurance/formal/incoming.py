"""A train that comes in at a line end has no route.

No shunt move is let go against it until it must have stopped, and no train while it is there.
"""

from collections.abc import Iterator

from lc.assurance.formal.approaching import Chunk, chunks_from_outside, ways_in
from lc.assurance.formal.gates import no
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.formal.times import stopped_after_s


class Incoming:
    def __init__(self, situation: Situation) -> None:
        self._s = situation
        self.moving: dict[Chunk, int] = {}  # it came in at the mark
        self.there: dict[Chunk, int] = {}

    def cases(self) -> Iterator[Case]:
        s, layout = self._s, self._s.layout
        outside, inward = chunks_from_outside(layout), ways_in(layout)
        for chunk, rears in outside.items():
            section, against = layout.section(chunk[0]), {step.reversed() for step in chunk}
            sent = s.into[section].promises if section in s.into else ()
            for promise in (each for each in sent if against & set(each.way.steps)):
                way, signal = promise.way, promise.way.signal.name
                for each in (*rears, chunk) if chunk in inward or not way.signal.is_main else ():
                    self._follow(each)
                    where, move = layout.section(each[0]), "train" if way.signal.is_main else "shunt move"
                    words = f"signal {signal} lets a {move} go against a train in {where}"
                    coming = (self.there if way.signal.is_main else self.moving)[each]
                    yield s.never("collision", promise, ("signal", signal), words, promise.signalled, coming)

    def _follow(self, chunk: Chunk) -> None:
        s, gates, section = self._s, self._s.gates, self._s.layout.section(chunk[0])
        if chunk not in self.moving:
            sent = s.into[section].promises if section in s.into else ()
            others = dict.fromkeys(each.chunks[each.way.sections.index(section)] for each in sent)
            seen, from_within = s.seen[section], gates.any(*(self._is_due(each) for each in others if each != chunk))
            comes = gates.all(seen.entered, s.in_service, no(from_within))
            self.moving[chunk] = s.clock.lasting(comes, no(seen.clear), stopped_after_s(chunk, s.layout))
            self.there[chunk] = gates.sticky(comes, no(seen.clear))

    def _is_due(self, chunk: Chunk) -> int:
        """A train shows behind it, and may have the way. The logic knows of that way as it was a cycle ago."""
        s, gates = self._s, self._s.gates
        shows = gates.any(*(s.seen[s.layout.section(step)].shows for step in s.promises.nearing.before(chunk)))
        return gates.all(shows, gates.any(s.may_be_open(chunk), gates.last(s.may_be_open(chunk))))
