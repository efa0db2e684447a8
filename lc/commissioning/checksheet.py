"""The whole check sheet of a station, and running it."""

import multiprocessing
import signal
from collections.abc import Iterator

from lc.channel.engine import Engine
from lc.commissioning.device_items import crossing_items, points_items, transponder_items
from lc.commissioning.items import Item, NotReadyError, Result
from lc.commissioning.release_items import ReleaseItems
from lc.commissioning.route_items import RouteItems
from lc.logic.form import Logic
from lc.table.table import Table
from lc.testbed.tester import Tester

# Items are closures, so the workers inherit them by fork instead of being sent them.
_work: list[tuple[list[Item], Table, Engine]] = []


def items_of(table: Table) -> list[Item]:
    station = table.station
    items = [
        item for route in table.control for kind in (RouteItems, ReleaseItems) for item in kind(route, table).all()
    ]
    items += [item for lever in station.levers for item in points_items(lever, table)]
    items += [item for name in station.crossings for item in crossing_items(name, table)]
    return items + [item for each in station.transponders.values() for item in transponder_items(each, table)]


def try_alone(item: Item, table: Table, engine: Engine) -> Result:
    """On a newly commissioned station, under the eye of the judge."""
    tester = Tester(table, engine)
    try:
        result = item.run(tester)
    except NotReadyError as error:
        result = Result(False, f"could not start: {error}")
    return Result(False, f"{result.seen}; breach: {tester.breaches[0].state}") if tester.breaches else result


def _try_number(number: int) -> Result:
    items, table, engine = _work[0]
    return try_alone(items[number], table, engine)


def results(items: list[Item], table: Table, logic: Logic) -> Iterator[Result]:
    _work[:] = [(items, table, Engine(table.station, logic))]
    with multiprocessing.get_context("fork").Pool(None, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap(_try_number, range(len(items)), 8)
