import csv
import io
from xml.etree import ElementTree

import pytest
from support import ASAHI, kubun, scenario_text, table_of

from lc import InputError, load_scenario
from lc.experiments.measures import measure, undisturbed, usual_running
from lc.experiments.variations import combinations, read_variations
from lc.table.line import Line


def test_a_row_for_each_combination_and_seed(tmp_path):
    (tmp_path / "s.yaml").write_text(scenario_text("2 fault: corrupt-keep-crc, field: FC1, for: 4", 10))
    vary = "--vary", "steps.0.rate=0,1", "--vary", "presets.telegram_timeout=500 ms,1"
    done = kubun("sweep", ASAHI, "s.yaml", *vary, "--seeds", 2, "--csv", "--plot", "p.svg", cwd=tmp_path)
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert done.returncode == 0 and [tuple(row.values())[:5] for row in rows] == [
        (rate, timeout, seed, "0", "0") for rate in "01" for timeout in ("500 ms", "1") for seed in "01"
    ]
    assert {(x["availability"], x["safe_after"], x["train_delay"], x["rejected"]) for x in rows[:4]} == {
        ("1.000000", "", "", "0")
    }
    for row, timeout_s in zip(rows[4:], (0.5, 0.5, 1, 1), strict=True):
        # One of two controllers is out for as long as the fault lasts, and a little more to meet again.
        assert 0.77 < float(row["availability"]) < 0.81 and timeout_s - 0.15 < float(row["safe_after"]) <= timeout_s
        assert 200 < int(row["rejected_inverse"]) <= int(row["rejected"])
    words = "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    assert "presets.telegram_timeout = 500 ms" in words and "Availability" in words and "Train delay" not in words


@pytest.mark.long
def test_an_unmet_expectation_is_counted_and_is_exit_1(tmp_path):
    (tmp_path / "s.yaml").write_text(scenario_text("2 set: 1R-2R; 4 expect: {signal: 1R, state: Y}", 4))
    done = kubun("sweep", ASAHI, "s.yaml", "--vary", "steps.0.set=1R-2R,2R-east", "--csv", cwd=tmp_path)
    assert done.returncode == 1 and [row["unmet"] for row in csv.DictReader(io.StringIO(done.stdout))] == ["0", "1"]


@pytest.mark.long
@pytest.mark.parametrize(("dark_s", "least_s", "most_s"), [(0, 0, 0.01), (90, 45, 90), (900, 120, 200)])
def test_train_delay_is_against_the_same_run_without_its_faults(dark_s, least_s, most_s):
    steps = [{"at": 2, "set": "1R-2R"}, {"at": 2, "set": "2R-east"}, {"at": 3, "train": "T", "from": "west"}]
    steps += [{"at": 3, "fail": {"signal": "1R"}}, {"at": 3 + dark_s, "repair": {"signal": "1R"}}][: 1 + (dark_s < 200)]
    line = Line.of(table_of(ASAHI))
    scenario = load_scenario({"until": 240, "steps": steps}, line)
    assert least_s <= measure(line, scenario, usual_running(line, undisturbed(scenario))).train_delay <= most_s


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (["rate=1"], "'rate' is no path"),
        (["steps.0.rate"], "a value of 'steps.0.rate' is missing"),
        (["steps.1.rate=1"], "the scenario has no step 1"),
        (["steps.0.rate=0.5,2"], "--vary steps.0.rate=2: 'rate' 2 is out of range"),
        (["presets.timeot=1"], "unknown key 'timeot'"),
        (["steps.0.rate=1", "Steps.0.Rate=0"], "varied twice"),
        ([f"steps.0.{key}=" + ",".join(map(str, range(200))) for key in ("at", "for")], "over the limit"),
    ],
)
def test_a_bad_variation_is_refused_before_any_run(vary, words, tmp_path):
    (tmp_path / "s.yaml").write_text(scenario_text("2 fault: drop, for: 4", 10))
    with pytest.raises(InputError, match=words):
        list(combinations(ASAHI, tmp_path / "s.yaml", read_variations(vary)))


def test_a_key_is_found_however_the_file_spells_it(tmp_path):
    (tmp_path / "s.yaml").write_text(
        "Until: 9\nSTEPS:\n  - {at: 5, Fault: drop, RATE: 1, for: 1}\n  - {at: 2, stop: A}"
    )
    (each,) = combinations(ASAHI, tmp_path / "s.yaml", read_variations(["steps.0.rate=0.25", "network.networks=2"]))
    assert (each.scenario.steps[1].action.rate, each.scenario.profile.networks) == (0.25, 2)


def test_units_that_are_switched_off_count_for_the_time_to_the_safe_state():
    line = Line.of(table_of(ASAHI))
    scenario = load_scenario({"until": 4, "steps": [{"at": 1, "stop": "A"}, {"at": 2, "stop": "B"}]}, line)
    assert 0.3 < measure(line, scenario, None).safe_after <= 0.5
