"""One train as it really is, which differs from the design by its seed."""

import math
import random
from collections import deque

from lc.onboard import stock as design
from lc.onboard.settings import EMERGENCY
from lc.onboard.stock import Stock
from lc.onboard.torque_line import Current, received

SLICE_S = 0.05
PULSE_M = 0.027  # a tooth of the tachometer's wheel
WHEEL_SPREAD = 0.02  # from wear
SPEED_NOISE = 0.01  # m/s
MARKERS_M = (220.0, 25.0, 3.0)  # before each stopping mark
MARKER_SPREAD_M = 0.02


class Vehicle:
    def __init__(self, stock: Stock, rng: random.Random, load: float, speed: float = 0.0) -> None:
        self.speed, self.load = speed, load
        self.dead_tachometer = False
        self._stock, self._rng = stock, rng
        self._friction = 1 + rng.uniform(-design.BRAKE_SPREAD, design.BRAKE_SPREAD)
        self._lag_s = rng.uniform(0.3, 0.6)
        dead_slices = round(rng.uniform(0.2, 0.4) / SLICE_S)
        self._brake = 0.0 if speed else 1.0
        self._on_the_way = deque([self._brake] * dead_slices)
        self._power = 0.0
        self._drag = rng.uniform(0.7, 1.3)
        self._wheels = [1 + rng.uniform(-WHEEL_SPREAD, WHEEL_SPREAD) for _ in range(3)]
        self._counted = [rng.uniform(0, PULSE_M) for _ in self._wheels]
        self._weighing = rng.uniform(-0.1, 0.1)

    def run(self, current: Current, gradient: float, seconds: float) -> float:
        """Returns the metres run. `gradient` is the rise in ‰. It does not roll back."""
        torque, metres = received(current), 0.0
        steps = round(max(-torque, 0.0) * design.BRAKE_STEPS) if torque != EMERGENCY else None
        for _ in range(round(seconds / SLICE_S)):
            self._on_the_way.append(design.EMERGENCY_SHARE if steps is None else steps / design.BRAKE_STEPS)
            self._brake += (self._on_the_way.popleft() - self._brake) * (1 - math.exp(-SLICE_S / self._lag_s))
            self._power += (max(torque, 0.0) - self._power) * (1 - math.exp(-SLICE_S / 0.25))
            before, rate = self.speed, self._acceleration(gradient)
            self.speed = max(before + rate * SLICE_S, 0.0)
            metres += (before + self.speed) / 2 * SLICE_S if self.speed or not before else before**2 / (-2 * rate)
        for index, wheel in enumerate(self._wheels):
            self._counted[index] += 0.0 if index == 0 and self.dead_tachometer else metres * wheel
        return metres

    def _acceleration(self, gradient: float) -> float:
        kmh, stock = 3.6 * self.speed, self._stock
        pull = self._power * stock.power * design.FULL_POWER_TO_KMH / max(kmh, design.FULL_POWER_TO_KMH)
        # Brake blocks grip better as they slow.
        grip = self._friction * (1 + 0.08 * math.exp(-kmh / 15))
        resistance = self._drag * (0.03 + 0.0003 * kmh + 0.000006 * kmh**2)
        forces = (pull - self._brake * stock.brake * grip) * design.lightness(self.load)
        return min(forces - resistance - design.GRAVITY * gradient / 1000 / design.ROTATING, stock.power)

    def tachometers(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Their speeds, and their counts in metres."""
        speeds = [self.speed and max(self.speed * w + self._rng.gauss(0, SPEED_NOISE), 1e-3) for w in self._wheels]
        speeds[0] *= not self.dead_tachometer
        return tuple(speeds), tuple(each // PULSE_M * PULSE_M for each in self._counted)

    def weighed(self) -> float:
        return min(max(self.load + self._weighing, 0.0), 1.0)

    def marker(self, was_m: float, is_m: float) -> float | None:
        """What is read while the distance to the stopping mark goes from one to the other.

        On first coming within their reach, as from a platform close by, there is always one to read.
        """
        if not any(is_m <= each < was_m for each in MARKERS_M):
            return None
        return is_m + self._rng.uniform(-MARKER_SPREAD_M, MARKER_SPREAD_M)
