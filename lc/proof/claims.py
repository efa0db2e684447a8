"""What is put to the solver: something that is said to hold in every cycle."""

from typing import NamedTuple

from lc.assurance.formal.situation import Place

Clause = tuple[int, ...]
"""At least one of these wires is true."""

# A claim may lean on all others for the cycle before, but only on those of a lower rank for its own cycle.
OF_RELAYS, OF_ROUTES, OF_SECTIONS, OF_WAYS, OF_ROADS, OF_RULES = RANKS = range(6)


class Claim(NamedTuple):
    clause: Clause
    place: Place = ("", "")
    rank: int = OF_RELAYS
    depth: int = 0  # how many relays beyond those of its place the proof must look
    split: int = 0  # a wire: it is quicker to ask twice, with this true and then false
