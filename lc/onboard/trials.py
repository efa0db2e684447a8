"""Seeded station stops, each with a train, a load, a gradient and an approach of its own."""

import math
import random
from typing import NamedTuple

from lc.onboard.controller import Controller
from lc.onboard.settings import Sensors, Settings
from lc.onboard.stock import Stock
from lc.onboard.torque_line import sent
from lc.onboard.vehicle import Vehicle

STEP_S = 0.1
TOP_KMH, STEEPEST = 55.0, 10.0


class Trial(NamedTuple):
    load: float
    braked_from_kmh: float
    error_m: float


def trial_stop(seed: int) -> Trial:
    """The error is measured where the train first comes to rest, by the truth and not by its sensors."""
    rng = random.Random(seed)
    load, gradient = min(max(rng.uniform(-0.1, 1.1), 0.0), 1.0), rng.uniform(-STEEPEST, STEEPEST)
    kmh = min(2.5 * rng.randint(8, 26), TOP_KMH)
    # One in five starts from rest, as after a stop for the train ahead.
    speed, remaining = (0.0, rng.uniform(2, 150)) if seed % 5 == 0 else (kmh / 3.6, rng.uniform(225, 240))
    vehicle, controller = Vehicle(Stock(), rng, load, speed), Controller(Stock(), STEP_S)
    settings, was, fastest = Settings(control="constant-speed", target=kmh, band=5.0), math.inf, 0.0
    for _ in range(round(300 / STEP_S)):
        sensors = Sensors(
            *vehicle.tachometers(), TOP_KMH + 5, vehicle.marker(was, remaining), vehicle.weighed(), True, True
        )
        metres = vehicle.run(sent(controller.step(sensors, settings).torque), gradient, STEP_S)
        was, remaining, fastest = remaining, remaining - metres, max(fastest, vehicle.speed)
        if fastest and not vehicle.speed:
            break
    return Trial(load, 3.6 * fastest, -remaining)
