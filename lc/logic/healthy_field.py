"""What a healthy field tells the logic: at rest, and in answer to its outputs."""

from lc.logic import names as n
from lc.station.model import NORMAL, Station
from lc.table.table import Table
from protocol.devices import LINK_WORDS


def up_at_rest(table: Table) -> set[str]:
    """The inputs that are up with all clear, all points normal and all signals at stop."""
    station = table.station
    all_is_well = [word for word in LINK_WORDS if word not in ("ASKS", "GIVES", "THROUGH")]
    owned = (
        (station.sections, (n.tr, n.reported, n.watched)),
        (station.levers, (n.points_reported, lambda lever: n.detected(lever, NORMAL))),
        (station.signals, (n.signal_reported, n.lit, n.lamps_good, n.shows_no_proceed)),
        (station.crossings, (n.crossing_reported, n.crossing_healthy)),
        (station.equipment.detectors, (n.detector_normal, n.detector_reported)),
    )
    return {
        *(relay(name) for names, relays in owned for name in names for relay in relays),
        *map(n.display_good, table.displays),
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
