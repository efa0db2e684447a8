"""Stopping at a mark (定位置停止), on a pattern of 2.8 km/h/s.

The brake answers late, so each step is chosen for where the train will be when it bites. What the design does not
explain of the measured speed, such as the gradient or this train's own brake, is estimated on the way.
"""

import math
from collections import deque

from lc.onboard.stock import BRAKE_STEPS, DEAD_S, LAG_S, Stock, lightness

PATTERN = 2.8 / 3.6
LEARN_S = 0.8
CALIBRATE_OVER_M = 15.0
# Two markers that differ from the wheels by more are for different platforms: the points have moved between them.
WORN_AT_MOST = 0.05
LAST_MARKER_M = 3.5


class Stopping:
    def __init__(self, stock: Stock, seconds: float) -> None:
        self.remaining: float | None = None  # to the mark, once a marker has been read
        self.braking = False
        self._stock, self._seconds = stock, seconds
        self._marker: tuple[float, float] | None = None  # the distance that it gave, and the count there
        self._scale = 1.0
        self._on_the_way = deque([0.0] * round(DEAD_S / seconds))
        self._brake = self._speed = self._unexplained = 0.0
        self._full = stock.brake

    @property
    def is_sure(self) -> bool:
        """The last marker has been read, so the platform is there and the count is short."""
        return self._marker is not None and self._marker[0] <= LAST_MARKER_M

    def forget(self) -> None:
        self.remaining, self._marker, self.braking = None, None, False

    def observe(self, speed: float, counted: float, marker_m: float | None, load: float, torque: float) -> None:
        """`torque` is what was commanded over the step just gone."""
        if marker_m is not None:
            if self._marker and self._marker[0] - marker_m > CALIBRATE_OVER_M:
                scale = (self._marker[0] - marker_m) / max(counted - self._marker[1], 1.0)
                self._scale = scale if abs(scale - 1) <= WORN_AT_MOST else self._scale
            self._marker = marker_m, counted
        if self._marker:
            self.remaining = self._marker[0] - (counted - self._marker[1]) * self._scale
        self._full = self._stock.brake * lightness(load)
        self._on_the_way.append(min(max(-torque, 0.0), 1.0))
        was, self._brake = self._brake, self._lagged(self._brake, self._on_the_way.popleft())
        expected = self._speed - ((was + self._brake) / 2 * self._full + self._unexplained) * self._seconds
        miss = speed * self._scale - expected
        if torque > 0 or not speed or abs(miss) > 0.5:
            self._speed, self._unexplained = speed * self._scale, 0.0
        else:
            share = self._seconds / LEARN_S
            self._speed = expected + 4 * share * miss
            self._unexplained -= 4 * share**2 * miss / self._seconds

    def _lagged(self, brake: float, wanted: float) -> float:
        return brake + (wanted - brake) * (1 - math.exp(-self._seconds / LAG_S))

    def _stops_in(self, step: int) -> float:
        """Metres, if this step were given now and held."""
        speed, brake, metres, wanted = self._speed, self._brake, 0.0, step / BRAKE_STEPS
        for given in (*self._on_the_way, *[wanted] * round(3 * LAG_S / self._seconds)):
            was, brake = brake, self._lagged(brake, given)
            rate = (was + brake) / 2 * self._full + self._unexplained
            if speed <= rate * self._seconds:
                return metres + speed**2 / (2 * rate) if speed > 0 else metres
            metres, speed = metres + (speed - rate * self._seconds / 2) * self._seconds, speed - rate * self._seconds
        rate = wanted * self._full + self._unexplained
        speed -= (brake - wanted) * self._full * LAG_S
        return metres + speed**2 / (2 * rate) if rate > 0 else math.inf

    def torque(self) -> float | None:
        """None while the train is under the pattern."""
        if self.remaining is None:
            return None
        self.braking &= bool(self._speed)
        if not self.braking:
            ahead = self.remaining - self._speed * (DEAD_S + LAG_S + 2 * self._seconds)
            self.braking = self._speed**2 >= 2 * PATTERN * ahead
            if not self.braking:
                return None
        low, high, remaining = 0, BRAKE_STEPS, self.remaining
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._stops_in(middle) > remaining else (low, middle)
        return -min((high, low), key=lambda step: abs(self._stops_in(step) - remaining)) / BRAKE_STEPS
