"""What the emulation needs to know of a station's devices."""

from fc.drivers.emulated import Model
from lc.station.model import Station
from protocol.devices import Device


def device_model(station: Station) -> Model:
    presets = station.presets
    legends: dict[Device, list[str]] = {}
    if station.devices["indicator"] or station.devices["stop_point"]:
        # Only then does a field controller's process need the table.
        from lc.table.table import Table

        legends = Table(station).legends()
    return Model(round(1000 * presets.points_throw_s), round(1000 * presets.crossing_close_s), legends)
