"""Divides the claims into parts, each about places that lie together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from lc.assurance.formal.situation import Place
from lc.proof.claims import Claim
from lc.proof.model import Model
from lc.station.layout import Layout

CLAIMS_A_PART = 1500


def parts_of(claims: Sequence[Claim], numbers: Iterable[int], layout: Layout) -> list[list[int]]:
    at: dict[Place, list[int]] = defaultdict(list)
    for number in numbers:
        at[claims[number].place].append(number)
    order = {section: index for index, section in enumerate(_along_the_rails(layout))}
    parts: list[list[int]] = [[]]
    for place in sorted(at, key=lambda each: (order.get(each[0], 0), each[1])):
        if len(parts[-1]) >= CLAIMS_A_PART:
            parts.append([])
        parts[-1] += at[place]
    return parts


def _along_the_rails(layout: Layout) -> dict[str, None]:
    found: dict[str, None] = {}
    for start in layout.station.sections:
        pending = [start]
        for section in pending:
            if section not in found:
                found[section] = None
                pending += layout.beside[section]
    return found


def borders_of(model: Model) -> set[int]:
    """The nodes at which a part may be cut off: every relay, and every wire that says which signals are clear."""
    situation = model.rules.situation
    signalled = (each.signalled for each in situation.promises.of.values())
    into = (each.any_clear for each in situation.into.values())
    return {wire & ~1 for wire in (*model.wires.values(), *signalled, *into)}
