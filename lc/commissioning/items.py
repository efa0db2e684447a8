"""A line of the check sheet (連動検査チェック表), and the ways in which its result is read."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from lc.console.verbs import Command
from lc.station.model import OPPOSITE
from lc.table.routes import Route
from lc.testbed.tester import AT_STOP, Tester

# A time may be this much longer than the table says, for the cycle and the tester's own steps. Never shorter.
LATE_S = 2.0


class Result(NamedTuple):
    passed: bool
    seen: str


@dataclass(frozen=True)
class Item:
    subject: str
    check: str
    condition: str
    action: str
    expected: str
    about: frozenset[str] = field(compare=False)  # the devices and routes whose relays it tries
    run: Callable[[Tester], Result] = field(compare=False)

    @property
    def id(self) -> str:
        return f"{self.subject} / {self.check} / {self.condition}"


class NotReadyError(Exception):
    """The station could not be brought to where the check starts."""


def must_clear(tester: Tester, route: Route) -> None:
    if not tester.clears(route):
        raise NotReadyError(f"signal {route.signal.name} did not clear for {route.id}")


def shows(tester: Tester, kind: str, name: str, wanted: Collection[str]) -> Result:
    return Result(tester.state(kind, name) in wanted, f"{name} {tester.state(kind, name)}")


def at_stop(tester: Tester, route: Route) -> Result:
    return shows(tester, "signal", route.signal.name, AT_STOP)


def moves(tester: Tester, lever: str) -> bool:
    """Tries a single throw, from whichever panel has the points."""
    lie, sections = tester.state("points", lever), tester.table.layout.lever_sections[lever]
    areas = (name for name, each in tester.table.station.equipment.areas.items() if set(each) & set(sections))
    local = any(tester.state("area", name) == "local" for name in areas)
    tester.command(Command("throw", lever, to=OPPOSITE.get(lie, "normal"), local=local))
    return tester.state("points", lever) != lie


def stays(tester: Tester, lever: str) -> Result:
    moved = moves(tester, lever)
    return Result(not moved, f"{lever} {'moved' if moved else 'stayed'}")


def freed_at(tester: Tester, lever: str) -> float | None:
    end = tester.now + tester.patience_s
    while (tried := tester.now) < end:
        if moves(tester, lever):
            return tried
    return None


def took(start: float, end: float | None, seconds: float, slack_s: float = 0.0) -> Result:
    if end is None:
        return Result(False, "never")
    # The start is an order or a track circuit, which the logic may see a hair earlier than the trace shows.
    return Result(seconds - 0.15 <= end - start <= seconds + LATE_S + slack_s, f"after {max(end - start, 0):.1f} s")
