"""Which field controller works which device. Those that the file leaves out are grouped by place."""

from itertools import count

from lc.station.layout import Layout
from lc.station.model import Station
from protocol.devices import Device, Wiring
from protocol.port import FIRST_FIELD_CONTROLLER

DEVICES_A_CONTROLLER = 12


def wire(station: Station) -> tuple[Wiring, ...]:
    groups = {name: [Device(*device) for device in devices] for name, devices in station.assigned.items()}
    for devices in groups.values():
        # A cab signal is sent through the section's own controller.
        devices += [
            Device("cab", name) for kind, name in devices if kind == "section" and name in station.devices["cab"]
        ]
    assigned = {device for devices in groups.values() for device in devices}
    names = (f"FC{number}" for number in count(1) if f"FC{number}" not in station.assigned)
    group: list[Device] | None = None
    for beside in _by_place(station):
        devices = [device for device in beside if device not in assigned]
        if devices and (group is None or len(group) + len(devices) > DEVICES_A_CONTROLLER):
            group = groups[next(names)] = []
        if group is not None:
            group += devices
    return tuple(
        Wiring(FIRST_FIELD_CONTROLLER + index, name, tuple(devices))
        for index, (name, devices) in enumerate(groups.items())
    )


def _by_place(station: Station) -> list[list[Device]]:
    """The devices at each section, with neighbouring sections in turn."""
    layout = Layout(station)
    at = {section: [Device("section", section)] for section in station.sections}
    for lever in station.levers:
        at[layout.lever_sections[lever][0]].append(Device("points", lever))
    for name, signal in station.signals.items():
        at[signal.into].append(Device("signal", name))
    for name, places in station.crossings.items():
        at[station.tracks[places[0].track].section].append(Device("crossing", name))
    for name, transponder in station.transponders.items():
        at[station.tracks[transponder.place.track].section].append(Device("transponder", name))
    # Each of these goes with the device or place that it belongs to.
    where = {name: signal.into for name, signal in station.signals.items() if signal.indicator}
    equipment = station.equipment
    where |= {name: station.signals[each.signals[0]].into for name, each in equipment.track_indicators.items()}
    where |= {name: station.tracks[station.crossings[name][0].track].section for name in equipment.arrows}
    for name, section in where.items():
        at[section].append(Device("indicator", name))
    for name, detector in equipment.detectors.items():
        index = layout.leaving[detector.end][0].track if detector.end else station.crossings[name][0].track
        at[station.tracks[index].section].append(Device("detector", name))
    for name in station.devices["stop_point"]:
        at[station.tracks[station.transponders[name].place.track].section].append(Device("stop_point", name))
    for section in station.devices["cab"]:
        at[section].append(Device("cab", section))
    order: dict[str, None] = {}
    for root in station.sections:
        pending = [root]
        for section in pending:
            if section not in order:
                order[section] = None
                pending += layout.beside[section]
    return [at[section] for section in order]
