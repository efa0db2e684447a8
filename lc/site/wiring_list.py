"""The wiring list: each device's field controller, and where each of its wires goes."""

from collections.abc import Iterator

from fc.drivers.lines import Line
from fc.drivers.wired_driver import IoPlan
from lc.site.network import Network
from lc.station.model import Station
from lc.station.wiring import wire
from protocol.devices import Device


def wiring_list(station: Station, network: Network | None) -> list[tuple[str, ...]]:
    """The first row holds the headings. Only a network file knows the wires."""
    rows: list[tuple[str, ...]] = [("Field controller", "Kind", "Device")]
    if not network:
        return rows + [(each.name, *device) for each in wire(station) for device in each.devices]
    rows[0] += ("Wire", "Way", "On", "Number", "Active")
    for each in wire(station):
        plan = network.io.get(each.name)
        rows += ((each.name, *device, *own) for device in each.devices for own in _wires(plan, device))
        for name in ("heartbeat", "track_power"):
            if plan and (output := getattr(plan, name)):
                rows.append((each.name, "", "", name, "out", *_place(plan, output.line, True)))
    return rows


def _wires(plan: IoPlan | None, device: Device) -> Iterator[tuple[str, ...]]:
    if not plan or device not in plan.devices:
        yield "", "", "emulated", "", ""
        return
    for name, output in plan.devices[device].outputs.items():
        yield name, "out", *_place(plan, output.line, True)
        if output.readback:
            yield f"{name} readback", "in", *_place(plan, output.readback)
    yield from ((name, "in", *_place(plan, line)) for name, line in plan.devices[device].inputs.items())
    if plan.devices[device].blind_throw_ms:
        yield "", "", "no detection", "", ""


def _place(plan: IoPlan, line: Line, is_output: bool = False) -> tuple[str, str, str]:
    bank = plan.banks[line.bank]
    where, active = bank.place(line.number, is_output) if hasattr(bank, "place") else (str(line.number), "")
    return bank.title.removeprefix("the "), where, active or ("high" if line.active_high else "low")
