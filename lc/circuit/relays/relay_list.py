"""The relay list: how many contacts each relay must have, and where."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lc.circuit.algebra.net import FRONT, Net, leaves
from lc.circuit.relays.relay import Relay

CONTACTS_A_RELAY = 8


class Row(NamedTuple):
    relay: Relay
    is_input: bool
    front: int
    back: int
    repeaters: int
    read_by: list[str]


def relay_list(relays: Mapping[str, Relay], inputs: Iterable[Relay], capacity: int = CONTACTS_A_RELAY) -> list[Row]:
    uses: dict[str, list[tuple[Net, str]]] = defaultdict(list)
    for relay in relays.values():
        for contact in leaves(relay.net):
            uses[contact.name].append((contact, relay.name))
    rows = []
    for relay in (*relays.values(), *(each for each in inputs if each.name in uses)):
        used = uses[relay.name]
        front = sum(contact.kind == FRONT for contact, _ in used)
        # A repeater (反応リレー) takes one contact, and gives a whole relay's.
        repeaters = max(math.ceil((len(used) - capacity) / (capacity - 1)), 0)
        read_by = list(dict.fromkeys(reader for _, reader in used))
        rows.append(Row(relay, relay.name not in relays, front, len(used) - front, repeaters, read_by))
    return rows
