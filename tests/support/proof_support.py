"""Proving, and replaying what was refuted."""

from support import ROOT, table_of

from lc import simulate
from lc.logic.generate import generate_logic
from lc.proof.prover import Prover
from lc.testbed.rigs.equation_bench import is_bench_file, run_bench_file
from lc.testbed.scenario.loader import parse_scenario

KOTOBUKI, TEMPLATE = ROOT / "config/stations/kotobuki.yaml", ROOT / "config/template.yaml"
KAWABE, NOHARA = (ROOT / f"config/lines/satoyama/{name}.yaml" for name in ("kawabe", "nohara"))


def verdicts(station, logic=None, seconds=600, only=None):
    table = table_of(station)
    return Prover(table, logic or generate_logic(table), seconds).verdicts(only)


def first_refuted(station, logic, rule=None):
    found = verdicts(station, logic, only=rule)
    return next(each for each in found if each.result == "refuted" and rule in (None, each.rule))


def replayed(station, story, logic):
    table = table_of(station)
    if is_bench_file(story.scenario, "s"):
        return run_bench_file(story.scenario, "s", logic, table.station.presets.cycle_ms, ()).failures
    return simulate(table, parse_scenario(story.scenario, table), logic=logic, logic_only=True).failures
