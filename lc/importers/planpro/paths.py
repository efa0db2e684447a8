"""From a Fstr_Fahrweg, which is an unordered set of stretches of track, to the way that a train runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lc.importers.planpro.network import Leg, Lie, Place, Span, Track
from lc.station.model import REVERSE

REACHES_M = 1.0


class Move(NamedTuple):
    """Along one track."""

    track: Track
    forward: bool
    begin: float
    end: float

    def covers(self, at: float) -> bool:
        return min(self.begin, self.end) <= at <= max(self.begin, self.end)


@dataclass(frozen=True, eq=False)
class Path:
    moves: tuple[Move, ...]

    @cached_property
    def length(self) -> float:
        return sum(abs(move.end - move.begin) for move in self.moves)

    @cached_property
    def legs(self) -> list[Leg]:
        """The legs of points that it runs over, without the toes."""
        both = ((x.track.legs[x.forward], y.track.legs[not y.forward]) for x, y in pairwise(self.moves))
        return [leg for pair in both for leg in pair if leg.lie]

    @cached_property
    def lie(self) -> Lie:
        found = {lever: position for leg in self.legs for lever, position in leg.lie.items()}
        return found | {lever: REVERSE for x in self.moves for at, lever in x.track.derailers if x.covers(at)}


def path_to(start: Place, goals: Sequence[Place], spans: Sequence[Span]) -> Path | None:
    """Only the tracks of the spans count here: some tools fill in their limits carelessly."""
    tracks = {each.track for each in spans} | {each.track for each in goals}
    behind: dict[Move, Move | None] = {}
    for move in _search(start, [Span(track, 0.0, track.length) for track in tracks], behind):
        for goal in goals:
            at = min(max(goal.at, 0.0), goal.track.length)
            if goal.track is move.track and move.covers(at) and (behind[move] or at != move.begin):
                return _back_from(move, at, behind)
    return None


def path_along(start: Place, spans: Sequence[Span]) -> Path | None:
    """As far as the spans reach. None, unless that takes in all of them."""
    behind: dict[Move, Move | None] = {}
    *_, last = _search(start, spans, behind)
    path = _back_from(last, last.end, behind)
    wanted = {each.track for each in spans if each.end - each.begin > REACHES_M}
    return path if spans and wanted <= {move.track for move in path.moves} else None


def _search(start: Place, spans: Sequence[Span], behind: dict[Move, Move | None]) -> Iterator[Move]:
    limits: dict[Track, tuple[float, float]] = {}
    for track, begin, end in spans:
        low, high = limits.get(track, (track.length, 0.0))
        limits[track] = max(min(low, begin), 0.0), min(max(high, end), track.length)

    def along(track: Track, forward: bool, begin: float) -> Move:
        end = limits.get(track, (0.0, track.length))[forward]
        return Move(track, forward, begin, max(end, begin) if forward else min(end, begin))

    pending = [along(start.track, bool(start.forward), min(max(start.at, 0.0), start.track.length))]
    behind[pending[0]] = None
    for move in pending:
        yield move
        leaving = move.track.legs[move.forward]
        for leg in leaving.beyond() if abs(move.end - leaving.at) <= REACHES_M else ():
            if leg.track in limits and (onward := along(leg.track, leg.is_start, leg.at)) not in behind:
                behind[onward] = move
                pending.append(onward)


def _back_from(last: Move, at: float, behind: dict[Move, Move | None]) -> Path:
    moves, earlier = [last._replace(end=at)], behind[last]
    while earlier:
        moves.append(earlier)
        earlier = behind[earlier]
    return Path(tuple(reversed(moves)))
