"""How long a station's emulated devices take."""

from fc.drivers.emulated import Timings
from lc.station.model import Station


def timings(station: Station) -> Timings:
    presets = station.presets
    return Timings(round(1000 * presets.points_throw_s), round(1000 * presets.crossing_close_s))
