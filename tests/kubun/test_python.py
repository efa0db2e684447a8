"""`import kubun`, as docs/python.md shows it."""

import re
import subprocess
import sys

import pandas
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st
from logic_support import edited
from support import ASAHI, ROOT, table_of

import kubun
import lc
from lc.logic.files import logic_json

TEMPLATE = ROOT / "config/template.yaml"


def as_dict(path):
    return yaml.load(path.read_text(), yaml.BaseLoader)


def test_the_public_names_are_these():
    assert all(getattr(kubun, name) is getattr(lc, name) for name in lc.__all__)
    assert {name for name in kubun.__all__ if getattr(kubun, name)} - set(lc.__all__) == {
        *("Event", "LiveStation", "NoAnswerError", "Proof", "Report", "Rule", "Simulation", "check", "connect", "prove")
    }
    with pytest.raises(AttributeError):
        kubun.simulation_  # noqa: B018


@pytest.mark.parametrize("logic_only", [False, True])
def test_a_simulation_that_is_stepped_has_the_trace_of_its_scenario(logic_only):
    steps = [{"set": "1R-2R"}, {"train": "T", "from": "west", "length": 50}, {"fail": {"points": 22}}, {"set": "6L-4L"}]
    run = kubun.Simulation(kubun.Table(kubun.load_station(ASAHI)), seed=0, logic_only=logic_only)
    for step in steps:
        run.run(3)
        run.do(step)
    run.run(2)
    scenario = {"until": 14, "steps": [{"at": 3 + 3 * number, **step} for number, step in enumerate(steps)]}
    table = table_of(ASAHI)
    assert run.trace == kubun.simulate(table, kubun.load_scenario(scenario, table), logic_only=logic_only).trace
    assert (run.now, run.state("points", "22"), run.state("train", "T")) == (14, "unknown", "running")
    frame = pandas.DataFrame(run.trace)
    assert list(frame.columns) == ["t", "kind", "id", "state"] and "refusal" in set(frame.kind)


def test_python_s_own_words_take_an_underscore_and_an_unmet_expectation_is_a_failure():
    run = kubun.Simulation(ASAHI)
    run.do(fault="drop", field="FC1", for_=5)
    run.run(2)
    run.do(expect={"field_controller": "FC1", "state": "working"})
    assert [each.state for each in run.failures] == ["expected field_controller FC1 working, found restrictive"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda run: run.do(set="1R-9R"), "step, at set: unknown route '1R-9R'. Did you mean"),
        (lambda run: run.do(sett="1R-2R"), "Did you mean 'set'"),
        (lambda run: run.do(), "does not say what it is about"),
        (lambda run: run.do("set"), "a str is no step"),
        (lambda run: run.do(at=3, set="1R-2R"), "Leave out 'at'"),
        (lambda run: run.do(remove="T"), "unknown train 'T'"),
        (lambda run: run.do(stop="A"), "Leave out logic_only"),
        (lambda run: run.run(-1), "no time to run for"),
        (lambda run: run.run(float("nan")), "no time to run for"),
        (lambda run: run.state("signal", "9R"), "unknown signal '9R'"),
        (lambda run: run.state("signals", "1R"), "Did you mean 'signal'"),
        (lambda run: kubun.Simulation(7), "int is no station"),
        (lambda run: kubun.Simulation(ASAHI, seed="x"), "no seed"),
        (lambda run: kubun.connect(url="http://127.0.0.1:x"), "is not a web address"),
        (lambda run: kubun.connect(network=5), "5 is not the name of a file"),
        (lambda run: kubun.load_station(None), "None is not the name of a file"),
        (lambda run: kubun.Table("asahi.yaml"), "a str is no station"),
        (lambda run: kubun.load_scenario({"until": 1}, kubun.load_station(ASAHI)), "a Station is no table"),
        (lambda run: kubun.connect(), "not just one station"),
        (lambda run: kubun.load_station({**as_dict(ASAHI), "line_speed": "fast"}), "station, at line_speed: "),
    ],
)
def test_bad_input_raises_with_its_cause(call, words):
    with pytest.raises(kubun.InputError, match=re.escape(words)):
        call(kubun.Simulation(table_of(ASAHI), logic_only=True))


def test_a_station_from_a_dict_is_that_of_its_file():
    data = as_dict(ASAHI)
    assert kubun.load_station(data).configuration_hash == kubun.load_station(ASAHI).configuration_hash
    data["presets"] = data
    with pytest.raises(kubun.InputError, match="hold itself"):
        kubun.load_station(data)


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.text(st.characters(), max_size=5) | st.binary(max_size=2),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["signal", "state", 1]), inner),
    max_leaves=4,
)


@given(st.dictionaries(st.sampled_from(["set", "train", "from", "fail", "expect", "to", "tell", "wear"]), ANYTHING))
@settings(max_examples=150, derandomize=True, deadline=None)
def test_any_step_is_done_or_refused_as_bad_input(step):
    try:
        scenario = kubun.load_scenario({"until": 1, "steps": [{"at": 0, **step}]}, table_of(ASAHI))
    except kubun.InputError as error:
        assert error.problems and not any(each.line for each in error.problems)
    else:
        assert len(scenario.steps) == 1


def test_check_and_prove_give_data(tmp_path):
    report = kubun.check({**as_dict(ASAHI), "presets": {"approach_release": 5}})
    assert report and "release-time" in {each.rule for each in report.warnings}
    assert not (report := kubun.check({"format": 1})) and "has no 'tracks'" in str(report.errors)
    assert [kubun.check({"until": 1, "steps": [{"at": 0, "set": x}]}, ASAHI).valid for x in ("1R-2R", "x")] == [
        True,
        False,
    ]
    assert (proof := kubun.prove(TEMPLATE)) and proof.rules["collision"].result == "proved" and proof.assumptions
    (tmp_path / "l.json").write_text(logic_json(edited(TEMPLATE, "11T.TPR", True, "WR")))
    proof = kubun.prove(TEMPLATE, tmp_path / "l.json")
    assert not proof and proof.rules["occupied"].story and "11T is occupied" in proof.rules["occupied"].why


USERS_TESTS = """
import pytest

def test_it_clears(simulation):
    simulation.run(3)
    simulation.do(set="1R-2R")
    simulation.run(2)
    assert simulation.state("signal", "1R") == "Y"

@pytest.mark.kubun("other.yaml", logic_only=True)
def test_it_is_not_met(simulation):
    simulation.do(expect={"signal": "2L", "state": "G"})

@pytest.mark.kubun(scenario={"until": 50, "steps": [{"at": 50, "expect": {"signal": "1R", "state": "R"}}]})
def test_it_is_cut_short(simulation):
    simulation.run(1)
"""


@pytest.mark.long
def test_the_fixture_gives_users_their_own_station_and_fails_on_what_is_unmet(tmp_path):
    (tmp_path / "pytest.ini").write_text(f"[pytest]\nkubun_station = {ASAHI}\n")
    (tmp_path / "other.yaml").write_text(TEMPLATE.read_text())
    (tmp_path / "test_mine.py").write_text(USERS_TESTS)
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1 and "3 passed, 2 errors" in done.stdout
    assert "expected signal 2L G" in done.stdout and "1 of its expectations untried" in done.stdout


@pytest.mark.long
def test_a_user_s_program_is_type_checked(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "mine.py").write_text("import kubun\nkubun.Simulation('s.yaml').run('3')\nkubun.simulation_of\n")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "mine.py"], cwd=ROOT, capture_output=True, text=True
    )
    assert [each.split(":")[1] for each in done.stdout.splitlines() if ": error:" in each] == ["2", "3"]


@pytest.mark.long
def test_the_manual_s_examples_run(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL):
        if "connect(" not in example:
            exec(example, names)
    names["test_the_loop_cannot_be_set_from_both_ends"](kubun.Simulation(ASAHI, logic_only=True))
    assert [each.split()[0] for each in capsys.readouterr().out.splitlines()] == ["Y", "True", "True", "[]"]
