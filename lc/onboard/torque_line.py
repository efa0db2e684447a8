"""The torque command (トルク指令) as a current, with a tone on it by which a broken or shorted line is known."""

import math
from typing import NamedTuple

from lc.onboard.settings import EMERGENCY

FULL_MA, COASTING_MA = 100.0, 12.0


class Current(NamedTuple):
    milliamps: float
    tone: bool


DEAD = Current(0.0, False)


def sent(torque: float) -> Current:
    """An emergency brake is commanded by the same silence as a broken line."""
    if torque == EMERGENCY:
        return DEAD
    return Current(math.copysign(COASTING_MA + (FULL_MA - COASTING_MA) * abs(torque), torque) if torque else 0.0, True)


def received(current: Current) -> float:
    if not current.tone or not abs(current.milliamps) <= FULL_MA:
        return EMERGENCY
    return math.copysign(max(abs(current.milliamps) - COASTING_MA, 0.0), current.milliamps) / (FULL_MA - COASTING_MA)
