"""Which field controller works which device. Those that the file leaves out are grouped by place."""

from itertools import count

from lc.station.layout import Layout
from lc.station.model import Station
from protocol.devices import DEVICE_KINDS, Device, DeviceKind, Wiring
from protocol.port import FIRST_FIELD_CONTROLLER

DEVICES_A_CONTROLLER = 12
# This is the order of the bytes in a telegram, so it cannot change. The other kinds follow.
_WIRED_FIRST: tuple[DeviceKind, ...] = ("section", "points", "signal", "crossing", "transponder", "indicator")


def wire(station: Station) -> tuple[Wiring, ...]:
    groups = {name: list(devices) for name, devices in station.assigned.items()}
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
    at: dict[str, list[Device]] = {section: [] for section in station.sections}
    for kind in dict.fromkeys((*_WIRED_FIRST, *DEVICE_KINDS)):
        for name, section in station.devices_of(kind).items():
            at[section].append(Device(kind, name))
    order: dict[str, None] = {}
    for root in station.sections:
        pending = [root]
        for section in pending:
            if section not in order:
                order[section] = None
                pending += layout.beside[section]
    return [at[section] for section in order]
