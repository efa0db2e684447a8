"""How far a train may reach that has any part in a closure, and so the signals at which it may stand."""

import heapq
from collections import defaultdict

from lc.assurance.formal.approaching import Chunk, chunks_from, chunks_in
from lc.assurance.formal.gates import no
from lc.assurance.formal.situation import Situation
from lc.station.assumptions import LONGEST_TRAIN_M
from lc.station.layout import Step


class Tails:
    def __init__(self, closure: tuple[str, ...], s: Situation) -> None:
        self._s, layout, gates = s, s.layout, s.gates
        self.reaches: dict[Chunk, int] = {}
        self.missed: dict[Chunk, int] = {}  # from the mark, with the train showing behind
        rears: dict[Step, list[int]] = defaultdict(list)  # by a step out of a chunk
        pending = sorted((-1.0, each) for section in closure for each in chunks_in(section, layout))
        while pending:
            away_m, chunk = heapq.heappop(pending)
            if chunk in self.reaches or away_m >= LONGEST_TRAIN_M:
                continue
            if is_inside := layout.section(chunk[0]) in closure:
                shown = (no(s.seen[layout.section(each)].clear) for each in s.promises.nearing.before(chunk))
                self._follow(chunk, gates.any(*shown), is_inside)
            else:
                self._follow(chunk, gates.any(*rears[chunk[0]]), is_inside)
            # A move on sight may stand behind another train, and goes on when that one does.
            on_sight = chunk in s.through and any(not each.way.signal.is_main for each in s.through[chunk].promises)
            away_m = 0.0 if is_inside or on_sight else away_m + sum(layout.track(step).length for step in chunk)
            for step in layout.onward(chunk[-1]):
                rears[step].append(self.reaches[chunk])
                for each in chunks_from(step, layout):
                    heapq.heappush(pending, (away_m, each))
        self.at_signal = {name: gates.any(*rears[step]) for name, step in layout.first_step.items() if rears.get(step)}

    def _follow(self, chunk: Chunk, behind: int, is_inside: bool) -> None:
        s, gates = self._s, self._s.gates
        clear, lies = s.seen[s.layout.section(chunk[0])].clear, s.wires.may_lie_for(chunk)
        shows = gates.all(lies, no(clear), gates.any(int(is_inside), behind))
        goes_on = gates.all(lies, clear, behind)
        self.missed[chunk] = s.clock.lasting(gates.last(shows), goes_on, s.presets.detection_loss_s)
        self.reaches[chunk] = gates.any(shows, self.missed[chunk])
