"""Commands that run a station in virtual time."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import FAILED, AsJson, StationFile, note

if TYPE_CHECKING:
    from lc.monitor.events import Event


def sim(
    station: StationFile,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file.", show_default=False)],
    as_json: AsJson = False,
    seed: Annotated[int | None, typer.Option(help="Seeds the faults and start-up.", show_default=False)] = None,
    logic_only: Annotated[bool, typer.Option("--logic-only", help="Leave out network and voting.")] = False,
    logic: Annotated[Path | None, typer.Option(metavar="FILE", help="Run these equations instead.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the fault report as JSON.")] = None,
) -> None:
    """Run a scenario in virtual time, on the real channel and field-controller code.

    The safety rules judge the run. A breach or an unmet expectation is exit 1.

    Example: kubun sim config/stations/asahi.yaml config/scenarios/asahi.yaml
    """
    from lc import Table, load_scenario, load_station, simulate
    from lc.channel.terminals import output_relays
    from lc.cli.trace import print_event
    from lc.logic.files import load_logic
    from lc.logic.generate import generate_logic

    table = Table(load_station(station))
    steps = load_scenario(scenario, table)
    equations = generate_logic(table)
    if logic:
        equations = load_logic(logic, equations, output_relays(table.station, equations))
    outcome = simulate(
        table, steps, seed=seed, logic_only=logic_only, logic=equations, on_event=lambda e: print_event(e, as_json)
    )
    if report:
        report.write_text(json.dumps({"format": 1, "faults": outcome.faults}, indent=1), encoding="utf-8")
    if outcome.faults and not as_json:
        from lc.cli.faults import print_report

        print_report(outcome.faults)
    conclude(outcome.failures, str(scenario))


def conclude(failures: Sequence["Event"], scenario: str) -> None:
    for event in failures:
        if event.kind == "unmet":
            note(f"{scenario}: {event.state}, at {event.t:g} s")
        else:
            note(f"safety breach at {event.t:g} s: {event.state}")
    if failures:
        raise typer.Exit(FAILED)
    note("No safety rule was breached, and every expectation held.")
