"""The design check that a station is not too large for its telegram timeout."""

import math
from collections.abc import Iterator

from lc.table.checks.caution import Caution
from lc.table.table import Table

# A cycle in which the whole station changes, as at commissioning, must end within the timeout. This is what one
# host with two cores manages for all three channels, with some to spare.
ROUTES_A_SECOND = 2048


def size(table: Table) -> Iterator[Caution]:
    station, routes = table.station, len(table.routes)
    needs_s, has_s = math.ceil(10 * routes / ROUTES_A_SECOND) / 10, station.presets.telegram_timeout_s
    if needs_s > has_s:
        cause = (
            f"with {routes:,} routes, the channels may lose the vote in a cycle in which everything changes: "
            f"the telegram timeout needs {needs_s:g} s, has {has_s:g} s"
        )
        remedy = "Lengthen the presets 'telegram_timeout' and 'cycle' alike, or divide it into linked stations."
        yield Caution("size", station.name, station.lines.get(("preset", "telegram_timeout")), cause, remedy)
