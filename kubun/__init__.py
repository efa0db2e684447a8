"""Kubun from Python: load a station, step a simulation of it, work a live one, check it and prove it.

These names are the whole public interface; docs/python.md shows them at work. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kubun.assurance import Proof, Rule, check, prove
    from kubun.live import LiveStation, connect
    from kubun.simulation import Simulation
    from lc import InputError, Table, load_line, load_scenario, load_station, simulate, table_data
    from lc.checking.report import Report
    from lc.console.events import Event
    from lc.runtime.errors import NoAnswerError

__all__ = [
    "Event",
    "InputError",
    "LiveStation",
    "NoAnswerError",
    "Proof",
    "Report",
    "Rule",
    "Simulation",
    "Table",
    "check",
    "connect",
    "load_line",
    "load_scenario",
    "load_station",
    "prove",
    "simulate",
    "table_data",
]

_HOMES = {
    **dict.fromkeys(("Proof", "Rule", "check", "prove"), "kubun.assurance"),
    **dict.fromkeys(("LiveStation", "connect"), "kubun.live"),
    "Simulation": "kubun.simulation",
    "Report": "lc.checking.report",
    "Event": "lc.console.events",
    "NoAnswerError": "lc.runtime.errors",
}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'kubun' has no attribute '{name}'")
        return getattr(import_module(_HOMES.get(name, "lc")), name)
