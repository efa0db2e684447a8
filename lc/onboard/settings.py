"""What the crew can set, and what the sensors give. The controller knows nothing else."""

import math
from dataclasses import dataclass
from typing import NamedTuple

MODES = ("automatic", "unmanned", "manual")
CONTROLS = ("speed-band", "constant-speed")
PARTS = ("channel-1", "channel-2", "checker", "tachometer", "torque-line", "cab-receiver")
TARGET_STEP_KMH = 2.5
MIN_DWELL_S = 30.0

EMERGENCY = -math.inf
"""Torque is a share of the most: positive for power, and negative for the service brake."""
HANDLE = {
    **{f"power-{notch}": notch / 4 for notch in range(1, 5)},
    "coast": 0.0,
    **{f"brake-{notch}": -notch / 7 for notch in range(1, 8)},
    "emergency": EMERGENCY,
}


@dataclass(frozen=True)
class Settings:
    mode: str = "automatic"
    control: str = "speed-band"
    target: float = math.inf  # km/h
    band: float = 10.0  # these two are for constant-speed control
    integral: bool = False
    handle: str = "coast"


class Sensors(NamedTuple):
    speeds: tuple[float, ...]  # m/s, from each tachometer
    metres: tuple[float, ...]  # and what each has counted
    cab_kmh: float | None
    marker_m: float | None  # a marker has just been passed, and by it the stopping mark is this far ahead
    load: float  # from the air springs
    doors_closed: bool
    may_start: bool
