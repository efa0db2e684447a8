"""The two ways of holding a speed under the cab signal. Speeds are km/h."""

import math
from typing import NamedTuple

from lc.onboard.settings import TARGET_STEP_KMH, Settings
from lc.station.speeds import ceiling_kmh

WEAK_BRAKE = -4 / 15
UNDER_LIMIT_KMH, HOLDING_KMH, HOLDING_OFF_KMH = 5.0, 1.25, 3.0
INTEGRAL_S = 10.0


class Levels(NamedTuple):
    power_on: float
    brake_off: float
    power_off: float
    brake_on: float
    power: float = 1.0  # a half with the motors in series


LEVELS = {50.0: Levels(35, 42.5, 45, 50), 38.0: Levels(20, 27.5, 35, 38), 31.0: Levels(20, 25, 29, 31, 0.5)}


class SpeedBand:
    """速度バンド制御: power, coast and a weak brake, each between two levels."""

    def __init__(self) -> None:
        self._torque = 0.0

    def torque(self, kmh: float, signal: float, settings: Settings, seconds: float) -> float:
        signal = min(signal, settings.target)
        # Any other signal has the proportions of the highest, and brakes before ATC does.
        levels = LEVELS.get(signal) or Levels(*(level * signal / 53 for level in LEVELS[50][:4]))
        if kmh >= levels.brake_on or (self._torque < 0 and kmh > levels.brake_off):
            self._torque = WEAK_BRAKE
        else:
            self._torque = levels.power * (kmh < (levels.power_off if self._torque > 0 else levels.power_on))
        return self._torque


class ConstantSpeed:
    """定速運転: power in proportion to the shortfall, and a holding brake (抑速ブレーキ) just under the limit."""

    def __init__(self) -> None:
        self._integral, self._holding = 0.0, False

    def torque(self, kmh: float, signal: float, settings: Settings, seconds: float) -> float:
        limit = ceiling_kmh(signal)
        target = min(settings.target, math.floor((limit - UNDER_LIMIT_KMH) / TARGET_STEP_KMH) * TARGET_STEP_KMH)
        shortfall = (max(target, 0.0) - kmh) / settings.band
        if settings.integral and abs(shortfall) <= 0.5:
            self._integral = min(max(self._integral + shortfall * seconds / INTEGRAL_S, 0.0), 1.0)
        else:
            self._integral = 0.0
        self._holding = kmh >= limit - (HOLDING_OFF_KMH if self._holding else HOLDING_KMH)
        return WEAK_BRAKE if self._holding else min(max(shortfall + self._integral, 0.0), 1.0)
