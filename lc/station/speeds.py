"""What a train can do between two places, given the limits on its speed. Metres, seconds and m/s."""

import math

from lc.station.model import Station

# A cab signal is named for the speed to run at. For these, ATC brakes a little above it.
_CEILINGS_KMH = {50.0: 53.0, 38.0: 41.0, 31.0: 35.0}
# The cab signal is read, power is cut, and the brakes take hold.
ATC_RESPONSE_S = 2.5
TACHOMETER_ERROR = 0.03
# The first marker before a platform leaves room to stop from this.
STOPS_FROM_KMH = 60.0


def ceiling_kmh(signal_kmh: float) -> float:
    return _CEILINGS_KMH.get(signal_kmh, signal_kmh)


def atc_braking_m(station: Station, signal_kmh: float, to_kmh: float = 0.0) -> float:
    """For a train that ATC lets run under this cab signal to come down to a lower speed."""
    speed, lower = ceiling_kmh(signal_kmh) * (1 + TACHOMETER_ERROR) / 3.6, to_kmh / 3.6
    return speed * ATC_RESPONSE_S + (speed**2 - lower**2) / (2 * station.presets.braking_kmh_s / 3.6)


def least_time(metres: float, speed: float, top: float, acceleration: float) -> float:
    gaining_m = (top**2 - min(speed, top) ** 2) / (2 * acceleration)
    reached = min(math.sqrt(speed**2 + 2 * acceleration * metres), top)
    return (reached - min(speed, top)) / acceleration + max(metres - gaining_m, 0.0) / top


def surely_warned_s(station: Station, crossing: str) -> float:
    """A train nearer than this, at the speeds allowed, could reach the road within the warning time.

    For a timed crossing that is so, whatever its measured speed, only if it could do it from rest.
    """
    presets = station.presets
    warning_s = presets.crossing_close_s + presets.crossing_lead_s
    if crossing not in station.lineside.timed:
        return warning_s
    top, acceleration = max(track.speed for track in station.tracks) / 3.6, presets.acceleration_kmh_s / 3.6
    gaining_s = min(top / acceleration, warning_s)
    return acceleration * gaining_s**2 / 2 / top + warning_s - gaining_s
