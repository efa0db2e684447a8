"""A train and its driver, who goes by the lamps and the rails alone.

The driver brakes for a signal at stop or dark, passes Y at 55 km/h and a shunt signal at 25. Under a
main signal's authority shunt signals do not apply. A signal put back too late is overrun with the
emergency brake on, and the train then stands where it stops.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Protocol

from lc.station.layout import Layout, Step
from lc.station.model import SHUNT_SPEED_KMH

ACCELERATION = 0.8  # m/s²
# Against the braking rate that the station is designed for.
SERVICE_BRAKE, EMERGENCY_BRAKE = 1.15, 1.7
STOPS_SHORT_M = 3.0
CREEP = 1.5  # m/s
ASPECT_KMH = {"R": 0.0, "dark": 0.0, "YY": 25.0, "Y": 55.0, "YG": 75.0, "G": math.inf, "proceed": SHUNT_SPEED_KMH}


class Lineside(Protocol):
    layout: Layout

    def aspect(self, signal: str) -> str: ...

    def blades(self, lever: str) -> str: ...

    def other_train_on(self, track: int, train: "Train") -> bool: ...

    def ran_onto(self, train: "Train", step: Step) -> None: ...

    def reached_crossing(self, train: "Train", crossing: str) -> None: ...

    def derailed(self, train: "Train") -> None: ...


class Train:
    def __init__(self, name: str, first: Step, top_kmh: float, length: float, lineside: Lineside) -> None:
        self.name, self.length = name, length
        self.body = deque([first])  # tail to head
        self.head_m = 0.0  # along the last step; past its end once the train is leaving the station
        self.under_main = False
        self.overran = False
        self.excused = False  # what happens to it next is no fault of the signalling
        self.gone = False
        self._top = top_kmh / 3.6
        self._aspect_limit = math.inf
        self._lineside, self._layout = lineside, lineside.layout
        self._service = SERVICE_BRAKE * self._layout.station.presets.braking_kmh_s / 3.6
        self._emergency = self._service * EMERGENCY_BRAKE / SERVICE_BRAKE
        # It was already braking, outside the station, for whatever it sees on entry.
        self.speed = self._top
        self.speed = min(self._permitted(), self._could_stop_at_first_signal())

    def _ahead(self) -> Iterator[tuple[float, Step, Step | None]]:
        """The distance to the end of each step ahead, the step, and the one after it."""
        away = -self.head_m
        for step in self._layout.walk(self.body[-1], self._lineside.blades):
            away += self._layout.track(step).length
            yield away, step, self._layout.next_as_set(step, self._lineside.blades)

    def _could_stop_at_first_signal(self) -> float:
        for away, _, onward in self._ahead():
            if onward and self._layout.signals_before(onward):
                return math.sqrt(2 * self._emergency * max(away - STOPS_SHORT_M - self.speed, away / 2))
        return math.inf

    def _signalled(self, onto: Step, under_main: bool) -> tuple[float, bool] | None:
        """The speed that the signals before a step allow, and whether that is a main signal's authority."""
        signals = self._layout.signals_before(onto)
        if not signals or (under_main and not signals[0].is_main):
            return None
        return max((ASPECT_KMH[self._lineside.aspect(signal.name)] / 3.6, signal.is_main) for signal in signals)

    def _limits(self) -> Iterator[tuple[float, float, Step]]:
        """The distance to each place ahead, the speed allowed there, and the step that ends there."""
        under_main, first_signal = self.under_main, True
        for away, step, onward in self._ahead():
            if onward is None:
                end = self._layout.station.ends.get(self._layout.target(step))
                # Under a main signal the driver trusts the points.
                stop = end in ("buffer", "entry") or (end is None and not under_main)
                yield away, 0.0 if stop else math.inf, step
                return
            limit = self._layout.track(onward).speed / 3.6
            if signalled := self._signalled(onward, under_main):
                limit, under_main = min(limit, signalled[0]), signalled[1]
                if first_signal and self.under_main and under_main and signalled[0] > self._aspect_limit:
                    self._aspect_limit = math.inf
                first_signal = False
            if not under_main and self._lineside.other_train_on(onward.track, self):
                limit = 0.0
            yield away, limit, step
            if limit == 0:
                return

    def authority(self) -> set[str]:
        """The sections that the train is in, or may run into as the signals stand."""
        return self.sections() | {self._layout.section(step) for _, _, step in self._limits()}

    def _track_limit(self) -> float:
        return min(self._layout.track(step).speed for step in self.body) / 3.6

    def _permitted(self) -> float:
        if self.overran:
            return 0.0
        permitted = min(self._top, self._track_limit())
        sight = self.speed**2 / (2 * self._service) + 2 * self.speed + 200
        for away, limit, _ in self._limits():
            room = max(away - STOPS_SHORT_M - self.speed / 10, 0.0)
            permitted = min(permitted, math.sqrt(limit**2 + 2 * self._service * room))
            if away > sight:
                break
        return min(permitted, self._aspect_limit)

    def run(self, seconds: float) -> None:
        permitted = self._permitted()
        before = self.speed
        self.speed = max(min(permitted, before + ACCELERATION * seconds), before - self._emergency * seconds)
        # A driver does not inch up to a signal.
        if not before and permitted < min(CREEP, self._top, self._track_limit()):
            self.speed = 0.0
        self._move((before + self.speed) / 2 * seconds)

    def _move(self, metres: float) -> None:
        layout = self._layout
        start, self.head_m = self.head_m, self.head_m + metres
        while metres:
            step = self.body[-1]
            for crossing, place in layout.crossings_on.get(step.track, ()):
                if start <= layout.distance_along(step, place) < self.head_m:
                    self._lineside.reached_crossing(self, crossing)
            length = layout.track(step).length
            if self.head_m <= length or not self._run_on(step, length):
                break
            start, self.head_m = 0.0, self.head_m - length
        behind = self.head_m + sum(layout.track(step).length for step in self.body) - layout.track(self.body[-1]).length
        while len(self.body) > 1 and behind - layout.track(self.body[0]).length >= self.length:
            behind -= layout.track(self.body.popleft()).length
        self.gone = self.head_m - self.length >= layout.track(self.body[-1]).length

    def _run_on(self, step: Step, length: float) -> bool:
        onward = self._layout.next_as_set(step, self._lineside.blades)
        if onward is None:
            end = self._layout.station.ends.get(self._layout.target(step))
            if end not in ("line", "exit"):
                self.head_m, self.speed, self.overran = length, 0.0, True
            if end is None:
                self._lineside.derailed(self)
            return False
        if signalled := self._signalled(onward, self.under_main):
            self._aspect_limit, self.under_main = signalled
            self.overran |= self._aspect_limit == 0
            self.excused &= self.overran
        self.body.append(onward)
        self._lineside.ran_onto(self, onward)
        return True

    def sections(self) -> set[str]:
        return {self._layout.section(step) for step in self.body}

    def reverse(self) -> None:
        """The driver changes ends, and then needs a signal of any kind."""
        lengths = [self._layout.track(step).length for step in self.body]
        tail_m = max(sum(lengths[:-1]) + self.head_m - self.length, 0.0)
        self.body = deque(step.reversed() for step in reversed(self.body))
        self.head_m = lengths[0] - tail_m
        self.under_main, self._aspect_limit = False, SHUNT_SPEED_KMH / 3.6
