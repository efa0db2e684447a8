"""Every case comes out right, and no shipped scenario raises a false alarm."""

from dataclasses import replace

import pytest
from case_support import cases, run_case
from line_support import SATOYAMA
from support import ROOT, long

from lc import load_line, load_scenario, simulate
from lc.testbed.simulate import needs_the_network


@pytest.mark.parametrize("logic_only", [True, long(False)], ids=["logic", "voted"])
@pytest.mark.parametrize("case", cases("behaviour"))
def test_each_behaviour_case_holds(case, logic_only):
    trace = run_case(f"behaviour/{case}", logic_only=logic_only)
    alarms = [event.id for event in trace.events if event.kind == "alarm"]
    assert trace.failures == [] and alarms == ALARMS.get(case, [])


# In each of these a train passes that signal at stop.
ALARMS = {"passed-at-stop": ["H"], "overrun-crossing-open": ["S"], "short-approach": ["1R"]}

CONFIG = ROOT / "config"
SHIPPED = {
    **{path: CONFIG / "stations" / path.name for path in (CONFIG / "scenarios").glob("*.yaml")},
    **dict.fromkeys((CONFIG / "scenarios/kotobuki").iterdir(), CONFIG / "stations/kotobuki.yaml"),
    CONFIG / "lines/satoyama/timetable.yaml": SATOYAMA,
}
# These scenarios make something go wrong on purpose, and each alarm says just that.
MEANT = {
    "11-safety-siding": ["passed signal 3R at stop", "EM has tripped"],
    "aspects": ["a lamp of signal 1R has failed"],
    "ats-speed-check": ["passed signal 2R at stop"],
    "crossing": ["obstacle detector K1 has tripped"],
}


@pytest.mark.parametrize(
    "scenario",
    [long(each) if each.stem in ("midorino", "ring") else each for each in sorted(SHIPPED)],
    ids=lambda path: path.stem,
)
@pytest.mark.one_in(5)
def test_a_shipped_scenario_runs_clean_with_no_false_alarm(scenario):
    line = load_line(SHIPPED[scenario])
    whole = load_scenario(scenario, line)
    steps = (step for step in whole.steps if not needs_the_network(step) and getattr(step.action, "kind", "") != "link")
    outcome = simulate(line, replace(whole, steps=tuple(steps)), logic_only=True)
    alarms = [event.state for event in outcome.trace if event.kind == "alarm"]
    meant = MEANT.get(scenario.stem, [])
    assert outcome.failures == [] and len(alarms) == len(meant), alarms
    assert all(words in alarm for words, alarm in zip(meant, alarms, strict=True))
