"""Both ends never have one single line.

Each end is anything at all that keeps the `link` rule. It takes the line only once it has asked for long enough and
hears it given. It never gives while it asks, or while it has the line. A word may be lost, or as late as is accepted.
"""

import math

from lc.assurance.formal.gates import Gates, no
from lc.station.model import Presets

# From one controller's cycle to the other's: an endorsement, the word itself, and an offer.
TIMEOUTS_ON_THE_WAY = 3


def both_have_it(gates: Gates, one: Presets, other: Presets) -> int:
    """Time goes in steps of half the shorter timeout: a wait is rounded down, and a word's age up."""
    step_s = min(one.telegram_timeout_s, other.telegram_timeout_s) / 2
    age = math.ceil(round(TIMEOUTS_ON_THE_WAY * max(one.telegram_timeout_s, other.telegram_timeout_s) / step_s, 6))

    def lately(wire: int, steps: int) -> list[int]:
        found = [wire]
        for _ in range(steps):
            found.append(gates.last(found[-1]))
        return found

    asks, had = [gates.input(), gates.input()], [gates.latch(), gates.latch()]
    keeps = [gates.all(each, gates.input()) for each in had]
    gives = [gates.all(gates.input(), no(asking), no(keeping)) for asking, keeping in zip(asks, keeps, strict=True)]
    has = []
    for end, presets in enumerate((one, other)):
        asked = gates.all(*lately(asks[end], math.floor(round(presets.worst_reaction_s / step_s, 6))))
        takes = gates.all(gates.input(), asked, gates.any(*lately(gives[1 - end], age)))
        has.append(gates.keep(had[end], gates.any(takes, keeps[end])))
    return gates.all(*has)
