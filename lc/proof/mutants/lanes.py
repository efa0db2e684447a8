"""Runs every mutant at once, with the rules beside them and timers that really count.

A wire's value is a whole number with one bit, or lane, for each mutant. The top lane is the true logic.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from copy import copy

from lc.assurance.formal.gates import Gates
from lc.proof.model import Model
from lc.proof.mutants.contacts import Mutant

# A lane that is still changing after so many cycles of one wait is flickering, and time cannot be skipped for it.
CYCLES_TO_SETTLE = 8


def _compiled(
    gates: Gates, wanted: Sequence[int]
) -> Callable[[Sequence[int], Sequence[int], int], tuple[list[int], list[int]]]:
    """(inputs, latches, all lanes) → the wanted wires, and the latches. The code holds only numbers."""

    def value(wire: int) -> str:
        return f"(v{wire - 1} ^ every)" if wire & 1 else f"v{wire}"

    lines = ["def cycle(inputs, latches, every):", " v0 = 0"]
    lines += [
        f" {''.join(f'v{each}, ' for each in nodes)}= {name}"
        for name, nodes in (("inputs", gates.inputs), ("latches", gates.latches))
    ]
    for node, terms in gates.ands.items():
        down = " | ".join(f"v{each - 1}" for each in terms if each & 1)
        lines.append(
            f" v{node} = "
            + " & ".join([f"v{each}" for each in terms if not each & 1] + [f"(({down}) ^ every)"] * bool(down))
        )
    lines.append(f" return [{', '.join(map(value, wanted))}], [{', '.join(map(value, gates.latches.values()))}]")
    found: dict[str, Callable[[Sequence[int], Sequence[int], int], tuple[list[int], list[int]]]] = {}
    exec("\n".join(lines), {"__builtins__": {}}, found)
    return found["cycle"]


class Lanes:
    def __init__(self, model: Model, found: Sequence[Mutant], watched: Iterable[int]) -> None:
        """`model` is of the logic with a switch for each of `found`."""
        self._clock, gates = model.clock, model.gates
        self.true, self.every = 1 << len(found), (2 << len(found)) - 1
        switches = {model.inputs[each.switch]: 1 << lane for lane, each in enumerate(found)}
        self._wanted = list(dict.fromkeys((*watched, *(each.running for each in model.clock.timers))))
        self._switched = [switches.get(wire, 0) for wire in gates.inputs]
        self._places = {wire: place for place, wire in enumerate(gates.inputs)}
        self._size, self._cycle = len(gates.latches), _compiled(gates, self._wanted)
        self.power_on()

    def power_on(self) -> None:
        self.now, self._marked, self._latches = 0, 0, [0] * self._size
        self._running = [0] * len(self._clock.timers)
        self._counting: dict[int, list[tuple[int, int]]] = {}  # by a timer's free input: when it runs out, and where
        self.values = dict.fromkeys(self._wanted, 0)
        self.trusted = self.every
        self.alike = self.every  # for whoever looks: no output has yet differed from the true logic's

    def saved(self) -> "Lanes":
        saved = copy(self)
        saved._running, saved._counting = self._running.copy(), self._counting.copy()
        return saved

    def restore(self, saved: "Lanes") -> None:
        vars(self).update(vars(saved))

    def step(self, given: Collection[int]) -> int:
        """One cycle, with these inputs up. Returns the lanes whose memory changed."""
        clock, inputs, at_place = self._clock, self._switched.copy(), self._places
        for wire in (*given, *(tick for cycles, tick in clock.ticks.items() if self._marked + cycles <= self.now)):
            inputs[at_place[wire]] = self.every
        for wire, groups in self._counting.items():
            for at, lanes in groups:
                if at <= self.now:
                    inputs[at_place[wire]] |= lanes
        values, latches = self._cycle(inputs, self._latches, self.every)
        self.values = dict(zip(self._wanted, values, strict=True))
        for index, (timer, before) in enumerate(zip(clock.timers, self._running, strict=True)):
            if (running := self.values[timer.running]) != before:
                groups = [*self._counting.get(timer.runs_out, ()), (self.now + timer.cycles, running & ~before)]
                self._counting[timer.runs_out] = [(at, lanes & running) for at, lanes in groups if lanes & running]
                self._running[index] = running
        self._marked = self.now if clock.mark in given else self._marked
        changed = 0
        for before, after in zip(self._latches, latches, strict=True):
            if before != after:
                changed |= before ^ after
        self.now, self._latches = self.now + 1, latches
        return changed & self.trusted

    def wait(self, given: Collection[int], until: int, look: Callable[[], None]) -> None:
        """Runs on to this cycle, skipping those in which nothing can happen. `look` is called after each other."""
        unsettled = 0
        while self.now < until:
            changed = self.step(given)
            look()
            if changed and (unsettled := unsettled + 1) < CYCLES_TO_SETTLE:
                continue
            self.trusted, unsettled = self.trusted & ~changed, 0
            timers = (at for groups in self._counting.values() for at, lanes in groups if lanes & self.trusted)
            due = (*timers, *(self._marked + each for each in self._clock.ticks))
            self.now = max(self.now, min([until, *(at for at in due if at >= self.now)]))
