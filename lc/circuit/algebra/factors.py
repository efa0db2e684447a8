"""Recovering the factors of a multiplied-out circuit, by algebraic division."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from math import prod

from lc.circuit.algebra.decision_diagram import Path
from lc.circuit.algebra.laws import joined
from lc.circuit.algebra.net import OPEN, PARALLEL, SERIES, Net, size

Paths = frozenset[Path]

# The number of divisors that are followed to the end, by the most paths for which that is affordable.
TRIES = ((8, 6), (16, 3), (30, 2))


def factored(paths: Paths) -> Net:
    return _factored(paths, len(paths) <= TRIES[-1][0])


@lru_cache(20_000)
def _factored(paths: Paths, thorough: bool) -> Net:
    def factored(some: Paths) -> Net:
        return _factored(some, thorough)

    if len(paths) < 2:
        return joined(SERIES, next(iter(paths))) if paths else OPEN
    beside: dict[Net, set[Net]] = {}
    for path in paths:
        for contact in path:
            beside.setdefault(contact, set()).update(path)
    if frozenset() in paths:
        return joined(SERIES, ())
    if len(apart := _clusters(beside, lambda contact, left: left & beside[contact])) > 1:
        return joined(PARALLEL, (factored(frozenset(path for path in paths if path <= each)) for each in apart))
    # Contacts that never share a path belong to one factor.
    together = _clusters(beside, lambda contact, left: left - beside[contact])
    factors = [frozenset(path & each for path in paths) for each in together]
    if len(factors) > 1 and prod(map(len, factors)) == len(paths):
        return joined(SERIES, map(factored, factors))
    tries = next((count for most, count in TRIES if thorough and len(paths) <= most), 1)
    kernels = islice(_kernels(paths, set()), 10 * tries)
    ways = sorted({_divided(paths, kernel) for kernel in kernels}, key=_rank)
    nets = (joined(PARALLEL, (joined(SERIES, map(factored, way[:2])), factored(way[2]))) for way in ways[:tries])
    return min(nets, key=lambda net: (size(net), net))


def _clusters(contacts: Iterable[Net], near: Callable[[Net, set[Net]], set[Net]]) -> list[Path]:
    left, clusters = set(contacts), []
    while left:
        cluster = [left.pop()]
        for contact in cluster:
            found = near(contact, left)
            left -= found
            cluster += found
        clusters.append(frozenset(cluster))
    return clusters


def _quotient(paths: Paths, divisor: Iterable[Path]) -> Paths:
    return frozenset.intersection(*(frozenset(path - each for path in paths if each <= path) for each in divisor))


def _kernels(paths: Paths, seen: set[Paths]) -> Iterator[Paths]:
    """What is left of the paths that share a contact, once all that they share is taken out."""
    counts = Counter(chain.from_iterable(paths))
    found = []
    for contact in sorted((each for each in counts if counts[each] > 1), key=lambda each: (-counts[each], each)):
        having = [path for path in paths if contact in path]
        if (kernel := _quotient(paths, [frozenset.intersection(*having)])) not in seen:
            seen.add(kernel)
            found.append(kernel)
            yield kernel
    for kernel in found:
        yield from _kernels(kernel, seen)


def _divided(paths: Paths, kernel: Paths) -> tuple[Paths, Paths, Paths]:
    quotient = _quotient(paths, kernel)
    divisor = _quotient(paths, quotient)
    return quotient, divisor, paths - {one | other for one in quotient for other in divisor}


def _rank(way: tuple[Paths, Paths, Paths]) -> tuple[int, list[list[Net]]]:
    return sum(map(len, chain(*way))), sorted(map(sorted, way[0]))
