"""Chooses which leg of points, and which way over a diamond, is drawn at 45°."""

from collections.abc import Iterator
from dataclasses import replace

from lc.drawing.graph import LONGEST_CROSSOVER_M, Port, Run, Vertex
from lc.station.layout import Layout
from lc.station.model import DIAMOND_LEGS, NORMAL, OPPOSITE, REVERSE, Signal

_Legs = dict[tuple[Vertex, str], Run]  # the run that leads away from each leg


def slant(runs: list[Run], layout: Layout) -> list[Run]:
    runs = _swapped(runs, set(_straight_when_reversed(_legs(runs), layout)))
    return _toggled(runs, set(_diagonals_of_diamonds(_legs(runs), layout)))


def ladders_as_steps(runs: list[Run], layout: Layout) -> list[Run] | None:
    """The same runs with each ladder that leaves a line going on aslant, so that its sidings are straight.

    Drawn level, such a ladder lies beyond its last siding, and every other siding has to come back from there.
    """
    legs = _legs(runs)
    starts = (run for run in legs.values() if run.start.slanted and run.start.vertex.kind == "points")
    points = {each for run in starts for each in _ladder(run, legs, layout)}
    return _swapped(runs, points) if points else None


def _ladder(run: Run, legs: _Legs, layout: Layout) -> Iterator[Vertex]:
    """The facing points that follow closely on a slanted leg and lead to a siding, but for the last."""
    last = None
    while run.end.vertex.kind == "points" and not run.end.slanted and run.length <= LONGEST_CROSSOVER_M:
        if any(signal.is_main for signal in _signals(run, layout)):
            return
        points = run.end.vertex
        if run.end.leg != "toe":
            last, run = None, legs[points, "toe"]
            continue
        run, siding = sorted((legs[points, leg] for leg in OPPOSITE), key=lambda run: run.start.slanted)
        if siding.start.leg != REVERSE or (siding.end.slanted and _is_bare(siding, layout)):
            return
        if last:
            yield last
        last = points


def _signals(run: Run, layout: Layout) -> list[Signal]:
    steps = (step for piece in run.pieces for step in (piece.step, piece.step.reversed()))
    return [signal for step in steps for signal in layout.signals_before(step)]


def _is_bare(run: Run, layout: Layout) -> bool:
    return run.length <= LONGEST_CROSSOVER_M and not _signals(run, layout)


def _swapped(runs: list[Run], points: set[Vertex]) -> list[Run]:
    return _toggled(runs, {(each, leg) for each in points for leg in OPPOSITE})


def _legs(runs: list[Run]) -> _Legs:
    return {
        (way.start.vertex, way.start.leg or str(way.start.side)): way for run in runs for way in (run, run.reversed())
    }


def _toggled(runs: list[Run], legs: set[tuple[Vertex, str]]) -> list[Run]:
    def toggled(port: Port) -> Port:
        return port._replace(slanted=port.slanted != ((port.vertex, port.leg) in legs))

    return [replace(run, start=toggled(run.start), end=toggled(run.end)) for run in runs]


def _over_roads(run: Run, legs: _Legs) -> list[Run]:
    """A level crossing parts a run, but the track goes on."""
    found = [run]
    while (port := found[-1].end).vertex.kind == "crossing":
        found.append(legs[port.vertex, str(not port.side)])
    return found


def _straight_when_reversed(legs: _Legs, layout: Layout) -> Iterator[Vertex]:
    """Points at which a straight normal leg would put a step in the running line."""
    done: set[Vertex] = set()
    for points in (vertex for vertex, leg in legs if leg == "toe" and vertex not in done):
        ways = [_over_roads(legs[points, leg], legs) for leg in (NORMAL, REVERSE)]
        normal, reverse = (way[-1].end for way in ways)
        if normal.vertex.kind == "end" and normal.vertex.name in layout.station.equipment.derailed_at:
            yield points
        elif normal.vertex is reverse.vertex is not points and (normal.leg, reverse.leg) == (REVERSE, NORMAL):
            # A loop whose tracks each have one normal leg. The shorter is taken for the running line.
            done.add(normal.vertex)
            by_normal, by_reverse = (sum(run.length for run in way) for way in ways)
            yield points if by_reverse < by_normal else normal.vertex


def _diagonals_of_diamonds(legs: _Legs, layout: Layout) -> Iterator[tuple[Vertex, str]]:
    """Of a diamond's two ways, the one that is more like a crossover becomes the diagonal.

    A way is followed over other diamonds to its ends, so that a row of them is all level or all aslant. It is like a
    crossover if it soon ends at slanted legs, or failing that, if its diamonds are close together.
    """

    def onward(diamond: Vertex, leg: str) -> list[Run]:
        found = _over_roads(legs[diamond, leg], legs)
        while (port := found[-1].end).vertex.kind == "diamond":
            across = port.vertex, port.leg[0] + ("1" if port.side else "2")
            if across == (diamond, leg):
                break
            found += _over_roads(legs[across], legs)
        return found

    def likeness(diamond: Vertex, way: tuple[str, ...]) -> tuple[float, ...]:
        halves = [onward(diamond, leg) for leg in way]
        runs = [run for half in halves for run in half]
        return (
            sum(half[-1].end.slanted and all(_is_bare(run, layout) for run in half) for half in halves),
            (1 + sum(run.end.vertex.kind == "diamond" for run in runs)) / round(1 + sum(run.length for run in runs)),
            min(piece.step.track for run in runs for piece in run.pieces),
        )

    for diamond in (vertex for vertex, leg in legs if leg == "a1"):
        way = max(DIAMOND_LEGS[:2], DIAMOND_LEGS[2:], key=lambda way: likeness(diamond, way))
        yield from ((diamond, leg) for leg in way)
