"""Coordinates, and the hints for the track diagram that follow from them."""

import cmath
import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate, pairwise

from lc.importers.elements import Element
from lc.importers.runs import Run
from lc.importers.survey import Port
from lc.importers.union_find import UnionFind

MAX_ROWS = 100


def _numbers(text: str) -> list[float]:
    try:
        numbers = [float(each) for each in text.replace(",", " ").split()]
    except ValueError:
        return []
    return numbers if all(abs(each) < 1e12 for each in numbers) else []


def geographic(element: Element) -> complex | None:
    """A railML 2 geoCoord. Latitude comes first in degrees; on a grid, easting does."""
    numbers = _numbers(element.get("coord"))
    if len(numbers) < 2:
        return None
    east, north = numbers[1::-1] if element.get("epsgCode").endswith("4326") else numbers[:2]
    return complex(east, -north)


def along(coordinates: str, length: float) -> list[tuple[float, complex]]:
    """A GeoJSON line, spread over the track's length."""
    numbers = _numbers(coordinates)
    places = [complex(east, -north) for east, north in zip(numbers[::2], numbers[1::2], strict=False)]
    run = list(accumulate((abs(one - other) for one, other in pairwise(places)), initial=0.0))
    return [(length * so_far / run[-1], place) for so_far, place in zip(run, places, strict=True)] if run[-1] else []


def _axis(steps: list[complex]) -> complex:
    """The direction in which most track runs, pointing east."""
    by_degree: dict[int, list[complex]] = defaultdict(list)
    for step in steps:
        by_degree[round(math.degrees(cmath.phase(step))) % 180].append(step)
    most = max(by_degree.values(), key=lambda alike: sum(map(abs, alike)), default=[1 + 0j])
    longest = max(most, key=abs)
    return longest / abs(longest) * (-1 if longest.real < 0 else 1)


def hints(runs: list[Run], nodes: Mapping[Port, str], middles: Mapping[Run, str]) -> dict[str, object]:
    """`middles` has a section for each run that has one to itself."""
    shapes = {run: [at for _, at in sorted(run.edge.shape, key=lambda each: each[0])] for run in runs}
    shapes = {run: shape for run, shape in shapes.items() if len(shape) > 1}
    axis = _axis([other - one for shape in shapes.values() for one, other in pairwise(shape) if other != one])
    parts, lines = UnionFind[Run | str](), UnionFind[Run | str]()
    for run in runs:
        for port in (port for port in (run.edge.start, run.edge.end) if port not in run.ends):
            owner, _, leg = nodes[port].rpartition(".")
            parts.join(run, owner)
            if leg != "reverse":
                lines.join(run, f"{owner}.{leg[:1] if leg[1:].isdigit() else ''}")
    leftmost: dict[Run | str, tuple[float, str]] = {}
    level: dict[Run | str, tuple[float, float, str]] = {}
    for run, shape in shapes.items():
        shape = [place / axis for place in shape]
        for port, (near, far) in ((run.edge.start, shape[:2]), (run.edge.end, shape[:-3:-1])):
            if port in run.ends and near.real < far.real:
                leftmost[parts.of(run)] = min(leftmost.get(parts.of(run), (math.inf, "")), (near.real, nodes[port]))
        one, other = max(pairwise(shape), key=lambda pair: abs(pair[1] - pair[0]))
        if run in middles and abs((other - one).imag) <= abs((other - one).real) / 10:
            row = (abs(other - one), (one + other).imag / 2, middles[run])
            level[lines.of(run)] = max(level.get(lines.of(run), row), row)
    found: dict[str, object] = {"left": [name for _, name in leftmost.values()]} if leftmost else {}
    heights = sorted({float(f"{height:.9g}") for _, height, _ in level.values()})
    if 1 < len(heights) <= MAX_ROWS:
        found["rows"] = {name: heights.index(float(f"{height:.9g}")) for _, height, name in level.values()}
    return found
