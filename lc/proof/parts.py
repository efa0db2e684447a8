"""Divides the claims into parts, each about places that lie together."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from lc.assurance.formal.situation import Place
from lc.logic import names as n
from lc.proof.claims import Claim
from lc.proof.induction import Map
from lc.proof.model import Model
from lc.proof.relay_wires import RelayWires
from lc.station.layout import Layout

CLAIMS_A_PART = 1500
# A section that many routes cross needs them all in the solver, so it is kept apart from their own claims.
BUSY_SECTION_CLAIMS = 60
# A relay with fewer gates than this behind it is never cut off.
SMALL_GATES = 60
_OWNER = re.compile("[@#]")


def parts_of(claims: Sequence[Claim], numbers: Iterable[int], layout: Layout) -> list[list[int]]:
    at: dict[Place, list[int]] = defaultdict(list)
    for number in numbers:
        at[claims[number].place].append(number)
    order = {section: index for index, section in enumerate(_along_the_rails(layout))}
    parts: list[list[int]] = [[]]
    for place in sorted(
        at, key=lambda each: (not each[1] and len(at[each]) > BUSY_SECTION_CLAIMS, order.get(each[0], 0), each[1])
    ):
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


def map_of(model: Model) -> Map:
    situation, relays = model.rules.situation, RelayWires(model)
    signalled = (wire for each in situation.promises.of.values() for wire in (each.signalled, each.approaching))
    groups = (*situation.into.values(), *situation.mains_into.values(), *situation.through.values())
    sizes: dict[int, int] = {}
    ladder = {wire & ~1 for wire in model.clock.ladder.values()}
    for node, terms in model.gates.ands.items():
        sizes[node] = 0 if node in ladder else min(1 + sum([sizes.get(term & ~1, 0) for term in terms]), SMALL_GATES)
    wires = (*model.wires.values(), *signalled, *(each.any_clear for each in groups))
    owners = {name: (each.into, name) for name, each in model.table.station.signals.items()}
    owners |= {name: (each.signal.into, each.signal.name) for name, each in model.table.routes.items()}
    own = defaultdict(list)
    for name in model.logic.meanings:
        if (place := owners.get(_OWNER.split(name.rpartition(".")[0], 1)[0])) and (wire := relays.up(name)) >= 0:
            own[place].append(wire)
        elif name.endswith(".CLAIMSECTION") and (wire := relays.up(name)) >= 0:
            own[name.partition("@")[0], ""].append(wire)
    for section, routes in model.table.over_section.items():
        own[section, ""] += (wire for each in routes if (wire := relays.up(n.granted(each.id))) >= 0)
        own[section, ""] += (
            w for each in model.table.segments.in_section[section] if (w := relays.up(n.unreserved(each.id))) >= 0
        )
    return Map({wire & ~1 for wire in wires if sizes.get(wire & ~1) == SMALL_GATES}, own)
