"""What a healthy field tells the logic: at rest, and in answer to its outputs."""

from lc.logic import names as n
from lc.logic.device_relays import input_relays
from lc.station.model import Station
from lc.table.table import Table
from protocol.devices import LINK_WORDS, REPORTED, Device, traits


def up_at_rest(table: Table) -> set[str]:
    """The inputs that are up with all clear, all points normal and all signals at stop."""
    station = table.station
    all_is_well = [word for word in LINK_WORDS if word not in ("ASKS", "GIVES", "THROUGH")]
    devices = (Device(kind, name) for kind, names in station.devices.items() for name in names)
    bits = ((device.kind, *each) for device in devices for each in input_relays(device, station).items())
    return {
        *(relay for kind, bit, relay in bits if bit & (traits(kind).reading_at_rest | REPORTED)),
        *map(n.link_reported, table.links),
        *(n.heard(name, word) for name in table.links for word in all_is_well),
    }


def answers(station: Station) -> dict[str, tuple[str, bool]]:
    """Inputs that follow an output: the output, and whether they follow it inverted."""
    found = {n.barriers_down(name): (n.road_open(name), True) for name in station.crossings}
    for name, signal in station.signals.items():
        found |= {n.shows_proceed(name): (n.proceed(name), False), n.shows_no_proceed(name): (n.proceed(name), True)}
        found |= {n.shows_at_least(name, each): (n.at_least(name, each), False) for each in signal.aspects[2:]}
    return found | {n.heard(name, "GIVES"): (n.told(name, "ASKS"), False) for name in station.lineside.links}
