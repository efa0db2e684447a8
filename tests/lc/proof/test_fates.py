import json

import pytest
from proof_support import TEMPLATE, verdicts
from support import kubun, line, table_of

from lc.assurance.formal.rules import RULES
from lc.logic.evaluate import Machine
from lc.logic.generate import generate_logic
from lc.proof.model import Model
from lc.proof.mutants.contacts import mutants, switched
from lc.proof.mutants.episodes import Episode
from lc.proof.mutants.fates import Fates
from lc.proof.mutants.lanes import Lanes

pytestmark = pytest.mark.long
TABLE = table_of(TEMPLATE)
LOGIC = generate_logic(TABLE)


def test_each_sort_of_mutant_is_told_apart():
    wanted = {
        ("1R-one.ZR", "1T.TPR"): ("refuted", ""),
        ("1R.DARK", "1R.SVR"): ("proved", "alarm only"),
        ("1R-one.ZR", "not 1T[b>one].USR"): ("proved", "equivalent"),
        ("1R.HR", "1R-one.ZR"): ("proved", "more restrictive"),
        ("1R-one.GR", "1R-one.SET"): ("proved", "more permissive"),
    }
    chosen = [each for each in mutants(LOGIC) if (each.relay, each.contact) in wanted]
    fates = Fates(TABLE, LOGIC, lambda *_: None, chosen).all()
    assert {(each.mutant.relay, each.mutant.contact): (each.result, each.sort) for each in fates} == wanted
    assert [bool(each.why) for each in fates] == [each.sort == "more permissive" for each in fates]


def test_a_fate_is_what_the_prover_says_of_that_mutant_alone():
    for fate in Fates(TABLE, LOGIC, lambda *_: None, mutants(LOGIC)[::71]).all():
        asked = {*RULES, fate.rule}
        results = {each.result for each in verdicts(TEMPLATE, fate.mutant.of(LOGIC)) if each.rule in asked}
        assert fate.result == ("refuted" if "refuted" in results else results.pop()), fate


def test_each_lane_runs_as_its_mutant_does():
    found = mutants(LOGIC)[::29]
    model = Model(TABLE, switched(LOGIC, found))
    relays = {name: model.wires[name] for name, _ in LOGIC.equations}
    lanes = Lanes(model, found, (*relays.values(), *(model.wires[name] for name in LOGIC.inputs)))
    machines = [Machine(each.of(LOGIC), 100) for each in found]
    # Kept on the lanes, so that it goes back with them after a detour.
    lanes.shadow, differed = (0, [each.empty() for each in machines]), 0

    def look():
        nonlocal differed
        cycle, states = lanes.shadow[0], list(lanes.shadow[1])
        for lane, machine in enumerate(machines):
            for _ in range(lanes.now - 1 - cycle):
                states[lane] = machine.step(states[lane], ())
            inputs = [(machine.slots[name], lanes.values[model.wires[name]] & 1) for name in LOGIC.inputs]
            states[lane] = machine.step(states[lane], inputs)
            if lanes.trusted >> lane & 1:
                shown = {name: lanes.values[wire] >> lane & 1 for name, wire in relays.items()}
                assert shown == {name: states[lane].values[machine.slots[name]] for name in relays}
        lanes.shadow = lanes.now, states
        differed += any(0 < lanes.values[wire] < lanes.every for wire in relays.values())

    Episode(model, lanes, TABLE.routes["1R-one"], 3, look).play()
    assert differed and lanes.now > 300


def test_the_command_gives_every_mutant_a_fate(tmp_path):
    (tmp_path / "s.yaml").write_text(line(["w a 900 W", "a e 900 E"], "{B: {kind: block, at: a, into: E}}"))
    rows = json.loads(kubun("prove", tmp_path / "s.yaml", "--mutants", "--json").stdout)["mutants"]
    assert len(rows) == len(mutants(generate_logic(table_of(tmp_path / "s.yaml"))))
    assert {(each["result"], bool(each["sort"])) for each in rows} == {("refuted", False), ("proved", True)}
    assert "mutants, by the relay" in " ".join(kubun("prove", tmp_path / "s.yaml", "--mutants").stdout.split())
