"""A scenario in virtual time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, BinaryIO

from lc.channel.engine import Engine
from lc.files.problems import Problems
from lc.logic.form import Logic
from lc.logic.generate import generate_logic
from lc.monitor.events import Event
from lc.monitor.orders import Order
from lc.table.table import Table
from lc.testbed import scenario as s
from lc.testbed.faults import Fault
from lc.testbed.logic_only import LogicOnlyStation
from lc.testbed.pcap import Capture
from lc.testbed.report import Report
from lc.testbed.run import Run
from lc.testbed.virtual import VirtualStation


@dataclass(frozen=True)
class Outcome:
    """`trace` is empty if the events went to `on_event`. `failures` are its breaches and unmet expectations."""

    trace: list[Event]
    failures: list[Event]
    faults: list[dict[str, Any]]  # what came of each injected fault


class Simulation:
    def __init__(
        self,
        table: Table,
        engine: Engine,
        scenario: s.Scenario,
        on_event: Callable[[Event], None],
        seed: int | None = None,
        logic_only: bool = False,
    ) -> None:
        def seen(event: Event) -> None:
            self.report.see(event, self.rig.view.alarms)
            on_event(event)

        self.report = Report(table.station.presets)
        self.run = Run(table, seen)
        self.run.masked = scenario.masked
        self.rig: VirtualStation | LogicOnlyStation
        if logic_only:
            _refuse_network_steps(scenario)
            self.rig = LogicOnlyStation(table, engine, self.run.emit)
        else:
            seed = scenario.seed if seed is None else seed
            self.rig = VirtualStation(table, engine, scenario.profile, seed, self.run.emit)
            self.rig.injector.recording = any(getattr(step.action, "kind", "") == "replay" for step in scenario.steps)
        self.origin = self._commission(table)
        self.run.begin(self.rig, self.origin)
        self.run.schedule(scenario.steps, self.origin)

    def _commission(self, table: Table) -> int:
        """Before 0 s the units start, are commissioned, and let their timers and barriers settle."""
        presets = table.station.presets
        started = 8 * presets.timeout_ms
        self.rig.run_until(started)
        self.rig.give(Order("commission", "", lambda order, now: None), started)
        settled_s = max(presets.clear_delay_s, presets.worst_reaction_s) + 2 + 12 * presets.cycle_s
        origin = started + 1000 * round(settled_s)
        self.rig.run_until(origin)
        return origin

    def faults(self) -> list[dict[str, Any]]:
        return [self.report.row(tally, self.origin) for tally in self.rig.tallies]

    def run_until(self, seconds: float) -> None:
        end = self.origin + round(1000 * seconds)
        while True:
            # The judge may set itself a deadline while the rig runs, so never run far.
            now = max(min(self.run.deadline, self.rig.now + 1000, end), self.rig.now)
            self.rig.run_until(now)
            self.run.advance(now)
            if now >= end:
                return


def simulate(
    table: Table,
    scenario: s.Scenario,
    *,
    seed: int | None = None,
    logic_only: bool = False,
    logic: Logic | None = None,
    on_event: Callable[[Event], None] | None = None,
    pcap: BinaryIO | None = None,
) -> Outcome:
    """Run a scenario on a newly commissioned station, judged by the safety rules."""
    trace: list[Event] = []
    engine = Engine(table.station, logic or generate_logic(table))
    simulation = Simulation(table, engine, scenario, on_event or trace.append, seed, logic_only)
    if pcap and isinstance(simulation.rig, VirtualStation):
        capture, origin = Capture(pcap), simulation.origin
        simulation.rig.tap = lambda source, to, network, data, now: capture.record(
            source, to, network, data, now - origin
        )
    simulation.run_until(scenario.until)
    return Outcome(trace, simulation.run.failures, simulation.faults())


def _refuse_network_steps(scenario: s.Scenario) -> None:
    problems = Problems(scenario.file)
    for step in scenario.steps:
        action = step.action
        about_units = isinstance(action, s.Expect) and action.kind in ("channel", "field_controller")
        if about_units or isinstance(action, s.Power | Fault):
            problems.add(step.line, "this step needs the network and the channels", "Run without --logic-only.")
    problems.raise_any()
