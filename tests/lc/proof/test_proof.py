import json
import random
import shlex
from dataclasses import replace

import pytest
from case_support import CASES, cases
from logic_support import edited, retimed, rewritten
from proof_support import KOTOBUKI, NOHARA, TEMPLATE, first_refuted, replayed, verdicts
from support import ASAHI, JUNCTION, ROOT, SAKURADAI, kubun, line, shared, table_of

from lc.assurance.formal import both_ends
from lc.assurance.formal.gates import Gates, no
from lc.assurance.formal.limits import unproved
from lc.assurance.formal.rules import HAZARDS
from lc.logic.evaluate import Machine
from lc.logic.files import logic_json
from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import up_at_rest
from lc.proof import invariants, prover
from lc.proof.claims import Claim
from lc.proof.drills import DRILLS
from lc.proof.model import Model
from lc.proof.pdr import Reachability
from lc.proof.prover import Prover
from lc.proof.real_time import RealTime
from lc.site.proof_record import ProofRecords
from lc.station.model import Presets
from lc.testbed.campaign.random_station import random_station, sound_table


@pytest.mark.parametrize(
    "station", [ASAHI, SAKURADAI, KOTOBUKI, JUNCTION, "ts2/drain.yaml", "ts2/gretz.yaml"], ids=lambda s: str(s)[-12:]
)
@pytest.mark.one_in(6)
def test_generated_logic_is_proved(station):
    found = list(verdicts(shared(station) if isinstance(station, str) else station))
    assert {each.result for each in found} == {"proved"} and {each.rule for each in found} >= {*HAZARDS, *DRILLS}


INPUTS = [name for name in generate_logic(table_of(ASAHI)).inputs if name.endswith((".TR", ".NKR", ".RKR"))]


@pytest.mark.parametrize(
    ("name", "level"), [(name, up) for name in INPUTS for up in (True, False)[: 1 + ("K" in name)]]
)
@pytest.mark.one_in(8)
def test_logic_that_ignores_a_track_circuit_or_a_contact_is_refuted_by_a_story_that_replays(name, level):
    logic = edited(ASAHI, name, level)
    story = first_refuted(ASAHI, logic).story
    assert replayed(ASAHI, story, logic) and not replayed(ASAHI, story, generate_logic(table_of(ASAHI)))


RING = ROOT / "config/stations/ring.yaml"
NO_OVERLAPS = ASAHI.read_text() + "presets: {overlap: 0}"


@pytest.mark.parametrize(
    ("station", "logic", "rule"),
    [
        (NO_OVERLAPS, lambda s: edited(s, "1T.FREE", True, ".GR"), "conflict"),
        (ASAHI, lambda s: edited(s, "21T.FREE", True), "locked"),
        (ASAHI, lambda s: edited(s, "21T.TPR", True, "WR"), "occupied"),
        (ASAHI, lambda s: edited(s, "22T>1T.SQR", True, "GONE"), "ahead"),
        (ASAHI, lambda s: retimed(s, "1R-2R.MSLR", 89.5), "approach"),
        (ASAHI, lambda s: retimed(s, "6L-5L.ETR", 100), "ahead"),
        (ASAHI, lambda s: edited(s, "1R.AR", True, "QR"), "approach"),
        (ASAHI, lambda s: edited(s, "2R.HKR", True, "1R.DR"), "aspect"),
        (ASAHI, lambda s: edited(s, "1R.HR", True, "ATSR"), "transponder"),
        (ASAHI, lambda s: retimed(s, "WAITED", 60), "restart"),
        (ASAHI, lambda s: retimed(s, "6L-5L.OSR", 10), "ahead"),
        (ASAHI, lambda s: retimed(s, "21T.TPR", 0), "occupied"),
        (ASAHI, lambda s: edited(s, "1R-2R.MSLR", Or(("1R-2R.MSLR", Not("21T.TPR"))), "ASR"), "approach"),
        (ASAHI, lambda s: edited(s, "6L-5L.ERR", Not("6L-5L.TSSLR"), "ETR"), "ahead"),
        (ASAHI, lambda s: edited(s, "1R.HKR", True, "ATSR"), "transponder"),
        (ASAHI, lambda s: edited(s, "K1.XOR", True, "ZR"), "protection"),
        (ASAHI, lambda s: edited(s, "1R.NPR", True, "ASR"), "approach"),
        (ASAHI, lambda s: edited(s, "21T.TVR", True, "ASR"), "approach"),
        (ASAHI, lambda s: retimed(s, "1R-2R.QR", 5), "approach"),
        (ASAHI, lambda s: edited(s, "1R.SHR", True, "ZR"), "hold"),
        (ASAHI, lambda s: edited(s, "21.WHR", True, "WLR"), "hold"),
        (KOTOBUKI, lambda s: edited(s, "West.MAYOUTBOUND", True), "lever"),
        (KOTOBUKI, lambda s: edited(s, "Yard.CCR", True, "GR"), "lever"),
        (KOTOBUKI, lambda s: retimed(s, "RSR", 1), "delay"),
        (RING, lambda s: edited(s, "2T.TERR", Or(("2T.TERR", Not("2T.TPR"))), "2T.CHR"), "check-in"),
        (RING, lambda s: edited(s, "B2.HKR", True, "CABR"), "cab"),
        (KOTOBUKI, lambda s: edited(s, "2R-check.ARR", False, "ATSR"), "transponder"),
        (ASAHI, lambda s: edited(s, "1R-3R.SET", False), "clears"),
        (ASAHI, lambda s: edited(s, "1R-3R.ASR", False), "releases"),
        (KOTOBUKI, lambda s: retimed(s, "3R-start.ARM", 41), "transponder"),
        (KOTOBUKI, lambda s: edited(s, "22.NDR", True, "2R-east.ZR"), "protection"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.one_in(16)
def test_each_rule_can_be_refuted(station, logic, rule):
    logic = logic(station)
    assert replayed(station, first_refuted(station, logic, rule).story, logic)


@pytest.mark.long
def test_the_story_has_nothing_in_it_that_is_not_needed():
    story = first_refuted(ASAHI, edited(ASAHI, "1R.AR", True, "1R-2R.QR"), "approach").story
    assert story.scenario.count("{at:") == 4 and "cancel: 1R-2R" in story.scenario and "occupy: WT" in story.scenario


def renamed(logic):
    outputs = (".HR", ".DR", ".NWR", ".RWR", ".XR", ".ATSR")
    names = {name: name if name.endswith(outputs) else f"r{i}" for i, (name, _) in enumerate(logic.equations)}
    rows = (Equation(names[name], rewritten(e, lambda x: names.get(x, x))) for name, e in logic.equations)
    return replace(logic, equations=tuple(rows))


@pytest.mark.parametrize(
    "logic",
    [
        lambda: renamed(generate_logic(table_of(ASAHI))),
        lambda: edited(
            ASAHI, lambda expr: isinstance(expr, Delay), lambda expr: replace(expr, seconds=1.4 * expr.seconds)
        ),
        lambda: edited(ASAHI, "1R-2R.ZR", And((Not(Not("1R-2R.ZR")), Delay("1R-2R.ZR", 3), "2T.TR")), "1R.HR"),
    ],
    ids=["renamed", "slower in everything", "stricter"],
)
def test_other_logic_that_is_safe_is_proved_on_its_merits(logic):
    equations = logic()
    proof = prover.Prover(table_of(ASAHI), equations, 600)
    assert {each.result for each in proof.verdicts()} == {"proved"}
    is_slower = Delay("21T.TR", 2.8) in dict(equations.equations).values()
    assert ["after 2.8 s, not 2 s" in each for each in proof.remarks] == [True] * is_slower


def test_the_proof_does_not_rest_on_the_candidates(monkeypatch):
    station = line(
        ["w a 900 W", "a b 300 M", "b e 900 E"], "{1R: {kind: home, at: a, into: M}, 2L: {kind: home, at: b, into: M}}"
    )
    monkeypatch.setattr(invariants, "candidates", lambda model: [Claim((no(wire),)) for wire in model.gates.latches])
    assert {each.result for each in verdicts(station)} == {"proved"}


def test_with_no_time_nothing_is_called_proved():
    assert {each.result for each in verdicts(TEMPLATE, seconds=0) if each.rule == "conflict"} == {"undecided"}


@pytest.mark.parametrize("station", [ASAHI, KOTOBUKI], ids=["asahi", "kotobuki"])
@pytest.mark.one_in(2)
def test_the_circuit_with_real_timers_is_the_logic_that_runs(station):
    quick = "presets:\n  approach_release: 1\n  emergency_release: 2\n  clear_delay: 0.3\n"
    text = station.read_text()
    table = table_of(text.replace("presets:\n", quick) if "presets:" in text else text + quick)
    logic, rng = generate_logic(table), random.Random(1)
    model, machine = Model(table, logic), Machine(logic, 100)
    circuit, state, at_rest = RealTime(model), machine.empty(), up_at_rest(table)
    up, seen = {*at_rest, "station.COMMISSION"}, set()
    for _ in range(500):
        values = circuit.step([*(model.inputs[name] for name in up), *[model.clock.mark] * (rng.random() < 0.05)])
        state = machine.step(state, [(machine.slots[name], values[model.wires[name]]) for name in logic.inputs])
        assert [values[model.wires[name]] for name in machine.slots] == [
            state.values[s] for s in machine.slots.values()
        ]
        assert not any(values[case.broken] for case in model.rules.cases)
        seen |= {name.rpartition(".")[2] for name, slot in machine.slots.items() if state.values[slot]}
        up = {name for name in logic.inputs if rng.random() < (0.995 if name in at_rest else 0.01)}
    assert {"HR", "MSLR", "RWR", "TPR"} <= seen


@pytest.mark.long
def test_the_command_tells_the_story_and_sim_replays_it(tmp_path):
    (tmp_path / "l.json").write_text(logic_json(edited(ASAHI, "21T.TPR", True, "ZR")))
    done = kubun("prove", ASAHI, "--logic", "l.json", "--json", cwd=tmp_path)
    rule = next(each for each in json.loads(done.stdout)["rules"] if each["rule"] == "path")
    assert (done.returncode, rule["result"]) == (1, "refuted") and "while 21T is occupied" in rule["why"]
    assert "section 21T is occupied" in [each["words"] for each in rule["story"]]
    replay = kubun(*shlex.split(rule["replay"])[1:], cwd=tmp_path)
    assert replay.returncode == 1 and "safety breach" in replay.stderr
    said = kubun("prove", TEMPLATE).stdout
    assert said.endswith("My station: 19 proved.\n") and "may miss it for 60 s" in " ".join(said.split())


def test_what_is_not_proved_is_said_only_of_a_station_that_uses_it():
    said = [" ".join(unproved(table_of(each).station)) for each in (ASAHI, KOTOBUKI, NOHARA)]
    assert ["indicator" in each for each in said] == [False, True, False]
    assert ["timed crossing" in each for each in said] == [False, False, True]


@pytest.mark.long
@pytest.mark.parametrize("case", cases("proof"))
def test_sound_stations_are_proved(case):
    assert kubun("prove", CASES / "proof" / case / "station.yaml").returncode == 0


@pytest.mark.long
@pytest.mark.parametrize("seed", [0, 4, 63, 90, 163])
def test_random_stations_are_proved(seed):
    table = sound_table(random_station(seed))
    assert {each.result for each in Prover(table, generate_logic(table), 600).verdicts()} == {"proved"}


def test_when_the_time_is_up_nothing_more_is_started(monkeypatch):
    monkeypatch.setattr(prover, "Model", None)
    monkeypatch.setattr(prover, "Drills", None)
    assert {(each.result, each.why) for each in verdicts(ASAHI, seconds=0)} == {("undecided", "the time ran out")}


@pytest.mark.long
def test_a_drill_that_cannot_be_set_up_is_said_to_be_so_and_refutes_nothing():
    table = sound_table(random_station(318))
    found = {
        each.rule: each for each in Prover(table, generate_logic(table), 600).verdicts() if each.result != "proved"
    }
    assert {rule: each.result for rule, each in found.items()} == {"clears": "untried", "releases": "untried"}
    assert "B5-B7" in found["clears"].why


@pytest.mark.long
def test_a_line_is_proved_station_by_station_and_at_each_single_line():
    done = kubun("prove", ROOT / "config/lines/satoyama.yaml", "--json")
    report = json.loads(done.stdout)
    assert done.returncode == 0 and [each["station"] for each in report["stations"]] == ["Kawabe", "Nohara", "Yamate"]
    assert [(each["rule"], each["cases"], each["result"]) for each in report["rules"]] == [("single-line", 2, "proved")]


@pytest.mark.parametrize(("timeouts", "is_safe"), [(both_ends.TIMEOUTS_ON_THE_WAY, True), (5, False)])
def test_both_ends_can_have_a_line_only_if_a_word_can_be_older_than_the_asking(timeouts, is_safe, monkeypatch):
    monkeypatch.setattr(both_ends, "TIMEOUTS_ON_THE_WAY", timeouts)
    gates = Gates()
    both = both_ends.both_have_it(gates, Presets(), Presets())
    assert Reachability(gates, [both], (), float("inf")).is_safe() == is_safe


@pytest.mark.long
def test_a_proof_is_recorded_for_the_generated_logic_and_not_for_edited_logic(tmp_path, monkeypatch):
    monkeypatch.setenv("KUBUN_PROOFS", str(tmp_path / "proofs"))
    (tmp_path / "l.json").write_text(logic_json(retimed(TEMPLATE, "WAITED", 500)))
    for args, is_proved in ((["--logic", "l.json"], False), (["--seconds", "0"], False), ([], True)):
        kubun("prove", TEMPLATE, *args, cwd=tmp_path)
        table = table_of(TEMPLATE)
        records = ProofRecords(table.station, Machine(generate_logic(table), 100), tmp_path)
        assert (records.status()["state"] == "proved") == is_proved
