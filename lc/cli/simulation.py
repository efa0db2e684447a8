"""Commands that run a station in virtual time."""

import contextlib
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import FAILED, AsJson, LogicFile, StationFile, note, table_and_logic, usage_error

if TYPE_CHECKING:
    from lc.monitor.events import Event


def sim(
    station: StationFile,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario file.", show_default=False)],
    as_json: AsJson = False,
    seed: Annotated[int | None, typer.Option(help="Seeds the faults and start-up.", show_default=False)] = None,
    logic_only: Annotated[bool, typer.Option("--logic-only", help="Leave out network and voting.")] = False,
    logic: LogicFile = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the fault report as JSON.")] = None,
    pcap: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the telegrams, for Wireshark.")] = None,
) -> None:
    """Run a scenario in virtual time, on the real channel and field-controller code.

    The safety rules judge the run. A breach or an unmet expectation is exit 1.

    Example: kubun sim config/stations/asahi.yaml config/scenarios/asahi.yaml
    """
    from lc import simulate
    from lc.channel.terminals import output_relays
    from lc.cli.trace import print_event
    from lc.files.document import read_text
    from lc.testbed.bench import is_bench_file, run_bench_file
    from lc.testbed.scenario_file import parse_scenario

    if pcap and logic_only:
        raise usage_error("--logic-only sends no telegrams to capture", "Leave it out, or --pcap.")
    table, equations = table_and_logic(station, logic)
    if is_bench_file(text := read_text(scenario), str(scenario)):
        outputs = output_relays(table.station, equations)
        run = run_bench_file(text, str(scenario), equations, table.station.presets.cycle_ms, outputs)
        for event in run.trace:
            print_event(event, as_json)
        conclude(run.failures, str(scenario), "Every expectation held.")
        return
    steps = parse_scenario(text, table, str(scenario))
    with pcap.open("wb") if pcap else contextlib.nullcontext() as capture:
        show = partial(print_event, as_json=as_json)
        outcome = simulate(table, steps, seed=seed, logic_only=logic_only, logic=equations, on_event=show, pcap=capture)
    if report:
        report.write_text(json.dumps({"format": 1, "faults": outcome.faults}, indent=1), encoding="utf-8")
    if outcome.faults and not as_json:
        from lc.cli.faults import print_report

        print_report(outcome.faults)
    conclude(outcome.failures, str(scenario))


def conclude(failures: Sequence["Event"], scenario: str, all_well: str = "") -> None:
    for event in failures:
        if event.kind == "unmet":
            note(f"{scenario}: {event.state}, at {event.t:g} s")
        else:
            note(f"safety breach at {event.t:g} s: {event.state}")
    if failures:
        raise typer.Exit(FAILED)
    note(all_well or "No safety rule was breached, and every expectation held.")
