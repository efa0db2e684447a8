"""A station in virtual time, that a program works step by step."""

from collections.abc import Mapping
from typing import Self

from kubun._arguments import AnyStation, File, bad, keys_of, line_of, seconds_of, state_in
from lc.console.events import Event
from lc.faults.keys import SEED
from lc.files.document import path_of
from lc.logic.files import logic_of
from lc.testbed import simulate
from lc.testbed.scenario.loader import load_scenario, read_step
from lc.testbed.scenario.steps import Expect, Scenario


class Simulation:
    """It starts at 0 s, newly commissioned, and is watched by the judge.

    A `scenario` is played beside what the program does, and gives the network. `logic` is a file of edited equations.
    """

    def __init__(
        self,
        station: AnyStation,
        seed: int | None = None,
        logic_only: bool = False,
        *,
        scenario: Scenario | File | Mapping[str, object] | None = None,
        logic: File | None = None,
    ) -> None:
        self.trace: list[Event] = []
        """The events so far. `pandas.DataFrame(run.trace)` has the columns t, kind, id and state."""
        self._line = line = line_of(station)
        if seed is not None and not (isinstance(seed, int) and SEED.low <= seed <= SEED.high):
            raise bad(f"{seed!r} is no seed", "Give a whole number from 0.")
        if logic and not line.is_one_station:
            raise bad("'logic' is for one station", "Give a station file.")
        if not isinstance(scenario, Scenario):
            scenario = Scenario(0, ()) if scenario is None else load_scenario(scenario, line)
        engines = simulate.engines_of(line, logic_of(line.tables[""], path_of(logic)) if logic else None)
        self._simulation = simulate.Simulation(line, engines, scenario, self.trace.append, seed, logic_only)
        self._expected_at = [each.at for each in scenario.steps if isinstance(each.action, Expect)]
        self._has_run = False
        self._profile, self._now = scenario.profile, 0.0

    def __enter__(self) -> Self:
        """So that it can stand where `connect` does."""
        return self

    def __exit__(self, *_: object) -> None:
        pass

    @property
    def now(self) -> float:
        """Seconds since the start."""
        return round(self._now, 3)

    @property
    def failures(self) -> list[Event]:
        """The breaches of safety rules, and the expectations that were not met."""
        return list(self._simulation.run.failures)

    @property
    def untried(self) -> int:
        """How many of the scenario's expectations are still to come."""
        return sum(at > self.now or not self._has_run for at in self._expected_at)

    def run(self, seconds: float) -> None:
        """So many seconds more."""
        self._now += seconds_of(seconds)
        self._simulation.run_until(self._now)
        self._has_run = True

    def do(self, step: Mapping[str, object] | None = None, /, **keys: object) -> None:
        """Any scenario step, without `at`. A refusal is no error, and shows in the trace once time has run."""
        trains = self._simulation.run.arrivals.values()
        self._simulation.do(read_step(keys_of(step, keys), self._line, self._profile, trains))

    def state(self, kind: str, name: str) -> str:
        """As in the trace."""
        return state_in(self._simulation.run.states, kind, name)
