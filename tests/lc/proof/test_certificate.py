import shutil
import subprocess

import pytest
from logic_support import edited
from proof_support import TEMPLATE
from support import ASAHI, kubun, line, table_of

from lc.logic.files import logic_json
from lc.logic.generate import generate_logic
from lc.proof import invariants
from lc.proof.certificate import problem_as_aiger, write_certificate
from lc.proof.model import Model
from lc.proof.prover import Prover

pytestmark = [pytest.mark.long, pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="it needs berkeley-abc")]
HOLDS = ["Networks are equivalent", "No output asserted in 3 frames", "Networks are equivalent"]


def abc(folder, *args):
    return subprocess.run(["berkeley-abc", *args], cwd=folder, capture_output=True, text=True, timeout=300).stdout


def answers(folder):
    """Whether each of the three holds."""
    said = [
        each for each in abc(folder, "-f", "check.abc").splitlines() if each.startswith(("Networks", "No ", "Output"))
    ]
    return [words in each for words, each in zip(HOLDS, said, strict=True)]


def proved(station):
    table = table_of(station)
    prover = Prover(table, generate_logic(table), 600)
    assert {each.result for each in prover.verdicts()} == {"proved"}
    return prover.model, list(prover.invariants.proved)


def test_abc_confirms_the_certificate_that_the_command_writes(tmp_path):
    assert kubun("prove", ASAHI, "--certificate", tmp_path / "c").returncode == 0
    assert answers(tmp_path / "c") == [True] * 3


def test_it_confirms_one_whose_invariants_were_searched_for(tmp_path, monkeypatch):
    monkeypatch.setattr(invariants, "candidates", lambda model: [])
    write_certificate(
        tmp_path,
        *proved(
            line(
                ["w a 900 W", "a b 300 M", "b e 900 E"],
                "{1R: {kind: home, at: a, into: M}, 2L: {kind: home, at: b, into: M}}",
            )
        ),
    )
    assert answers(tmp_path) == [True] * 3


def test_a_spoiled_certificate_is_rejected(tmp_path):
    model, clauses = proved(ASAHI)
    write_certificate(tmp_path / "too weak", model, [each for each in clauses if len(each) == 1])
    assert answers(tmp_path / "too weak") == [True, True, False]
    # If nothing could ever start, anything would follow from it.
    write_certificate(tmp_path / "false", model, [*clauses, (model.wires["station.RUNNING"] ^ 1,)])
    assert not answers(tmp_path / "false")[1]
    # Harmful logic, with a true certificate of other logic.
    harmful = Model(model.table, edited(ASAHI, "21T.TPR", True, "1R-2R.ZR"))
    write_certificate(tmp_path / "harmful", harmful, invariants_of(harmful))
    assert not all(answers(tmp_path / "harmful"))
    write_certificate(tmp_path / "swapped", model, clauses)
    shutil.copy(tmp_path / "harmful/circuit.aig", tmp_path / "swapped")
    assert "Networks are equivalent after" not in abc(tmp_path / "swapped", "-f", "check.abc")


def invariants_of(model):
    return [each.clause for each in invariants.candidates(model)]


def test_logic_that_is_not_proved_gets_no_certificate(tmp_path):
    (tmp_path / "l.json").write_text(logic_json(edited(TEMPLATE, "1T.TPR", True, "ZR")))
    done = kubun("prove", TEMPLATE, "--logic", "l.json", "--certificate", "c", cwd=tmp_path)
    assert done.returncode == 1 and "No certificate" in done.stderr and not (tmp_path / "c").exists()


@pytest.mark.parametrize(("name", "words"), [(None, "Property proved"), ("1T.TPR", "was asserted in frame")])
def test_abc_confirms_a_proof_and_a_refutation_by_itself(tmp_path, name, words):
    table = table_of(TEMPLATE)
    logic = edited(TEMPLATE, name, True, "ZR") if name else generate_logic(table)
    (tmp_path / "p.aig").write_bytes(problem_as_aiger(Model(table, logic)))
    assert words in abc(tmp_path, "-c", "read p.aig; orpos; pdr")
