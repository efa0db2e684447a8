"""Property-directed reachability (IC3): finds the invariants that no candidate has guessed.

Level k has clauses that hold in every state reachable within k cycles. A state that breaks the rule is traced back
until a clause shuts it out. When two levels have the same clauses, they hold for all time.
"""

import heapq
from collections.abc import Collection
from itertools import count

from lc.assurance.formal.gates import Gates
from lc.proof.claims import Clause
from lc.proof.frames import Frames

Cube = tuple[int, ...]
"""Wires of latches that are all true."""


class Reachability:
    def __init__(self, gates: Gates, bad: list[int], proved: Collection[Clause], deadline: float) -> None:
        cone = gates.cone(bad)
        self._frames = frames = Frames(gates, deadline, cone)
        before, self._now = frames.extend(from_any_state=True), frames.extend(from_any_state=True)
        now, self._first = self._now, frames.variable()
        # A state is the empty one, or follows a cycle that kept all that is already proved.
        for latch, source in frames.latches.items():
            frames.add([-now[latch], -self._first])
            frames.add([-now[latch], before[source]])
            frames.add([now[latch], self._first, -before[source]])
        for clause in proved:
            if all(wire & ~1 in cone for wire in clause):
                frames.add([before[wire] for wire in clause])
                frames.add([now[wire] for wire in clause])
        self._next = {latch ^ flip: now[source ^ flip] for latch, source in frames.latches.items() for flip in (0, 1)}
        self._inputs = [now[wire] for wire in gates.inputs if wire in cone]
        self._bad = [now[wire] for wire in bad]
        self._switches = [self._first]
        self._levels: list[set[Cube]] = [set()]
        self.invariant: list[Clause] = []  # once it is safe

    def is_safe(self) -> bool:
        """Raises `OutOfTimeError` if it cannot tell."""
        if self._frames.can_any(self._bad, [self._first]):
            return False
        while True:
            self._switches.append(self._frames.variable())
            self._levels.append(set())
            top = len(self._levels) - 1
            for bad in self._bad:
                while self._frames.can([*self._at(top), bad]):
                    if not self._block(self._widened([bad]), top):
                        return False
            for level in range(1, top):
                for cube in sorted(self._levels[level]):
                    if not self._frames.can([*self._at(level), *map(self._next.__getitem__, cube)]):
                        self._learn(cube, level + 1)
                if not self._levels[level]:
                    self.invariant = [
                        tuple(wire ^ 1 for wire in cube) for each in self._levels[level:] for cube in each
                    ]
                    return True

    def _at(self, level: int) -> list[int]:
        return self._switches[level:] if level else [self._first]

    def _learn(self, cube: Cube, level: int) -> None:
        for cubes in self._levels[: level + 1]:
            cubes -= {each for each in cubes if len(each) >= len(cube) and set(cube) <= set(each)}
        self._levels[level].add(cube)
        self._frames.add([-self._switches[level], *(-self._now[wire] for wire in cube)])

    def _widened(self, target: list[int]) -> Cube:
        """The part of the state just found that is enough, with its inputs, to reach the target."""
        frames, found = self._frames, self._frames.solution()
        state = [latch if self._now[latch] in found else latch ^ 1 for latch in frames.latches]
        state.sort(key=lambda wire: wire & 1)
        inputs = [each if each in found else -each for each in self._inputs]
        frames.can_any([-each for each in target], [*inputs, *map(self._now.__getitem__, state)])
        needed = frames.core
        return tuple(wire for wire in state if self._now[wire] in needed)

    def _shut_out(self, cube: Cube, level: int) -> Cube | None:
        """A part of the cube that no state of the level before leads into; None if one does."""
        frames, switch = self._frames, self._frames.variable()
        frames.add([-switch, *(-self._now[wire] for wire in cube)])
        if frames.can([switch, *self._at(level - 1), *map(self._next.__getitem__, cube)]):
            return None
        needed = frames.core
        frames.add([-switch])
        part = [wire for wire in cube if self._next[wire] in needed]
        return tuple(part if _is_not_empty(part) else [*part, next(wire for wire in cube if not wire & 1)])

    def _block(self, cube: Cube, top: int) -> bool:
        order = count()
        pending = [(top, next(order), cube)]
        while pending:
            level, _, cube = pending[0]
            if not level or not _is_not_empty(cube):
                return False
            if (part := self._shut_out(cube, level)) is None:
                earlier = self._widened([self._next[wire] for wire in cube])
                heapq.heappush(pending, (level - 1, -next(order), earlier))
                continue
            heapq.heappop(pending)
            for wire in part:
                fewer = tuple(each for each in part if each != wire)
                if wire in part and _is_not_empty(fewer):
                    part = self._shut_out(fewer, level) or part
            while level < top and self._shut_out(part, level + 1):
                level += 1
            self._learn(part, level)
            if level < top:
                heapq.heappush(pending, (level + 1, -next(order), cube))
        return True


def _is_not_empty(cube: Cube | list[int]) -> bool:
    """Whether it leaves out empty memory, where every run starts."""
    return any(not wire & 1 for wire in cube)
