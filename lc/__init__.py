"""The logic controller (論理制御装置). These names are public, and the package `kubun` offers them with the rest.

Start reading at `station`, `table` and `logic`; docs/development.md has a map of all the rooms.
The names are imported on first use, so that a field controller's process loads only what it runs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lc.files.problems import InputError
    from lc.station.loader import load_station
    from lc.table.line import load_line
    from lc.table.render import table_data
    from lc.table.table import Table
    from lc.testbed.scenario.loader import load_scenario
    from lc.testbed.simulate import simulate

__all__ = ["InputError", "Table", "load_line", "load_scenario", "load_station", "simulate", "table_data"]

_HOMES = {
    "InputError": "lc.files.problems",
    "Table": "lc.table.table",
    "load_line": "lc.table.line",
    "load_scenario": "lc.testbed.scenario.loader",
    "load_station": "lc.station.loader",
    "simulate": "lc.testbed.simulate",
    "table_data": "lc.table.render",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lc' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)
