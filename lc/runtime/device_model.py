"""What the emulation needs to know of a station's devices."""

from collections.abc import Mapping

from fc.drivers.emulated import Model
from lc.station.model import Station
from protocol.devices import Device


def device_model(station: Station, legends: Mapping[Device, list[str]] | None = None) -> Model:
    presets = station.presets
    if legends is None and any(station.devices[kind] for kind in ("indicator", "stop_point", "cab")):
        # Only then does a field controller's process need the table.
        from lc.table.table import Table

        legends = Table(station).legends()
    return Model(round(1000 * presets.points_throw_s), round(1000 * presets.crossing_close_s), legends or {})
