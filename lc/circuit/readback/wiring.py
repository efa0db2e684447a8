"""What touches what on a drawing. Wires join where one ends on another; wires that merely cross do not."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product

Spot = tuple[float, float]
Length = tuple[Spot, Spot]

TOUCHING, NEARLY = 0.2, 1.4  # mm
_TILE = 16


class _Sets:
    def __init__(self) -> None:
        self._parents: dict[Spot, Spot] = {}

    def root(self, spot: Spot) -> Spot:
        while (parent := self._parents.get(spot, spot)) != spot:
            self._parents[spot] = self._parents.get(parent, parent)
            spot = parent
        return spot

    def join(self, one: Spot, other: Spot) -> bool:
        """False if they were one already."""
        one, other = self.root(one), self.root(other)
        self._parents[one] = other
        return one != other


class Wiring:
    def __init__(self, wires: Sequence[Length], terminals: Sequence[Spot], scale: float) -> None:
        self._wires, self._scale = wires, scale
        self._lengths = [*wires, *((spot, spot) for spot in terminals)]
        self._tiles: dict[tuple[int, ...], list[Spot]] = defaultdict(list)
        for spot in dict.fromkeys(end for length in self._lengths for end in length):
            self._tiles[int(spot[0] // (_TILE * scale)), int(spot[1] // (_TILE * scale))].append(spot)
        self._on = [list(self._near(length, TOUCHING)) for length in self._lengths]
        self._nodes = _Sets()
        for length, spots in zip(self._lengths, self._on, strict=True):
            for spot in spots:
                self._nodes.join(spot, length[0])
        self._numbers: dict[Spot, int] = {}

    def node(self, spot: Spot) -> int:
        """The same number for all that is wired together."""
        return self._numbers.setdefault(self._nodes.root(spot), len(self._numbers))

    def loose_ends(self) -> list[Spot]:
        touches: dict[Spot, int] = defaultdict(int)
        for spot in (spot for spots in self._on for spot in spots):
            touches[spot] += 1
        return [end for wire in self._wires for end in wire if touches[end] == 1]

    def near_misses(self, ends: Iterable[Spot]) -> set[Spot]:
        """Those of the ends that all but touch something that they are not wired to."""
        loose = set(ends)
        near = ((spot, length[0]) for length in self._lengths for spot in self._near(length, NEARLY)) if loose else ()
        return {spot for spot, other in near if spot in loose and self.node(spot) != self.node(other)}

    def loops(self) -> list[Spot]:
        """A spot on each piece of wiring that closes on itself, as the outline of a symbol or a cloud does."""
        places, joined, found = _Sets(), _Sets(), {}
        for spot in (spot for spots in self._tiles.values() for spot in spots):
            for other in self._near((spot, spot), TOUCHING):
                places.join(spot, other)
        pieces = (
            piece
            for wire, spots in zip(self._wires, self._on, strict=False)
            for piece in pairwise(map(places.root, sorted(spots, key=lambda spot: math.dist(spot, wire[0]))))
        )
        for one, other in dict.fromkeys((min(piece), max(piece)) for piece in pieces):
            if one != other and not joined.join(one, other):
                found[self.node(one)] = one
        return list(found.values())

    def _near(self, length: Length, millimetres: float) -> Iterator[Spot]:
        near, side = millimetres * self._scale, _TILE * self._scale
        spans = [
            range(int((min(ends) - near) // side), int((max(ends) + near) // side) + 1)
            for ends in zip(*length, strict=True)
        ]
        for tile in self._tiles if len(spans[0]) * len(spans[1]) > len(self._tiles) else product(*spans):
            yield from (spot for spot in self._tiles.get(tile, ()) if _distance(spot, *length) <= near)


def _distance(spot: Spot, one: Spot, other: Spot) -> float:
    x, y, across, down = spot[0] - one[0], spot[1] - one[1], other[0] - one[0], other[1] - one[1]
    share = min(max((x * across + y * down) / (across * across + down * down or 1), 0), 1)
    return math.hypot(x - share * across, y - share * down)
