"""The laws of Boolean algebra, each applied towards fewer contacts. Parts are kept sorted, so order cannot matter."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations

from lc.circuit.algebra.net import CLOSED, FRONT, OPEN, OTHER, SERIES, Net, group, members, opposite, size
from lc.circuit.algebra.solver import Exclusive

# Parts are compared in pairs, so wider groups are left to the distributive law alone.
MAX_PAIRED = 40


def joined(kind: str, parts: Iterable[Net]) -> Net:
    """A group under the idempotent (冪等則), complement (補元則) and absorption (吸収則) laws."""
    other = OTHER[kind]
    flat = {member for part in parts for member in members(part, kind)}
    if Net(other) in flat or any(opposite(part) in flat for part in flat if not part.is_group):
        return Net(other)
    inner = {part: frozenset(members(part, other)) for part in flat}

    def is_absorbed(part: Net) -> bool:
        in_whole = any(flat.issuperset(members(each, kind)) for each in part.parts)
        return in_whole or any(smaller < inner[part] for smaller in inner.values())

    return group(kind, sorted(part for part in flat if not (part.is_group and is_absorbed(part))))


def tidied(net: Net, exclusive: Exclusive = (), known: frozenset[Net] = frozenset()) -> Net:
    """Those laws at every level, with complement absorption (補元吸収則).

    A part matters only while the contacts in series with it are closed, and those in parallel open.
    So inside it they are `known`, and so is the other detection of the same points.
    """
    if not net.is_group:
        return CLOSED if net in known else OPEN if opposite(net) in known else net
    parts = []
    for part in sorted(net.parts, key=lambda part: (part.is_group, part.kind != FRONT, part)):
        parts.append(part := tidied(part, exclusive, known))
        if not part.is_group:
            closed = part if net.kind == SERIES else opposite(part)
            down = (pair[pair[0] == closed.name] for pair in exclusive if closed.kind == FRONT and closed.name in pair)
            known = known | {closed, *(opposite(Net(FRONT, name)) for name in down)}
    return joined(net.kind, parts)


def _factored(net: Net, common: Net, sharing: dict[Net, list[Net]]) -> Net:
    """`sharing` has the parts that hold `common`, and what is left of each without it."""
    inner = OTHER[net.kind]
    rest = joined(net.kind, (joined(inner, left) for left in sharing.values()))
    return joined(net.kind, (joined(inner, (common, rest)), *(part for part in net.parts if part not in sharing)))


def distributed(net: Net) -> Iterator[Net]:
    """The distributive law (分配則): a term that several parts have is wired once. The best come first."""
    inner = OTHER[net.kind]
    counts = Counter(term for part in net.parts for term in members(part, inner))
    for term in sorted((term for term in counts if counts[term] > 1), key=lambda t: ((1 - counts[t]) * size(t), t)):
        having = (part for part in net.parts if term in members(part, inner))
        yield _factored(net, term, {part: [t for t in members(part, inner) if t != term] for part in having})


def widened(net: Net) -> Iterator[Net]:
    """Complement absorption in reverse: contacts are added to two terms, which can then be wired as one."""
    inner = OTHER[net.kind]
    for one, other in combinations([part for part in net.parts if part.is_group][:MAX_PAIRED], 2):
        for first, second in ((a, b) for a in one.parts for b in other.parts if a != b and (a.is_group or b.is_group)):
            ours, theirs = set(members(first, net.kind)), set(members(second, net.kind))
            left = {one: [t for t in one.parts if t != first], other: [t for t in other.parts if t != second]}
            wanted = (
                (each, part) for part, lacking in ((one, theirs - ours), (other, ours - theirs)) for each in lacking
            )
            if ours & theirs and all(
                opposite(each) in members(joined(inner, left[part]), inner) for each, part in wanted
            ):
                yield _factored(net, joined(net.kind, ours | theirs), left)
