"""The cases: small stations and scenarios, each of which stands for a kind of fault."""

from dataclasses import replace

from support import ROOT, Trace, table_of

from lc import load_scenario, simulate
from lc.cli.common import logic_of
from lc.testbed.scenario.steps import Expect

CASES = ROOT / "tests/cases"
RELEASED = ROOT / "tests/released"


def cases(group):
    return sorted(path.name for path in (CASES / group).iterdir())


def run_case(folder, logic_file=None, expectations=True, logic_only=True):
    table = table_of(CASES / folder / "station.yaml")
    scenario = load_scenario(CASES / folder / "scenario.yaml", table)
    steps = tuple(step for step in scenario.steps if expectations or not isinstance(step.action, Expect))
    logic = logic_of(table, logic_file)
    outcome = simulate(table, replace(scenario, steps=steps), logic=logic, logic_only=logic_only)
    return Trace(outcome.trace, outcome.failures)
