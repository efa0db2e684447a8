"""Places things along one axis: far enough apart, and otherwise as close as their ties pull them."""

from typing import NamedTuple

_EFFORT = 1_500_000  # steps; counted and not timed, so that every machine draws the same


class Gap(NamedTuple):
    """`after` lies at least `least` beyond `before`, and each unit between them costs `pull`."""

    before: int
    after: int
    least: int
    pull: int = 0


def spread(order: list[int], gaps: list[Gap]) -> list[int]:
    """Positions from 0 for things 0 to n - 1. Every gap must lead forward in `order`."""
    ahead: list[list[tuple[int, int]]] = [[] for _ in order]
    behind: list[list[tuple[int, int]]] = [[] for _ in order]
    force = [0] * len(order)
    widest: dict[tuple[int, int], int] = {}  # parallel diagonals ask for the same gap on every row
    for before, after, least, pull in gaps:
        widest[before, after] = max(least, widest.get((before, after), least))
        force[before] += pull
        force[after] -= pull
    for (before, after), least in widest.items():
        ahead[before].append((after, least))
        behind[after].append((before, least))
    at = [0] * len(order)
    for thing in order:
        at[thing] = max((at[other] + least for other, least in behind[thing]), default=0)
    effort, moved = 0, True
    while moved and effort < _EFFORT:
        moved = False
        for sign, pushed, dragged in ((1, ahead, behind), (-1, behind, ahead)):
            for thing in order[::-sign]:
                if sign * force[thing] <= 0 or effort > _EFFORT:
                    continue
                block = _block(thing, sign, at, pushed)
                gain = sign * sum(force[each] for each in block)
                # Followers that want to come too may tip the balance.
                for each in list(block):
                    for other, least in dragged[each]:
                        if other not in block and sign * (at[each] - at[other]) == least and sign * force[other] > 0:
                            more = _block(other, sign, at, pushed, block)
                            effort += len(more)
                            if (extra := sign * sum(force[one] for one in more)) > 0:
                                block |= more
                                gain += extra
                effort += 4 * len(block)
                if gain > 0:
                    room = min(
                        sign * (at[other] - at[each]) - least
                        for each in block
                        for other, least in pushed[each]
                        if other not in block
                    )
                    for each in block:
                        at[each] += sign * room
                    moved = True
    low = min(at)
    return [position - low for position in at]


def _block(
    first: int, sign: int, at: list[int], pushed: list[list[tuple[int, int]]], known: set[int] | None = None
) -> set[int]:
    """All that must move when `first` does."""
    block, waiting = {first}, [first]
    while waiting:
        thing = waiting.pop()
        for other, least in pushed[thing]:
            if other not in block and sign * (at[other] - at[thing]) == least and not (known and other in known):
                block.add(other)
                waiting.append(other)
    return block
