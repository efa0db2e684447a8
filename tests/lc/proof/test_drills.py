import math
import pickle
from dataclasses import replace
from itertools import count

import pytest
from case_support import CASES
from logic_support import edited, rewritten
from support import ASAHI, ROOT, table_of

from lc import simulate
from lc.benchmark.line import line_text
from lc.channel.engine import Engine
from lc.logic import names as n
from lc.logic.evaluate import Machine
from lc.logic.form import Equation, all_of, any_of, no
from lc.logic.generate import generate_logic
from lc.proof import deadline, drills
from lc.proof.deadline import OutOfTimeError
from lc.proof.drill_plans import Planner
from lc.proof.drill_rig import LightRig
from lc.proof.drill_steps import Drill
from lc.proof.drills import DRILLS, Drills
from lc.testbed.campaign.random_station import random_station, station_text
from lc.testbed.scenario.loader import parse_scenario
from lc.testbed.tester import Tester

JUNCTION, CALL_ON = (
    CASES / "proof" / name / "station.yaml" for name in ("block-at-junction", "calling-on-one-section")
)
NOHARA, KOTOBUKI = ROOT / "config/lines/satoyama/nohara.yaml", ROOT / "config/stations/kotobuki.yaml"
LONG = pytest.mark.long
CHECK_IN = ASAHI.read_text() + "presets: {detection: check-in}"
PLAIN_LINE = """
format: 1
station: Plain
line_speed: 80
tracks:
  - {from: w, to: a, length: 900, section: 1T}
  - {from: a, to: b, length: 900, section: 2T}
  - {from: b, to: e, length: 900, section: 3T}
ends: {w: line, e: line}
direction_levers: {L: {end: e, control: automatic}}
signals:
  U: {kind: block, at: b, into: 2T}
  D: {kind: block, at: b, into: 3T}
"""
WITH_A_STARTER = PLAIN_LINE + "  S: {kind: starter, at: a, into: 2T}\n"
RING = """
format: 1
station: Ring
line_speed: 80
tracks:
  - {from: a, to: b, length: 900, section: 1T}
  - {from: b, to: c, length: 900, section: 2T}
  - {from: c, to: a, length: 900, section: 3T}
ends: {}
signals:
  A: {kind: home, at: a, into: 1T}
  B: {kind: home, at: b, into: 2T}
presets: {routes: {A-B: {overlap_route: B-A}, B-A: {overlap_route: A-B}}}
"""


def findings(station, logic=None, only=None):
    table = table_of(station)
    worked = Drills(table, logic or generate_logic(table))
    return [each for route in table.control if only in (None, route.id) for each in worked.work(route, math.inf)]


def rewired(station, relay, expr):
    logic = generate_logic(table_of(station))
    assert relay in logic.meanings
    return replace(logic, equations=tuple(Equation(name, expr if name == relay else e) for name, e in logic.equations))


def never_granted(station, route):
    return rewired(station, n.granted(route), False)


def deaf_to_cancelling(station, route):
    return rewired(station, n.cancelled(route), False)


def held_after_cancelling(station, route):
    return rewired(station, n.approach_freed(route), False)


def held_after_a_train(station, route):
    relay = n.released(route, table_of(station).routes[route].sections[-1])
    return rewired(station, relay, all_of(no(n.granted(route)), any_of(relay, n.START, n.approach_freed(route))))


@pytest.fixture
def no_tester(monkeypatch):
    monkeypatch.setattr(drills, "HurriedTester", None)


@pytest.mark.parametrize(
    "station",
    [ASAHI, JUNCTION, CALL_ON, NOHARA, CHECK_IN, WITH_A_STARTER],
    ids=["asahi", "block at junction", "call on", "through line", "check-in", "line turned by a starter"],
)
def test_generated_logic_passes_on_the_light_rig_alone(station, no_tester):
    assert findings(station) == []


@pytest.mark.long
@pytest.mark.parametrize("seed", [3, 23, 25, 53, 63, 71, 90, 120])
def test_random_stations_pass(seed, no_tester):
    assert findings(station_text(random_station(seed))) == []


@pytest.mark.parametrize(
    ("station", "route", "fault", "rule", "words"),
    [
        pytest.param(ASAHI, "1R-3R", never_granted, "clears", "does not clear", marks=LONG),
        (ASAHI, "1R-3R", deaf_to_cancelling, "releases", "stays clear"),
        pytest.param(
            ASAHI, "1R-3R", held_after_cancelling, "releases", "cancelled, and it is still locked", marks=LONG
        ),
        pytest.param(ASAHI, "1R-3R", held_after_a_train, "releases", "a train has passed", marks=LONG),
        (CALL_ON, "XZ-x", never_granted, "clears", "does not clear"),
        (CALL_ON, "XZ-x", held_after_cancelling, "releases", "cancelled, and it is still locked"),
        (CALL_ON, "XZ-x", held_after_a_train, "releases", "a train has passed"),
    ],
)
def test_logic_that_does_nothing_is_refuted_by_a_story_that_replays(station, route, fault, rule, words):
    table, logic = table_of(station), fault(station, route)
    (found,) = findings(station, logic, route)
    assert (found.rule, found.route) == (rule, route) and words in found.story.wrong
    assert pickle.loads(pickle.dumps(found)) == found
    scenario = parse_scenario(found.story.scenario, table)
    assert "unmet" in {each.kind for each in simulate(table, scenario, logic=logic, logic_only=True).failures}


def test_a_line_that_nothing_turns_cannot_be_set_up():
    found = findings(PLAIN_LINE)
    assert [(each.rule, each.route, each.story) for each in found] == [(rule, "D-e", None) for rule in DRILLS]
    assert "single line L" in found[0].why


def test_routes_that_are_each_the_overlap_of_the_other_cannot_be_set_up():
    found = findings(RING)
    assert len(found) == 4 and all(not each.story and "overlap route" in each.why for each in found)


def test_logic_that_spoils_the_setting_up_is_refuted():
    (found,) = findings(WITH_A_STARTER, never_granted(WITH_A_STARTER, "S-D"), "D-e")
    assert found.rule == "clears" and found.story


def test_no_relay_inside_the_logic_is_looked_at():
    logic, outputs = generate_logic(table_of(ASAHI)), (".HR", ".DR", ".NWR", ".RWR", ".XR", ".ATSR")
    names = {name: name if name.endswith(outputs) else f"r{i}" for i, (name, _) in enumerate(logic.equations)}
    rows = tuple(Equation(names[name], rewritten(e, lambda x: names.get(x, x))) for name, e in logic.equations)
    assert findings(ASAHI, replace(logic, equations=rows)) == []


def test_the_tester_decides_where_the_light_rig_fails(monkeypatch):
    monkeypatch.setattr(LightRig, "occupy", lambda self, section: None)
    assert findings(CALL_ON, only="XZ-x") == []


@pytest.mark.parametrize("ticks", [-1, 5, 200], ids=["at once", "on the light rig", "with the tester"])
def test_the_deadline_stops_a_drill(ticks, monkeypatch):
    table, clock = table_of(ASAHI), count()
    worked = Drills(table, edited(ASAHI, "1R-3R.SET", False))
    monkeypatch.setattr(deadline, "monotonic", lambda: next(clock))
    with pytest.raises(OutOfTimeError):
        worked.work(table.routes["1R-3R"], ticks)
    assert next(clock) == ticks + 2


class Watched:
    """Notes the time and every relay after each thing that a drill does."""

    def __init__(self, hands, relays):
        self.hands, self.relays, self.seen = hands, relays, []

    def __getattr__(self, name):
        self.seen.append((name, round(self.hands.now, 3), bytes(self.relays(self.hands).values)))
        return getattr(self.hands, name)


@pytest.mark.parametrize("station", [JUNCTION, *(pytest.param(each, marks=LONG) for each in (NOHARA, ASAHI, KOTOBUKI))])
def test_the_light_rig_keeps_step_with_a_tester(station):
    table = table_of(station)
    engine, planner = Engine(table.station, generate_logic(table)), Planner(table)
    rig = LightRig(table, engine)
    for route in table.control:
        light = Watched(rig.fresh(math.inf), lambda hands: hands._relays)
        full = Watched(Tester(table, engine), lambda hands: hands._simulation.rig._memory.relays)
        for hands in (light, full):
            Drill(hands, planner, planner.plans(route)[0]).with_a_train()
        assert light.seen == full.seen


@pytest.mark.long
def test_a_drill_is_no_more_work_on_a_longer_line(monkeypatch):
    changes, advance, work = [], Machine.advance, []
    monkeypatch.setattr(Machine, "advance", lambda *args: changes.append(advance(*args)) or changes[-1])
    for stations in (3, 5):
        table = table_of(line_text(stations))
        worked = Drills(table, generate_logic(table))
        changes.clear()
        assert worked.work(table.from_signal["1WH"][1], math.inf) == []
        work.append((len(changes), sum(map(len, changes))))
    assert work[0] == work[1] and work[0][0] < 100
