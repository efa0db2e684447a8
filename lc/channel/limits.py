"""What one controller is not asked to run. A larger station can still be tabled, drawn, proved and simulated."""

from collections.abc import Iterator

from lc.files.problems import Problem
from lc.station.wiring import wire
from lc.table.table import Table

# `kubun bench largest` runs this many routes live. They need a longer telegram timeout, as a design check says.
MAX_ROUTES, MAX_DEVICES, MAX_CONTROLLERS = 4000, 6000, 600


def too_large(table: Table) -> Iterator[Problem]:
    wirings = wire(table.station)
    for count, most, what in (
        (len(table.routes), MAX_ROUTES, "routes"),
        (sum(len(each.devices) for each in wirings), MAX_DEVICES, "devices"),
        (len(wirings), MAX_CONTROLLERS, "field controllers"),
    ):
        if count > most:
            cause = f"it has {count:,} {what}, and one controller runs at most {most:,}"
            yield Problem(table.station.file, None, cause, "Divide it into stations, and join those with links.")
