"""The track beyond a way's end onto which its train may overrun, and which way that lies."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from lc.assurance.formal.approaching import Chunk
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.trains import Arrival
from lc.assurance.formal.wires import Wires
from lc.assurance.ways import Way, points_on
from lc.station.clearance import Clearance, Road, Stretch, first_metres, share_rails
from lc.station.layout import Layout
from lc.station.model import OPPOSITE

MAX_OVERRUNS = 1024


class Overrun(NamedTuple):
    """One way that it may take."""

    stretches: tuple[Stretch, ...]
    points: tuple[tuple[str, str], ...]
    is_short: bool  # something ends it before its length
    keeps_track: bool  # and not only its points and diamonds


def overruns(way: Way, ways: Mapping[str, Way], layout: Layout) -> Iterator[Overrun]:
    settings, own = way.settings, dict(points_on(way.steps, layout))
    keeps_track = settings.overlap_locking != "points"
    if ahead := ways.get(settings.overlap_route or ""):
        points = tuple(each for each in points_on(ahead.steps, layout) if each[0] not in own)
        yield Overrun(tuple(first_metres(ahead.steps, settings.overlap, layout)), points, False, keeps_track)
        return
    if not (way.next_signal and settings.overlap):
        return
    decided = {**settings.flank, **settings.overlap_path, **own}
    pending = [([layout.first_step[way.next_signal.name]], settings.overlap, dict[str, str]())]
    while pending:
        steps, left, lie = pending.pop()
        node, left, ends_here = layout.target(steps[-1]), left - layout.track(steps[-1]).length, True
        is_short = left > 0 and layout.station.ends.get(node) in ("buffer", "entry")
        for step in (each for each in layout.onward(steps[-1])[::-1] if left > 0 and each not in steps):
            needs = dict(filter(None, [layout.needs_at(node) or layout.needs_at(layout.origin(step))]))
            if layout.derails(step):
                continue
            if all({**decided, **lie}.get(lever, position) == position for lever, position in needs.items()):
                pending.append(([*steps, step], left, lie | needs))
                ends_here = False
            else:
                is_short = True
        if ends_here:
            stretches = tuple(first_metres(steps, settings.overlap, layout))
            yield Overrun(stretches, tuple(lie.items()), is_short, keeps_track)


class Overlap:
    """For each overrun of one way: whether the points lead there, and whether a train counts on it."""

    def __init__(self, promise: Promise, arrival: Arrival, ways: Mapping[str, Way], wires: Wires) -> None:
        gates = wires.gates
        self.overruns = list(islice(overruns(promise.way, ways, wires.layout), MAX_OVERRUNS))
        ahead = promise.ahead(len(promise.way.sections))
        passed = gates.any(ahead, arrival.due, arrival.short_of_it, gates.all(promise.running_in, promise.arriving))
        self.is_needed = gates.any(promise.signalled, promise.waiting, ahead, promise.running_in, *arrival)
        self.swings = len(self.overruns) > 1
        shared = [set(each.points) for each in self.overruns]
        self.fixed = dict(sorted(set.intersection(*shared))) if shared else {}
        self.leads, self.counted_on = [TRUE] * len(shared), [self.is_needed] * len(shared)

        def bound(lever: str, position: str) -> int:
            stays = gates.all(wires.lies(lever, position), no(wires.permits["drive", lever, OPPOSITE[position]]))
            return gates.any(stays, wires.permits["drive", lever, position])

        for index, each in enumerate(self.overruns if self.swings else ()):
            # It may swing until the train has passed the signal.
            self.leads[index], latch = gates.all(*(bound(*needs) for needs in each.points)), gates.latch()
            is_fixed = gates.all(latch, passed, no(promise.signalled))
            follows = gates.all(self.leads[index], gates.any(promise.signalled, gates.all(latch, promise.waiting)))
            self.counted_on[index] = gates.keep(latch, gates.any(is_fixed, follows))

    def holding(self) -> dict[tuple[str, str], list[int]]:
        """The points that only some overruns have, each with the wires for a train counting on them."""
        found = defaultdict(list)
        for overrun, wire in zip(self.overruns, self.counted_on, strict=True):
            for needs in (each for each in overrun.points if each[0] not in self.fixed and wire != FALSE):
                found[needs].append(wire)
        return found


class Meetings:
    """Finds what an overrunning train could run into."""

    def __init__(self, layout: Layout, chunks: Iterable[Chunk], every: Iterable[Overrun]) -> None:
        self._layout, self._clearance = layout, Clearance(layout)
        self._on_track: dict[int, list[tuple[Overrun, Stretch]]] = defaultdict(list)
        self._on_road: dict[Road, list[Overrun]] = defaultdict(list)
        self.chunk_of = {
            Overrun(tuple(first_metres(each, float("inf"), layout)), tuple(points_on(each, layout)), False, True): each
            for each in chunks
        }
        self._overruns = dict.fromkeys(every)
        for each in {**self.chunk_of, **self._overruns}:
            for stretch in each.stretches:
                self._on_track[stretch.step.track].append((each, stretch))
            for road in self._clearance.roads_under(each.stretches):
                self._on_road[road].append(each)

    def of(self, overrun: Overrun) -> tuple[list[Chunk], list[Overrun]]:
        """The ways through a section, and the other overruns, that oppose or foul it. Points keep the rest away."""
        met: dict[Overrun, bool] = {}  # → on a diamond
        for stretch in overrun.stretches:
            for other, theirs in self._on_track[stretch.step.track]:
                if theirs.step != stretch.step and share_rails(stretch, theirs, self._layout):
                    met.setdefault(other, False)
        for road in sorted(self._clearance.roads_under(overrun.stretches)):
            for other in self._on_road[road.other()]:
                met[other] = met.get(other, False) or road.is_diamond
        lie = dict(overrun.points)
        found = [
            other
            for other, on_a_diamond in met.items()
            if (on_a_diamond or (overrun.keeps_track and other.keeps_track))
            and all(lie.get(lever, position) == position for lever, position in other.points)
        ]
        chunks = [self.chunk_of[each] for each in found if each in self.chunk_of]
        return chunks, [each for each in found if each in self._overruns and each != overrun]
