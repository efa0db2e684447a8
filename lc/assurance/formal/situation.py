"""What every rule is stated on: the logic's wires, and the promises, trains and overlaps that follow from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lc.assurance.flanks import found_flank
from lc.assurance.formal.approaching import Chunk
from lc.assurance.formal.clock import Clock
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.overlaps import Overlap
from lc.assurance.formal.promises import Promise, Promises
from lc.assurance.formal.trains import Moves, Train
from lc.assurance.formal.wires import Output, Wires
from lc.assurance.ways import Way, points_on
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND, single_line

Place = tuple[str, str]
"""A section, and perhaps a signal that leads into it. What is stated of one place is proved together."""


class Signals(NamedTuple):
    """Some signals, of which any one is clear for the track in question."""

    any_clear: int
    promises: Sequence[Promise]


class Case(NamedTuple):
    """One way to break a rule: an output is permissive when it must not be."""

    rule: str
    words: str
    output: Output
    broken: int
    place: Place
    way: str = ""  # whose train it is about
    among: Sequence[Promise] = ()  # the output is the signal of one of these, and the words go on from its name
    # Of its story: 1 if the train is on the very spot, and 2 if it also comes straight from a line end.
    plainness: int = 0

    def resolved(self, values: bytearray) -> "Case":
        """With the signal named, given every wire in a cycle that breaks it."""
        if not self.among:
            return self
        clear = [each for each in self.among if values[each.signalled]]
        name = next((each for each in clear if each.name != self.way), clear[0]).way.signal.name
        return self._replace(words=f"signal {name} {self.words}", output=("signal", name), among=())


class Situation:
    def __init__(self, ways: Mapping[str, Way], wires: Wires, clock: Clock) -> None:
        self.wires, self.clock, self.gates, self.layout = wires, clock, (gates := wires.gates), wires.layout
        self.station, self.presets = wires.layout.station, wires.layout.station.presets
        # The operator was told, before this cycle, that the hold after a restart has ended.
        self.in_service = gates.last(gates.sticky(wires.accepted("commission")))
        self.promises = Promises(ways, wires, clock)
        self.seen, promises = self.promises.seen, self.promises.of
        self.clear = {section: each.clear for section, each in self.seen.items()}
        self.moves = Moves(gates.input(), gates.input(), gates.input())
        self.trains = {name: Train(each, self.moves, self.seen, wires, clock) for name, each in promises.items()}
        self.arrivals = {name: self.trains[name].arrival() for name in promises}
        self.overlaps = {name: Overlap(each, self.arrivals[name], ways, wires) for name, each in promises.items()}
        into, through = defaultdict[str, list[Promise]](list), defaultdict[Chunk, list[Promise]](list)
        for promise in promises.values():
            for section, chunk in zip(promise.way.sections, promise.chunks, strict=True):
                into[section].append(promise)
                through[chunk].append(promise)
        self.into = {section: self.signals(each) for section, each in into.items()}
        self.mains_into = {s: self.signals([p for p in each if p.way.signal.is_main]) for s, each in into.items()}
        self.through = {chunk: self.signals(each) for chunk, each in through.items()}
        # By way and label, then by sections: a train showed in one of them at the mark, and may be missed since.
        self.showed_near: dict[tuple[str, str], dict[tuple[str, ...], int]] = defaultdict(dict)
        self.dropped_out: dict[tuple[str, int], int] = {}  # by way and section: it misses all that it had of a train
        self.flanks = {name: self._flank(way) for name, way in ways.items()}

    def _flank(self, way: Way) -> dict[str, str]:
        own = dict(points_on(way.steps, self.layout))
        found = {**found_flank(way, self.layout), **way.settings.flank}
        return {lever: position for lever, position in found.items() if lever not in own}

    def signals(self, promises: Sequence[Promise]) -> Signals:
        return Signals(self.gates.any(*(each.signalled for each in promises)), promises)

    def rivals(self, promise: Promise, section: str) -> Signals:
        """Those that must not clear into a section that is promised to a train."""
        if promise.name in self.promises.fleeting:
            return Signals(FALSE, ())
        if promise.way.signal.kind != "block":
            return self.into[section]
        # A block signal follows its track circuits, so it clears again if its own train vanishes.
        any_clear, promises = self.into[section]
        return Signals(self.gates.all(any_clear, no(self.wires.permits["signal", promise.way.signal.name])), promises)

    def bound_for(self, chunk: Chunk) -> int:
        """A train has been given this way through a section, by a signal that is no longer clear."""
        own = ((each, each.chunks.index(chunk)) for each in self.through[chunk].promises)
        return self.gates.any(
            *(p.shown_ahead(at) if p.is_plain_block else self.gates.any(p.waiting, p.ahead(at)) for p, at in own)
        )

    def promised(self, name: str, index: int) -> int:
        """A train may rely on this section of a way, whatever else shows in it."""
        promise = self.promises.of[name]
        is_followed = promise.in_block if name in self.promises.fleeting else TRUE
        relies = self.gates.all(is_followed, self.trains[name].relies[index])
        return self.gates.any(self.promises.now(name, index), relies, not promise.is_plain_block and promise.waiting)

    def may_be_open(self, chunk: Chunk) -> int:
        """The rules see no reservation. But there is none on a way that the operator is shown to be idle."""
        nearing = self.promises.nearing
        is_set = nearing.is_open(chunk, lambda name, _: self._may_be_set(name), over_roads=False)
        return self.gates.any(no(self.in_service), int(chunk[0] in nearing.unsignalled), is_set)

    def _may_be_set(self, name: str) -> int:
        """A block signal may be always set, unless its line is set the other way."""
        gates, way, levers = self.gates, self.promises.of[name].way, self.station.equipment.direction_levers
        if way.signal.kind != "block":
            return no(self.wires.permits["idle", name])
        lines = {lever: single_line(each.end, self.layout) for lever, each in levers.items()}
        own = {(lever, line[step]) for lever, line in lines.items() for step in way.steps if step in line}
        other = ((lever, INBOUND if to == OUTBOUND else OUTBOUND) for lever, to in sorted(own))
        is_opposed = gates.any(*(self.wires.permits["direction", *each] for each in other))
        return no(gates.all(self.wires.permits["idle", name], is_opposed))

    def running_in(self, chunk: Chunk) -> int:
        """A train has come into it at the end of its way, and may still be moving."""
        return self.gates.any(*(each.arriving for each in self.through[chunk].promises if each.chunks[-1] == chunk))

    def train_within(self, promise: Promise, seconds: float, of: str) -> int:
        """A train is so near a signal, or showed there at the mark and may be missed since. `of` is only a label."""
        gates, near = self.gates, self.promises.nearing.within([(promise.chunks[0], 0.0)], seconds, lambda *_: TRUE)
        sections, known = tuple(map(self.layout.section, near)), self.showed_near[promise.name, of]
        if sections not in known:
            showed = gates.all(self.in_service, gates.any(*(self.seen[each].occupied for each in sections)))
            known[sections] = self.clock.lasting(showed, TRUE, self.presets.detection_loss_s)
        return gates.any(known[sections], *(no(self.clear[each]) for each in sections))

    def missing(self, chunk: Chunk) -> int:
        """Its track circuit has lost the head of a train in mid-route, which cannot have arrived and turned back."""
        found = []
        for promise in self.through[chunk].promises if chunk in self.through else ():
            way, index, train = promise.way, promise.chunks.index(chunk), self.trains[promise.name]
            if way.signal.is_main and not promise.is_plain_block and chunk != promise.chunks[-1]:
                if (key := (promise.name, index)) not in self.dropped_out:
                    rear, section = (self.layout.berth(way.signal.name), *way.sections)[index : index + 2]
                    is_lost = self.gates.all(train.lost[index], no(train.reached[index + 1]))
                    runs_on = self.gates.any(no(self.seen[rear].occupied), promise.unreached[-1])
                    drops_out = self.gates.all(is_lost, self.seen[section].left, runs_on)
                    self.dropped_out[key] = self.gates.sticky(drops_out, is_lost)
                found.append(self.dropped_out[key])
        return self.gates.any(*found)

    def home(self, lever: str, position: str) -> int:
        """Detected so, and no drive the other way can still be on its way to the points."""
        undriven = no(self.gates.last(self.wires.permits["drive", lever, OPPOSITE[position]]))
        settled = self.clock.timer(undriven, self.presets.worst_reaction_s).done
        return self.gates.all(self.wires.lies(lever, position), settled)

    def never(self, rule: str, about: Promise | str, output: Output, words: str, *when: int) -> Case:
        """`about` is a way, or a section."""
        broken = self.gates.all(self.wires.permits.get(output, FALSE), *when)
        if isinstance(about, str):
            return Case(rule, words, output, broken, (about, ""))
        return Case(rule, words, output, broken, place_of(about.way), about.name)

    def never_clear(self, rule: str, about: Promise, signals: Signals, words: str, *when: int) -> Case:
        broken = self.gates.all(signals.any_clear, *when)
        return Case(rule, words, (), broken, place_of(about.way), about.name, signals.promises)


def place_of(way: Way) -> Place:
    return way.signal.into, way.signal.name
