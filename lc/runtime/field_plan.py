"""From the station and network files, all that a field controller's process and its emulation need to know."""

from collections.abc import Mapping
from dataclasses import replace

from fc.drivers.emulated import Model
from lc.runtime.field_process import FieldPlan
from lc.site.keys import identity_of
from lc.site.network import Network
from lc.station.model import Station
from lc.station.wiring import wire
from protocol.devices import DEVICE_KINDS, Device, traits


def device_model(station: Station, legends: Mapping[Device, list[str]] | None = None) -> Model:
    presets = station.presets
    if legends is None and any(station.devices[kind] for kind in DEVICE_KINDS if not traits(kind).states):
        # Only then does a field controller's process need the table.
        from lc.table.table import Table

        legends = Table(station).legends()
    return Model(round(1000 * presets.points_throw_s), round(1000 * presets.crossing_close_s), legends or {})


def field_plan(network: Network, name: str) -> FieldPlan:
    station, unit = network.station, network.ids[name]
    wiring, model = next(each for each in wire(station) if each.id == unit), device_model(station)
    return FieldPlan(
        identity=identity_of(network, unit),
        wiring=wiring,
        model=replace(
            model, legends={device: each for device, each in model.legends.items() if device in wiring.devices}
        ),
        cycle_ms=station.presets.cycle_ms,
        addresses=network.addresses_of(unit),
        state=network.state,
        io=network.io.get(name),
    )
