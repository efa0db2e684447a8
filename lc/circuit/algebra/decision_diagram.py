"""Boolean functions as a binary decision diagram, for the search. The solver checks whatever comes of it."""

from collections.abc import Iterable

from lc.circuit.algebra.net import BACK, FRONT, SERIES, Net
from lc.circuit.algebra.solver import Exclusive

NEVER, ALWAYS = 0, 1
MAX_RELAYS = 300
MAX_STEPS = 400_000
MAX_PATHS = 2_000

Path = frozenset[Net]
"""Contacts in series."""


class TooHardError(Exception):
    """The work is counted in steps, not in time, so that every machine gives up at the same place."""


class DecisionDiagram:
    """A function is a number, and equal functions have one number."""

    def __init__(self, relays: list[str], exclusive: Exclusive = ()) -> None:
        if len(relays) > MAX_RELAYS:
            raise TooHardError
        self._relays = relays
        self._paths_given = 0
        self._levels = {name: level for level, name in enumerate(relays)}
        self._nodes = [(len(relays), NEVER, NEVER), (len(relays), ALWAYS, ALWAYS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._chosen: dict[tuple[int, int, int], int] = {}
        self._nets: dict[Net, int] = {}
        self._covers: dict[tuple[int, int], tuple[list[Path], int]] = {}
        pairs = (pair for pair in exclusive if set(pair) <= set(relays))
        self.possible = self.all(self.no(self.all(self.of(Net(FRONT, name)) for name in pair)) for pair in pairs)

    def _node(self, level: int, down: int, up: int) -> int:
        if down == up:
            return down
        if (level, down, up) not in self._numbers:
            self._numbers[level, down, up] = len(self._nodes)
            self._nodes.append((level, down, up))
        return self._numbers[level, down, up]

    def _split(self, *functions: int) -> tuple[int, list[int], list[int]]:
        nodes = [self._nodes[each] for each in functions]
        level = min(nodes)[0]
        down = [node[1] if node[0] == level else each for node, each in zip(nodes, functions, strict=True)]
        up = [node[2] if node[0] == level else each for node, each in zip(nodes, functions, strict=True)]
        return level, down, up

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= ALWAYS:
            return then if condition else otherwise
        if then == otherwise or (then, otherwise) == (ALWAYS, NEVER):
            return then if then == otherwise else condition
        key = condition, then, otherwise
        if key not in self._chosen:
            if len(self._chosen) > MAX_STEPS:
                raise TooHardError
            level, down, up = self._split(*key)
            self._chosen[key] = self._node(level, self.choose(*down), self.choose(*up))
        return self._chosen[key]

    def no(self, function: int) -> int:
        return self.choose(function, NEVER, ALWAYS)

    def both(self, one: int, other: int) -> int:
        return self.choose(one, other, NEVER)

    def unless(self, one: int, other: int) -> int:
        return self.choose(other, NEVER, one)

    def all(self, functions: Iterable[int]) -> int:
        result = ALWAYS
        for function in sorted(functions, key=self._nodes.__getitem__, reverse=True):
            result = self.both(function, result)
        return result

    def of(self, net: Net) -> int:
        if net not in self._nets:
            if net.is_group:
                passing = self.all(self.passes(part, net.kind) for part in net.parts)
                self._nets[net] = passing if net.kind == SERIES else self.no(passing)
            else:
                self._nets[net] = self._node(self._levels[net.name], *((1, 0) if net.kind == BACK else (0, 1)))
        return self._nets[net]

    def passes(self, part: Net, kind: str) -> int:
        """Where a part leaves the outcome of its group to the others: closed in series, and open in parallel."""
        return self.of(part) if kind == SERIES else self.no(self.of(part))

    def paths(self, closed: int, opened: int) -> list[Path]:
        """Parallel paths that conduct for all of `closed` and none of `opened`, with no path or contact to spare."""
        if self._paths_given > MAX_PATHS:
            raise TooHardError
        paths = self._cover(closed, self.no(opened))[0]
        self._paths_given += len(paths)
        return paths

    def _cover(self, least: int, most: int) -> tuple[list[Path], int]:
        """Minato and Morreale's irredundant sum of products."""
        if least == NEVER or most == ALWAYS:
            return ([], NEVER) if least == NEVER else ([frozenset()], ALWAYS)
        if (least, most) not in self._covers:
            level, (least_down, most_down), (least_up, most_up) = self._split(least, most)
            backs, down = self._cover(self.unless(least_down, most_up), most_down)
            fronts, up = self._cover(self.unless(least_up, most_down), most_up)
            left = self.choose(self.unless(least_down, down), ALWAYS, self.unless(least_up, up))
            plain, either = self._cover(left, self.both(most_down, most_up))
            if len(backs) + len(fronts) + len(plain) > MAX_PATHS:
                raise TooHardError
            name = self._relays[level]
            paths = [*(p | {Net(BACK, name)} for p in backs), *(p | {Net(FRONT, name)} for p in fronts), *plain]
            self._covers[least, most] = paths, self.choose(either, ALWAYS, self._node(level, down, up))
        return self._covers[least, most]
