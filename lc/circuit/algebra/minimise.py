"""The fewest contacts that can be found for a circuit.

First the laws are applied as the parts stand. Then each part is taken with the states in which it matters
at all: it is dropped if it is redundant there, or multiplied out and factored afresh if that is smaller.
Parts that share no relay cannot help each other, so they are worked on apart.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice

from lc.circuit.algebra.decision_diagram import NEVER, DecisionDiagram, TooHardError
from lc.circuit.algebra.errors import NotProvedError
from lc.circuit.algebra.factors import factored
from lc.circuit.algebra.laws import distributed, joined, tidied, widened
from lc.circuit.algebra.net import (
    CLOSED,
    FRONT,
    OPEN,
    Net,
    in_order_of,
    leaves,
    names,
    opposite,
    renamed,
    size,
    swapped,
)
from lc.circuit.algebra.solver import Exclusive, are_equal

# Up to this many contacts, the second and third best steps are followed too.
MAX_BRANCHING = 24


def minimise(net: Net, exclusive: Exclusive = ()) -> Net:
    """An equal circuit, proved so, that has no more contacts."""
    # A station has many circuits of one shape, and what is proved of the shape holds for each.
    relays = names(_sorted(net))
    numbers = {name: f"{number:05}" for number, name in enumerate(relays)}
    pairs = sorted((numbers[one], numbers[other]) for one, other in exclusive if {one, other} <= numbers.keys())
    least = _proved(_sorted(renamed(net, numbers.__getitem__)), tuple(pairs))
    return net if size(least) == size(net) > 0 else in_order_of(renamed(least, lambda n: relays[int(n)]), net)


def _sorted(net: Net) -> Net:
    return net._replace(parts=tuple(sorted(map(_sorted, net.parts))))


@lru_cache(20_000)
def _proved(net: Net, exclusive: Exclusive) -> Net:
    least = _least(net, exclusive)
    if size(least) > size(net) or not are_equal(net, least, exclusive):
        raise NotProvedError(f"the minimiser's result is not proved equal to its original: {net}")
    return least


def _rank(net: Net) -> tuple[int, Net]:
    return size(net), net


@lru_cache(20_000)
def _least(net: Net, exclusive: Exclusive) -> Net:
    net = tidied(net, exclusive)
    twins = {second: first for first, second in exclusive}
    uses = Counter(twins.get(leaf.name, leaf.name) for leaf in leaves(net))
    if max(uses.values(), default=1) == 1:
        return net
    if len(apart := _independent(net, twins)) > 1:
        return joined(net.kind, (_least(each, exclusive) for each in apart))
    folded: dict[str, Net] = {}
    core = _folded(net, {name for name in names(net) if uses[twins.get(name, name)] == 1}, folded)
    best = min((_search(start, exclusive) for start in {core, _by_laws(core, exclusive)}), key=_rank)
    whole = swapped(best, lambda leaf: _unfolded(leaf, folded))
    # A folded part counts as one contact, so a result that repeats it may be no gain.
    return min(tidied(whole, exclusive), _by_laws(net, exclusive), key=_rank)


def _independent(net: Net, twins: dict[str, str]) -> list[Net]:
    clusters: list[tuple[set[str], list[Net]]] = []
    for part in net.parts:
        relays, parts = {twins.get(name, name) for name in names(part)}, [part]
        for cluster in [each for each in clusters if not relays.isdisjoint(each[0])]:
            clusters.remove(cluster)
            relays, parts = relays | cluster[0], parts + cluster[1]
        clusters.append((relays, parts))
    return [joined(net.kind, parts) for _, parts in clusters]


def _folded(net: Net, single: set[str], folded: dict[str, Net]) -> Net:
    """What is made of relays that appear nowhere else becomes a single contact (単接点化)."""
    if not net.is_group:
        return net
    alone = [part for part in net.parts if single.issuperset(names(part))]
    parts = [_folded(part, single, folded) for part in net.parts if part not in alone]
    if alone:
        contact = next(leaves(alone[0]))
        folded[contact.name] = joined(net.kind, alone)
        parts.append(Net(FRONT, contact.name))
    return joined(net.kind, parts)


def _unfolded(leaf: Net, folded: dict[str, Net]) -> Net:
    if leaf.name not in folded:
        return leaf
    return folded[leaf.name] if leaf.kind == FRONT else opposite(folded[leaf.name])


@lru_cache(20_000)
def _by_laws(net: Net, exclusive: Exclusive) -> Net:
    while net.is_group:
        net = tidied(joined(net.kind, (_by_laws(part, exclusive) for part in net.parts)), exclusive)
        steps = (step for step in chain(distributed(net), widened(net)) if size(step) < size(net))
        if size(net) <= MAX_BRANCHING:
            return min((net, *(_by_laws(step, exclusive) for step in islice(steps, 3))), key=_rank)
        if (step := next(steps, None)) is None:
            break
        net = step
    return net


def _search(net: Net, exclusive: Exclusive) -> Net:
    with suppress(TooHardError):
        functions = DecisionDiagram(names(net), exclusive)
        while size(better := _by_laws(_within(net, functions.possible, functions), exclusive)) < size(net):
            net = better
    return net


def rebuilt(closed: int, opened: int, functions: DecisionDiagram) -> Iterator[Net]:
    """Circuits that conduct for all of `closed` and none of `opened`: by what closes them, and by what opens them."""
    with suppress(TooHardError):
        yield factored(frozenset(functions.paths(closed, opened)))
    with suppress(TooHardError):
        yield _sorted(opposite(factored(frozenset(functions.paths(opened, closed)))))


def _within(net: Net, matters: int, functions: DecisionDiagram) -> Net:
    closed, opened = functions.both(matters, functions.of(net)), functions.unless(matters, functions.of(net))
    if NEVER in (closed, opened):
        return OPEN if closed == NEVER else CLOSED
    if not net.is_group:
        return net
    fresh = [
        _parts_within(each, matters, functions) for each in rebuilt(closed, opened, functions) if size(each) < size(net)
    ]
    return min(*fresh, _parts_within(net, matters, functions), net, key=_rank)


def _parts_within(net: Net, matters: int, functions: DecisionDiagram) -> Net:
    if not net.is_group:
        return net
    # The largest part is taken first, since of two that make each other redundant only one can go.
    parts = sorted(net.parts, key=_rank, reverse=True)
    later = [matters]
    for part in parts[:0:-1]:
        later.append(functions.both(later[-1], functions.passes(part, net.kind)))
    earlier, done = matters, []
    for part in parts:
        done.append(_within(part, functions.both(earlier, later.pop()), functions))
        earlier = functions.both(earlier, functions.passes(done[-1], net.kind))
    return joined(net.kind, done)
