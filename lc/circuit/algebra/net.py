"""A circuit as nested series and parallel parts (要素回路), each of which stands for a single contact."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from lc.logic.form import And, Delay, Expr, Not, Or

FRONT, BACK, COIL, SERIES, PARALLEL = "front", "back", "coil", "series", "parallel"
NEW, REMOVED = "new", "removed"
OTHER = {FRONT: BACK, BACK: FRONT, SERIES: PARALLEL, PARALLEL: SERIES, NEW: REMOVED, REMOVED: NEW}


class Net(NamedTuple):
    kind: str
    name: str = ""
    parts: tuple["Net", ...] = ()
    works: str = ""  # in a works drawing: NEW or REMOVED, with all that is in it
    seconds: float = 0.0  # of a timer's coil

    @property
    def is_group(self) -> bool:
        return self.kind in (SERIES, PARALLEL)


CLOSED, OPEN = Net(SERIES), Net(PARALLEL)


def group(kind: str, parts: Iterable[Net]) -> Net:
    """As wired: no contact is dropped, and none is moved."""
    flat: list[Net] = []
    for part in parts:
        flat += part.parts if part.kind == kind and not part.works else (part,)
    return flat[0] if len(flat) == 1 else Net(kind, parts=tuple(flat))


def members(net: Net, kind: str) -> tuple[Net, ...]:
    """`net` seen as a group of this kind, if need be of one part."""
    return net.parts if net.kind == kind else (net,)


def leaves(net: Net) -> Iterator[Net]:
    if net.is_group:
        for part in net.parts:
            yield from leaves(part)
    else:
        yield net


def names(net: Net) -> list[str]:
    return list(dict.fromkeys(leaf.name for leaf in leaves(net)))


def size(net: Net) -> int:
    return sum(map(size, net.parts)) if net.is_group else 1


def opposite(net: Net) -> Net:
    return Net(OTHER[net.kind], net.name, tuple(map(opposite, net.parts)))


def swapped(net: Net, swap: Callable[[Net], Net]) -> Net:
    """With each contact exchanged for what `swap` gives."""
    return group(net.kind, (swapped(part, swap) for part in net.parts)) if net.is_group else swap(net)


def renamed(net: Net, name_of: Callable[[str], str]) -> Net:
    return swapped(net, lambda leaf: leaf._replace(name=name_of(leaf.name)))


def in_order_of(net: Net, model: Net) -> Net:
    """Rearranged to read like `model`."""
    places: dict[Net | str, int] = {}
    for place, leaf in enumerate(leaves(model)):
        places.setdefault(leaf, place)
        places.setdefault(leaf.name, place)

    def rank(part: Net) -> list[int]:
        return sorted(places.get(leaf, places.get(leaf.name, 0)) for leaf in leaves(part))

    def arranged(part: Net) -> Net:
        return part._replace(parts=tuple(sorted(map(arranged, part.parts), key=rank))) if part.is_group else part

    return arranged(net)


def from_expr(expr: Expr, timer: Callable[[Delay], str]) -> Net:
    """A negation goes down to back contacts. `timer` names the relay that stands for a delay."""
    match expr:
        case bool():
            return CLOSED if expr else OPEN
        case str():
            return Net(FRONT, expr)
        case Not(term):
            return opposite(from_expr(term, timer))
        case Delay():
            return Net(FRONT, timer(expr))
    return group(SERIES if isinstance(expr, And) else PARALLEL, [from_expr(term, timer) for term in expr.terms])


def as_expr(net: Net) -> Expr:
    if not net.is_group:
        return Not(net.name) if net.kind == BACK else net.name
    if not net.parts:
        return net.kind == SERIES
    return (And if net.kind == SERIES else Or)(tuple(map(as_expr, net.parts)))
