"""How far a train may reach that has any part in a closure, and so the signals at which it may stand."""

import heapq
from collections import defaultdict

from lc.assurance.formal.approaching import Chunk, chunks_from, chunks_in, each_after
from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.situation import Situation
from lc.station.assumptions import LONGEST_TRAIN_M
from lc.station.layout import Step


class Tails:
    def __init__(self, closure: tuple[str, ...], s: Situation) -> None:
        self._s, layout, gates = s, s.layout, s.gates
        self.reaches: dict[Chunk, int] = {}
        self.missed: dict[Chunk, int] = {}  # from the mark, with the train showing behind
        rears: dict[Step, list[Chunk]] = defaultdict(list)  # by a step out of a chunk
        within: dict[Chunk, bool] = {}  # reach of a train, and whether inside
        pending = sorted((-1.0, each) for section in closure for each in chunks_in(section, layout))
        while pending:
            away_m, chunk = heapq.heappop(pending)
            if chunk in within or away_m >= LONGEST_TRAIN_M:
                continue
            is_inside = within[chunk] = layout.section(chunk[0]) in closure
            # A move on sight may stand behind another train, and goes on when that one does.
            on_sight = chunk in s.through and any(not each.way.signal.is_main for each in s.through[chunk].promises)
            away_m = 0.0 if is_inside or on_sight else away_m + sum(layout.track(step).length for step in chunk)
            for step in layout.onward(chunk[-1]):
                rears[step].append(chunk)
                for each in chunks_from(step, layout):
                    heapq.heappush(pending, (away_m, each))

        def behind(step: Step) -> int:
            return gates.any(*(self.reaches.get(each, FALSE) for each in rears[step]))

        for chunk in each_after(within, lambda each: () if within[each] else rears[each[0]]):
            shown = (no(s.seen[layout.section(each)].clear) for each in s.promises.nearing.before(chunk))
            self._follow(chunk, gates.any(*shown) if within[chunk] else behind(chunk[0]), within[chunk])
        self.at_signal = {name: behind(step) for name, step in layout.first_step.items() if rears.get(step)}

    def _follow(self, chunk: Chunk, behind: int, is_inside: bool) -> None:
        s, gates = self._s, self._s.gates
        clear, lies = s.seen[s.layout.section(chunk[0])].clear, s.wires.may_lie_for(chunk)
        shows = gates.all(lies, no(clear), gates.any(int(is_inside), behind))
        goes_on = gates.all(lies, clear, behind)
        self.missed[chunk] = s.clock.lasting(gates.last(shows), goes_on, s.presets.detection_loss_s)
        self.reaches[chunk] = gates.any(shows, self.missed[chunk])
