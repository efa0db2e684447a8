"""All that is assumed of trains and their drivers. The table, the design checks, the judge and the testbed share it.

A driver sees only the next signal, and passes it no faster than its aspect allows. A train needs its braking distance,
and may run past a signal at stop by as much as the overlap. Speeds are km/h, lengths metres and times seconds.
"""

import math

from lc.station.model import SHUNT_SPEED_KMH, Presets

ASPECT_KMH = {"R": 0.0, "dark": 0.0, "YY": 25.0, "Y": 55.0, "YG": 75.0, "G": math.inf, "proceed": SHUNT_SPEED_KMH}
# The driver's and the brakes' response, before braking takes hold.
RESPONSE_S = 4.0
# A train that runs in more slowly than this is under control, and does not overrun.
SLOW_KMH = 45.0
# One that is slower than this stops short of whatever it sees.
SLOW_SHUNT_KMH = 20.0
# A long transponder's warning brakes the train unless the driver acknowledges it within this time.
ACKNOWLEDGE_S = 5.0
# A train that draws up to a signal or a buffer stops within this distance of it.
STOPS_WITHIN_M = 5.0
LONGEST_TRAIN_M = 1000.0
# A vehicle that runs away within this distance behind a signal is past it before anyone can act.
CLOSE_BEHIND_SIGNAL_M = 100.0
# A neighbour is told of a train that is this near the link, at the speeds allowed.
APPROACH_S = 60.0


def braking_m(presets: Presets, from_kmh: float, to_kmh: float = 0.0, response_s: float = RESPONSE_S) -> float:
    if from_kmh <= to_kmh:
        return 0.0
    return from_kmh / 3.6 * response_s + (from_kmh**2 - to_kmh**2) / 3.6 / (2 * presets.braking_kmh_s)


def braking_s(presets: Presets, from_kmh: float) -> float:
    return RESPONSE_S + from_kmh / presets.braking_kmh_s


def run_in_s(presets: Presets, metres: float, at_the_limit_s: float, kmh: float) -> float:
    """For a train at this speed to run so far, braking to a stand at the end. Lower limits may make it longer."""
    return float(math.ceil(max(at_the_limit_s, metres / (kmh / 3.6)) + kmh / presets.braking_kmh_s / 2))
