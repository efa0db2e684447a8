import json
import random
import shlex
import shutil
import subprocess
from dataclasses import replace

import pytest
from logic_support import edited, retimed, rewritten
from support import ASAHI, JUNCTION, ROOT, SAKURADAI, kubun, line, shared, table_of

from lc import simulate
from lc.assurance.formal.gates import Gates, no
from lc.logic.evaluate import Machine
from lc.logic.files import logic_json
from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import up_at_rest
from lc.proof import prover
from lc.proof.induction import inductive
from lc.proof.model import Model
from lc.proof.mutants import fate, mutants
from lc.proof.pdr import Reachability
from lc.proof.real_time import RealTime
from lc.testbed.rigs.equation_bench import is_bench_file, run_bench_file
from lc.testbed.scenario.loader import parse_scenario

KOTOBUKI, TEMPLATE = ROOT / "config/stations/kotobuki.yaml", ROOT / "config/template.yaml"
NEVER = float("inf")


def verdicts(station, logic=None, seconds=600):
    table = table_of(station)
    return prover.Prover(table, logic or generate_logic(table), seconds).verdicts()


def first_refuted(station, logic, rule=None):
    return next(each for each in verdicts(station, logic) if each.result == "refuted" and rule in (None, each.rule))


def replayed(station, story, logic):
    table = table_of(station)
    if is_bench_file(story.scenario, "s"):
        return run_bench_file(story.scenario, "s", logic, 100, ()).failures
    return simulate(table, parse_scenario(story.scenario, table), logic=logic, logic_only=True).failures


@pytest.mark.parametrize(
    "station", [ASAHI, SAKURADAI, KOTOBUKI, JUNCTION, "ts2/drain.yaml"], ids=lambda s: str(s)[-12:]
)
@pytest.mark.one_in(5)
def test_generated_logic_is_proved(station):
    found = list(verdicts(shared(station) if isinstance(station, str) else station))
    assert [each.result for each in found] == ["proved"] * 13


INPUTS = [name for name in generate_logic(table_of(ASAHI)).inputs if name.endswith((".TR", ".NKR", ".RKR"))]


@pytest.mark.parametrize(
    ("name", "level"), [(name, up) for name in INPUTS for up in (True, False)[: 1 + ("K" in name)]]
)
@pytest.mark.one_in(8)
def test_logic_that_ignores_a_track_circuit_or_a_contact_is_refuted_by_a_story_that_replays(name, level):
    logic = edited(ASAHI, name, level)
    story = first_refuted(ASAHI, logic).story
    assert replayed(ASAHI, story, logic) and not replayed(ASAHI, story, generate_logic(table_of(ASAHI)))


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
        (KOTOBUKI, lambda s: edited(s, "2R-check.ARR", False, "ATSR"), "transponder"),
        (ASAHI, lambda s: edited(s, "1R-3R.SET", False), "clears"),
        (ASAHI, lambda s: edited(s, "1R-3R.ASR", False), "releases"),
        (KOTOBUKI, lambda s: retimed(s, "3R-start.ARM", 41), "transponder"),
        (KOTOBUKI, lambda s: edited(s, "22.NDR", True, "2R-east.ZR"), "protection"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.one_in(7)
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
    assert {each.result for each in verdicts(ASAHI, logic())} == {"proved"}


def test_the_proof_does_not_rest_on_the_candidates(monkeypatch):
    station = line(
        ["w a 900 W", "a b 300 M", "b e 900 E"], "{1R: {kind: home, at: a, into: M}, 2L: {kind: home, at: b, into: M}}"
    )
    monkeypatch.setattr(prover, "candidates", lambda model: [(no(wire),) for wire in model.gates.latches])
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


@pytest.mark.parametrize("seed", range(40))
def test_induction_and_reachability_agree_with_trying_every_state(seed):
    rng, gates = random.Random(seed), Gates()
    free, latches = gates.input(), [gates.latch() for _ in range(6)]
    wires = [free, *latches]
    for _ in range(12):
        wires.append(gates.all(*(rng.choice(wires) ^ rng.getrandbits(1) for _ in range(2))))
    for latch in latches:
        gates.keep(latch, rng.choice(wires) ^ rng.getrandbits(1))
    bad = gates.all(*(latch ^ (rng.random() < 0.3) for latch in rng.sample(latches, 3)))
    states, safe = [()], True
    for state in states:
        for given in ((), (free,)):
            values = gates.work_out((*state, *given))
            safe &= not values[bad]
            states += {tuple(gates.after(values))} - set(states)
    proved = inductive(gates, [(no(bad),), *((no(latch),) for latch in latches)], NEVER, lambda *_: None)
    assert Reachability(gates, [bad], proved, NEVER).is_safe() == safe and (safe or (no(bad),) not in proved)


def test_mutants_that_matter_are_refuted_and_those_of_an_alarm_survive():
    table = table_of(TEMPLATE)
    logic = generate_logic(table)
    found = {(each.relay, each.contact): each for each in mutants(logic)}
    assert fate(table, found["1R-one.ZR", "1T.TPR"].of(logic)) == ("refuted", "path")
    assert fate(table, found["1R.DARK", "1R.SVR"].of(logic)) == ("proved", "")


@pytest.mark.long
def test_the_command_tells_the_story_and_sim_replays_it(tmp_path):
    (tmp_path / "l.json").write_text(logic_json(edited(ASAHI, "21T.TPR", True, "ZR")))
    done = kubun("prove", ASAHI, "--logic", "l.json", "--json", cwd=tmp_path)
    rule = json.loads(done.stdout)["rules"][0]
    assert (done.returncode, rule["result"]) == (1, "refuted") and "while 21T is occupied" in rule["why"]
    assert "section 21T is occupied" in [each["words"] for each in rule["story"]]
    replay = kubun(*shlex.split(rule["replay"])[1:], cwd=tmp_path)
    assert replay.returncode == 1 and "safety breach" in replay.stderr
    assert kubun("prove", TEMPLATE).stdout.endswith("My station: 13 proved.\n")


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="berkeley-abc is not installed")
@pytest.mark.parametrize(("name", "words"), [(None, "Property proved"), ("WT.TPR", "was asserted in frame")])
@pytest.mark.long
def test_abc_confirms_a_proof_and_a_refutation(tmp_path, name, words):
    table = table_of(ASAHI)
    logic = edited(ASAHI, name, True, "1R.AR") if name else generate_logic(table)
    (tmp_path / "p.aig").write_bytes(prover.Prover(table, logic, 60).aiger())
    command = ["berkeley-abc", "-c", "read p.aig; orpos; pdr"]
    assert words in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120).stdout
