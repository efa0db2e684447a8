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
from lc.station.model import SHUNT_SPEED_KMH, Signal

# Against the braking rate that the station is designed for.
SERVICE_BRAKE, EMERGENCY_BRAKE = 1.15, 1.7
STOPS_SHORT_M = 3.0
CREEP = 1.5  # m/s
ASPECT_KMH = {"R": 0.0, "dark": 0.0, "YY": 25.0, "Y": 55.0, "YG": 75.0, "G": math.inf, "proceed": SHUNT_SPEED_KMH}


class Lineside(Protocol):
    layout: Layout

    def aspect(self, signal: str) -> str: ...

    def blades(self, lever: str) -> str: ...

    def cab_signal(self, train: "Train") -> float | None:
        """In km/h; None is no signal."""

    def obstruction(self, step: Step, train: "Train") -> float | None:
        """How far along a step the nearest other train begins."""

    def passed(self, train: "Train", step: Step, start: float, end: float) -> None:
        """The head has run over this stretch of a step."""

    def stopping_mark(self, step: Step) -> float | None:
        """How far along a step a train must stop for a signal at stop, so as not to trip its foot transponder."""

    def hit_buffer(self, end: str) -> None: ...

    def ran_onto(self, train: "Train", step: Step) -> None: ...

    def derailed(self, train: "Train") -> None: ...


class Train:
    def __init__(
        self, name: str, first: Step, top_kmh: float, length: float, lineside: Lineside, careless: bool
    ) -> None:
        self.name, self.length = name, length
        self.body = deque([first])  # tail to head
        self.head_m = 0.0  # along the last step; past its end once the train is leaving the station
        self.under_main = False
        self.on_sight = True
        self.careless = careless  # the driver takes every signal for G
        self.brake_after_s = math.inf  # until the ATS brakes, if it is not acknowledged
        self.stop_within_m = math.inf  # ATS-P's stop point
        self.braked = False
        self.overran = False
        self.excused = False  # what happens to it next is no fault of the signalling
        self.gone = False
        self._top = top_kmh / 3.6
        self._aspect_limit = math.inf
        self._lineside, self._layout = lineside, lineside.layout
        self._service = SERVICE_BRAKE * self._layout.station.presets.braking_kmh_s / 3.6
        self._acceleration = self._layout.station.presets.acceleration_kmh_s / 3.6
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

    def next_stop_signal(self) -> tuple[float, Step] | None:
        """If the next signal that applies is at stop: how far it is, and the step that it guards."""
        for away, _, onward in self._ahead():
            if onward and (signalled := self._signalled(onward, self.under_main)):
                return None if signalled[0] else (away, onward)
        return None

    def _could_stop_at_first_signal(self) -> float:
        for away, _, onward in self._ahead():
            if onward and self._layout.signals_before(onward):
                return math.sqrt(2 * self._emergency * max(away - STOPS_SHORT_M - self.speed, away / 2))
        return math.inf

    def _signalled(self, onto: Step, under_main: bool) -> tuple[float, Signal] | None:
        """The speed that the signals before a step allow, and the one that allows it."""
        signals = self._layout.signals_before(onto)
        if not signals or (under_main and not signals[0].is_main):
            return None
        allowed = ((ASPECT_KMH[self._lineside.aspect(signal.name)] / 3.6, signal) for signal in signals)
        return max(allowed, key=lambda each: each[0])

    def _limits(self) -> Iterator[tuple[float, float, Step]]:
        """The distance to each place ahead, the speed allowed there, and the step that ends there."""
        under_main, on_sight, first_signal = self.under_main, self.on_sight, True
        gap = self._lineside.obstruction(self.body[-1], self) if on_sight else None
        if gap is not None and gap >= self.head_m:
            yield gap - self.head_m, 0.0, self.body[-1]
            return
        for away, step, onward in self._ahead():
            mark = None if self.careless else self._lineside.stopping_mark(step)
            if mark is not None and (short := away - self._layout.track(step).length + mark) > 0:
                yield short, 0.0, step
            if onward is None:
                end = self._layout.station.ends.get(self._layout.target(step))
                # Under a main signal the driver trusts the points.
                stop = end in ("buffer", "entry") or (end is None and not under_main)
                yield away, 0.0 if stop and not (self.careless and self.overran) else math.inf, step
                return
            limit = self._layout.track(onward).speed / 3.6
            if signalled := self._signalled(onward, under_main):
                under_main, on_sight = signalled[1].passes_shunt_signals, not signalled[1].is_main
                if signalled[0] and first_signal:
                    self.stop_within_m = math.inf if self.stop_within_m <= away + 1 else self.stop_within_m
                limit = limit if self.careless else min(limit, signalled[0])
                if first_signal and self.under_main and under_main and signalled[0] > self._aspect_limit:
                    self._aspect_limit = math.inf
                first_signal = False
            yield away, limit, step
            if limit and on_sight and (gap := self._lineside.obstruction(onward, self)) is not None:
                yield away + gap, 0.0, onward
                return
            if limit == 0:
                return

    def authority(self) -> set[str]:
        """The sections that the train is in, or may run into as the signals stand."""
        return self.sections() | {self._layout.section(step) for _, _, step in self._limits()}

    def within_braking(self) -> set[str]:
        """The sections that the train is in, or would run into if it were stopped now."""
        reach, sections = self.speed**2 / self._service + 5 * self.speed, self.sections()
        for away, _, onward in self._ahead():
            if away > reach or onward is None:
                break
            sections.add(self._layout.section(onward))
        return sections

    def _track_limit(self) -> float:
        return min(self._layout.track(step).speed for step in self.body) / 3.6

    def _permitted(self) -> float:
        if self.braked or (self.overran and not self.careless):
            return 0.0
        pattern = math.sqrt(2 * self._service * max(self.stop_within_m - STOPS_SHORT_M - self.speed / 10, 0.0))
        permitted = min(self._top, self._track_limit(), pattern)
        sight = self.speed**2 / (2 * self._service) + 2 * self.speed + 200
        for away, limit, _ in self._limits():
            room = max(away - STOPS_SHORT_M - self.speed / 10, 0.0)
            permitted = min(permitted, math.sqrt(limit**2 + 2 * self._service * room))
            if away > sight:
                break
        return permitted if self.careless else min(permitted, self._aspect_limit)

    def run(self, seconds: float) -> None:
        self.brake_after_s -= seconds
        self.braked |= self.brake_after_s <= 0
        permitted = self._permitted()
        before = self.speed
        self.speed = max(min(permitted, before + self._acceleration * seconds), before - self._emergency * seconds)
        # A driver does not inch up to a signal.
        if not before and permitted < min(CREEP, self._top, self._track_limit()):
            self.speed = 0.0
        # A driver who was heeding the signals resets the ATS once at rest.
        self.braked &= bool(self.speed or self.careless or self.overran)
        self._move((before + self.speed) / 2 * seconds)

    def _move(self, metres: float) -> None:
        layout = self._layout
        self.stop_within_m -= metres
        start, self.head_m = self.head_m, self.head_m + metres
        while metres:
            step = self.body[-1]
            self._lineside.passed(self, step, start, self.head_m)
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
                self.head_m, self.speed, self.overran, self.braked = length, 0.0, True, True
            if end == "buffer":
                self._lineside.hit_buffer(self._layout.target(step))
            if end is None:
                self._lineside.derailed(self)
            return False
        if signalled := self._signalled(onward, self.under_main):
            self._aspect_limit, signal = signalled
            self.under_main, self.on_sight = signal.passes_shunt_signals, not signal.is_main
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
        self.under_main, self.on_sight, self._aspect_limit = False, True, SHUNT_SPEED_KMH / 3.6
        self.stop_within_m = math.inf

    def nearest_end_along(self, step: Step) -> float | None:
        """How far along a step this train begins, if it is on that track."""
        behind = self.length - self.head_m
        for index, own in enumerate(reversed(self.body)):
            length = self._layout.track(own).length
            behind -= length if index else 0.0
            if own.track == step.track:
                return max(-behind, 0.0) if own == step else max(length - self.head_m, 0.0) * (index == 0)
        return None
