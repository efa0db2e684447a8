"""A train that drives itself: the on-board controller and its vehicle, put on the rails."""

import math
import random
from collections import deque
from collections.abc import Sequence

from lc.onboard.controller import Controller, Verdict
from lc.onboard.settings import Sensors, Settings
from lc.onboard.stock import Stock
from lc.onboard.torque_line import DEAD, sent
from lc.onboard.trials import STEP_S
from lc.onboard.vehicle import MARKERS_M, Vehicle
from lc.station.layout import Step
from lc.testbed.scenario.steps import Arrival
from lc.testbed.trains.train import Lineside, Train

# Beyond this a platform has been passed, and not overrun.
PASSED_M = 20.0


class AtoTrain(Train):
    def __init__(self, arrival: Arrival, body: Sequence[Step], lineside: Lineside, stock: Stock, seed: int) -> None:
        super().__init__(arrival.name, body[-1], arrival.speed_kmh, arrival.length, lineside, False)
        self.rng = random.Random(f"{seed} {arrival.name}")
        self.settings = arrival.ato or Settings()
        self.body = deque(body)
        self.doors_closed, self.may_start = True, not arrival.at_platform
        self.failed: set[str] = set()
        self.cab_kmh: float | None = None
        self.verdict = Verdict(0.0, "released", at_mark=arrival.at_platform)
        self.mark: tuple[str, float] | None = None  # the platform ahead, and truly how far
        self._marks: dict[Step, list[tuple[float, str]]] = {}
        for name, place in self._layout.station.lineside.platforms.items():
            step = Step(place.track, place.down_is_forward)
            self._marks.setdefault(step, []).append((self._layout.distance_along(step, place), name))
            if arrival.at_platform and name == arrival.end:
                self.head_m = self._layout.distance_along(step, place)
        self._served = arrival.end if arrival.at_platform else None
        self._was_m, self._ran_m = math.inf, 0.0
        self.speed = 0.0 if arrival.at_platform else min(self.speed, self._entry_speed())
        load = self.rng.random() if arrival.load is None else arrival.load
        self.vehicle = Vehicle(stock, self.rng, load, self.speed)
        self.controller = Controller(stock, STEP_S, arrival.at_platform)

    def _entry_speed(self) -> float:
        self._look_for_mark()
        return min((self._lineside.cab_signal(self) or 0.0) / 3.6, math.sqrt(self.mark[1]) if self.mark else math.inf)

    def fail(self, part: str, failed: bool) -> None:
        (self.failed.add if failed else self.failed.discard)(part)
        self.vehicle.dead_tachometer = "tachometer" in self.failed
        if part in Controller.NAMES and failed:
            self.controller.spoilt[part] = Verdict(self.rng.uniform(0.5, 1), "released", at_mark=True)
        elif part in Controller.NAMES:
            self.controller.spoilt.pop(part, None)
            self.controller.outvoted &= self.failed

    def _look_for_mark(self) -> None:
        for away, step, _ in self._ahead():
            start = away - self._layout.track(step).length
            for along, name in sorted(self._marks.get(step, ())):
                if -PASSED_M < start + along <= MARKERS_M[0] and (name != self._served or start + along > PASSED_M):
                    self.mark = name, start + along
                    return
            if away > MARKERS_M[0]:
                break
        self.mark = None

    def off_the_mark_m(self) -> float:
        """Truly, from the nearest mark."""
        here = [abs(along - self.head_m) for along, _ in self._marks.get(self.body[-1], ())]
        return min([*here, abs(self.mark[1]) if self.mark else math.inf])

    def run(self, seconds: float) -> None:
        vehicle, before = self.vehicle, self.mark
        if before and before[1] < 0 and before[0] != self._served and self.settings.mode != "manual":
            self.mark = before[0], before[1] - self._ran_m  # it is overrunning, by however much
        elif self.speed or self.may_start:
            self._look_for_mark()
        if self.mark and (not before or before[0] != self.mark[0]):
            self._was_m = math.inf
        marker_m = vehicle.marker(self._was_m, self.mark[1]) if self.mark else None
        self._was_m = self.mark[1] if self.mark else math.inf
        # A train that has passed a signal at stop has no authority, whatever the next section sends.
        self.cab_kmh = None if "cab-receiver" in self.failed or self.overran else self._lineside.cab_signal(self)
        sensors = Sensors(
            *vehicle.tachometers(), self.cab_kmh, marker_m, vehicle.weighed(), self.doors_closed, self.may_start
        )
        self.verdict = self.controller.step(sensors, self.settings)
        if self.verdict.arrived and self.mark:
            self._served, self.may_start = self.mark[0], False
        current = DEAD if "torque-line" in self.failed else sent(self.verdict.torque)
        gradients = self._layout.station.lineside.gradients
        rise = sum(
            gradients.get(step.track, 0.0) * (1 if step.forward else -1) for step in (self.body[0], self.body[-1])
        )
        metres = vehicle.run(current, rise / 2, seconds)
        self.speed, self.braked, self._ran_m = vehicle.speed, not current.tone, metres
        self._move(metres)
        vehicle.speed = self.speed
