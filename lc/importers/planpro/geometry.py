"""Where a plan's tracks lie on the map."""

import cmath
from collections import Counter, defaultdict
from itertools import accumulate, pairwise

from lc.importers.planpro.network import LEFT, RIGHT, TOE, Leg, Network, Node
from lc.importers.planpro.objects import Item, Objects


def add_shapes(objects: Objects, network: Network) -> None:
    places = _places(objects)
    lines = objects.referring("GEO_Kante", "ID_GEO_Art", "TOP_Kante")
    for item, track in network.tracks.items():
        beside: dict[Item | None, list[Item | None]] = defaultdict(list)
        for line in lines.get(item, ()):
            one, other = (objects.linked(line, f"ID_GEO_Knoten_{end}", "GEO_Knoten") for end in "AB")
            beside[one].append(other)
            beside[other].append(one)
        first, last = (objects.linked(leg.node.item, "ID_GEO_Knoten", "GEO_Knoten") for leg in track.legs)
        chain, seen = [first], {first, last}
        while onward := next((each for each in beside[chain[-1]] if each not in seen), None):
            chain.append(onward)
            seen.add(onward)
        if first in places and last in places:
            shape = [places[each] for each in (*chain, last) if each in places]
            run = list(accumulate((abs(one - other) for one, other in pairwise(shape)), initial=0.0))
            if run[-1]:
                track.pieces[0][1].shape = [(track.length * m / run[-1], at) for m, at in zip(run, shape, strict=True)]


def _places(objects: Objects) -> dict[Item | None, complex]:
    """A node may have a place in each of several grids. The commonest grid is used."""
    grids = {
        each: each.value("GEO_KoordinatenSystem_LSys") or each.value("GEO_Koordinatensystem")
        for each in objects.all("GEO_Punkt")
    }
    commonest = [grid for grid, _ in Counter(grids.values()).most_common(1)]
    found: dict[Item | None, complex] = {}
    for each in (each for each, grid in grids.items() if grid in commonest):
        node, east, north = (
            objects.linked(each, "ID_GEO_Knoten", "GEO_Knoten"),
            each.number("GK_X"),
            each.number("GK_Y"),
        )
        if node and east is not None and north is not None:
            found[node] = complex(east, -north)
    return found


def straighter_side(node: Node) -> str | None:
    toe, left, right = (_heading(node.leg(side)) for side in (TOE, LEFT, RIGHT))
    if not (toe and left and right):
        return None
    return LEFT if abs(cmath.phase(-left / toe)) <= abs(cmath.phase(-right / toe)) else RIGHT


def _heading(leg: Leg) -> complex:
    """Away from the node."""
    shapes = (sorted(edge.shape, key=lambda each: each[0]) for _, edge in leg.track.pieces)
    shape = [place for each in shapes for _, place in each][:: 1 if leg.is_start else -1]
    return next((place - shape[0] for place in shape if place != shape[0]), 0j)
