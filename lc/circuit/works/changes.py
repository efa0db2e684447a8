"""One circuit through the works: the old wiring as it stands, with as few contacts added and removed as can be found.

A marked part is simply absent from the state that lacks it, which in series takes a jumper (渡り線).
The search lines the old circuit up with each form of the new, tries a patch at each part of the old,
and then undoes every change that the new logic can do without.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby

from lc.circuit.algebra.decision_diagram import NEVER, DecisionDiagram, TooHardError
from lc.circuit.algebra.minimise import rebuilt
from lc.circuit.algebra.net import (
    CLOSED,
    NEW,
    OPEN,
    PARALLEL,
    REMOVED,
    SERIES,
    Net,
    group,
    leaves,
    members,
    names,
    size,
)
from lc.circuit.algebra.solver import Exclusive, are_equal

# Beyond this many contacts, old and new are only lined up.
MAX_SEARCHED = 150


def marked(net: Net, works: str) -> Net:
    return net._replace(works=works)


def without(net: Net, works: str) -> Net:
    if not net.is_group:
        return marked(net, "")
    return group(net.kind, (without(part, works) for part in net.parts if part.works != works))


def changed(net: Net, works: str = "") -> Iterator[Net]:
    """Each contact, coil and jumper that is new or removed."""
    works = works or net.works
    if works and not net.parts:
        yield marked(net, works)
    for part in net.parts:
        yield from changed(part, works)


def _cost(net: Net) -> tuple[int, int]:
    items = list(changed(with_jumpers(net)))
    jumpers = sum(item.is_group for item in items)
    return len(items) - jumpers, jumpers


def with_jumpers(net: Net) -> Net:
    """As it is wired: now a part that is absent is a break, in series as in parallel."""
    if net.works or not net.is_group:
        return net
    if net.kind == PARALLEL:
        return (
            group(PARALLEL, map(with_jumpers, net.parts))
            if len(net.parts) > 1
            else net._replace(parts=tuple(map(with_jumpers, net.parts)))
        )
    parts = []
    for is_marked, run in groupby(net.parts, key=lambda part: bool(part.works)):
        if is_marked:
            both = list(run)
            sides = (marked(group(SERIES, (marked(p, "") for p in both if p.works == w)), w) for w in (REMOVED, NEW))
            parts.append(Net(PARALLEL, parts=tuple(sorted(sides, key=lambda side: not size(side)))))
        else:
            parts += map(with_jumpers, run)
    return group(SERIES, parts)


def through_works(old: Net, forms: Sequence[Net], exclusive: Exclusive = ()) -> Net:
    """Without its new parts it is `old`. Without its removed parts it does what each of `forms` does."""
    goal = forms[0]
    if old == goal or are_equal(old, goal, exclusive):
        return old
    ways = [_lined_up(old, form) for form in dict.fromkeys(forms)]
    if size(old) + size(goal) > 2 * MAX_SEARCHED:
        return min(ways, key=_cost)
    with suppress(TooHardError):
        functions = DecisionDiagram(names(group(SERIES, (old, goal))), exclusive)
        ways += filter(_is_clean, _patched(old, functions.possible, functions.of(goal), functions))
    return min((_pared(way, goal, exclusive) for way in sorted(ways, key=_cost)[:6]), key=_cost)


def _is_clean(way: Net) -> bool:
    """A contact that is bridged or cut off is taken out, though leaving it would count as one change fewer."""

    def has_dead_parts(net: Net) -> bool:
        return any(part in (OPEN, CLOSED) or has_dead_parts(part) for part in net.parts)

    return not has_dead_parts(without(way, REMOVED))


def _exchanged(old: Net, new: Net) -> Net:
    return Net(PARALLEL, parts=tuple(marked(net, w) for net, w in ((old, REMOVED), (new, NEW)) if net != OPEN))


def _unordered(net: Net) -> Net:
    return net._replace(parts=tuple(sorted(map(_unordered, net.parts))))


@lru_cache(20_000)
def _lined_up(old: Net, new: Net) -> Net:
    if _unordered(old) == _unordered(new):
        return old
    kinds = dict.fromkeys(net.kind for net in (old, new) if net.is_group)
    return min((_exchanged(old, new), *(_part_by_part(kind, old, new) for kind in kinds)), key=_cost)


def _part_by_part(kind: str, old: Net, new: Net) -> Net:
    olds, news = dict(enumerate(members(old, kind))), dict(enumerate(members(new, kind)))
    done: dict[int, Net] = {}
    for index, part in list(olds.items()):
        if (same := next((j for j in news if _unordered(news[j]) == _unordered(part)), None)) is not None:
            done[index] = olds.pop(index)
            del news[same]
    contacts = {part: set(leaves(part)) for part in (*olds.values(), *news.values())}
    pairs = [(i, j) for i in olds for j in news if contacts[olds[i]] & contacts[news[j]]]
    matches: set[tuple[tuple[int, ...], tuple[int, ...]]] = {((i,), (j,)) for i, j in pairs}
    for i, j in pairs:
        # Several parts may have been bracketed into one, or one opened into several. Old wiring keeps its order.
        span = tuple(each for each, other in pairs if other == j)
        span = tuple(range(span[0], span[-1] + 1)) if kind == SERIES else span
        matches |= {((i,), tuple(other for each, other in pairs if each == i)), (span, (j,))}
    offers = []
    for ours, theirs in sorted(match for match in matches if olds.keys() >= set(match[0])):
        before, after = group(kind, (olds[i] for i in ours)), group(kind, (news[j] for j in theirs))
        if (before, after) != (old, new):
            both = _lined_up(before, after)
            offers.append((_cost(both)[0] - size(before) - size(after), ours, theirs, both))
    for gain, ours, theirs, both in sorted(offers):
        if gain < 0 and olds.keys() >= set(ours) and news.keys() >= set(theirs):
            done[ours[0]] = both
            olds = {i: part for i, part in olds.items() if i not in ours}
            news = {j: part for j, part in news.items() if j not in theirs}
    done |= {index: marked(part, REMOVED) for index, part in olds.items()}
    parts = [done[index] for index in sorted(done)]
    # In series, a new part beside a removed one saves both their jumpers.
    place = sorted(done).index(min(olds)) + 1 if olds and kind == SERIES else len(parts)
    parts[place:place] = [marked(part, NEW) for part in news.values()]
    return Net(kind, parts=tuple(parts))


def _patched(net: Net, matters: int, goal: int, functions: DecisionDiagram) -> Iterator[Net]:
    """Ways to reach the goal by changing `net` alone. All that differs lies in the states where it `matters`."""
    now = functions.of(net)
    closed, opened = functions.both(matters, goal), functions.unless(matters, goal)
    too_often, too_seldom = functions.both(opened, now), functions.unless(closed, now)
    yield from (_lined_up(net, form) for form in rebuilt(closed, opened, functions))
    cuts = list(rebuilt(functions.both(closed, now), too_often, functions)) if too_often else [CLOSED]
    feeds = list(rebuilt(too_seldom, opened, functions)) if too_seldom else [OPEN]
    if cuts and feeds:
        cut, feed = min(cuts, key=size), min(feeds, key=size)
        less = net if cut == CLOSED else Net(SERIES, parts=(*members(net, SERIES), marked(cut, NEW)))
        yield less if feed == OPEN else Net(PARALLEL, parts=(*members(less, PARALLEL), marked(feed, NEW)))
    for index, part in enumerate(net.parts):
        others = net.parts[:index] + net.parts[index + 1 :]
        within = functions.both(matters, functions.all(functions.passes(each, net.kind) for each in others))
        if functions.unless(functions.choose(too_often, 1, too_seldom), within) == NEVER:
            for way in _patched(part, within, goal, functions):
                yield net._replace(parts=(*others[:index], way, *others[index:]))


def _pared(way: Net, goal: Net, exclusive: Exclusive) -> Net:
    while True:
        cost = _cost(way)
        fewer = (each for each in _undone(way) if _cost(each) < cost and _is_clean(each))
        better = next((each for each in fewer if are_equal(without(each, REMOVED), goal, exclusive)), None)
        if better is None:
            return way
        way = better


def _undone(net: Net, is_new: bool = False) -> Iterator[Net]:
    """With one new part left out, or one removed part kept."""
    for index, part in enumerate(net.parts):
        before, after = net.parts[:index], net.parts[index + 1 :]
        if is_new or part.works == NEW:
            yield net._replace(parts=before + after)
        if part.works == REMOVED:
            kept = (
                part._replace(works="", parts=tuple(p if p is one else marked(p, REMOVED) for p in part.parts))
                for one in part.parts
            )
            others: Iterator[Net] = iter([marked(part, ""), *kept])
        else:
            others = _undone(part, is_new or part.works == NEW)
        yield from (net._replace(parts=(*before, other, *after)) for other in others)
