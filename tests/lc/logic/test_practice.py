"""Japanese station practice: presets, ATS, crossings in a yard, and the table as engineers read it."""

import csv
import io
import json
import re
from collections import Counter
from dataclasses import replace

import pytest
from support import ASAHI, EXAMPLES, JUNCTION, ROOT, SAKURADAI, kubun, line, play, table_of

from lc import InputError, load_scenario, simulate, table_data
from lc.logic.generate import generate_logic
from lc.station.settings import HEADS, aspect_sequence
from lc.table.printed import PrintedTables
from lc.table.questions import open_questions
from lc.testbed.campaign.episodes import run_part, timetable_parts

KOTOBUKI, MIDORINO = (ROOT / f"config/stations/{name}.yaml" for name in ("kotobuki", "midorino"))
TEXT = KOTOBUKI.read_text()
SCENARIOS = ROOT / "config/scenarios/kotobuki"


def run(name, station=TEXT, logic_only=True, **options):
    table = table_of(station)
    return simulate(table, load_scenario(SCENARIOS / f"{name}.yaml", table), logic_only=logic_only, **options)


def routes(station):
    return {route["id"]: route for route in table_data(table_of(station))["routes"]}


@pytest.mark.parametrize("name", sorted(path.stem for path in SCENARIOS.iterdir()))
@pytest.mark.one_in(2)
def test_each_scenario_holds(name):
    assert run(name, logic_only=name not in ("03-route-indicators", "12-direction-levers", "aspects")).failures == []


# The scenario, the answer that it is about, and whether the safety rules miss logic that ignores the answer.
ANSWERS = [
    ("01-overlap", "overlap_path: {22: normal}", "overlap: 0", "points 22"),
    ("01-overlap", "early_release: 20", "early_release: 20, overlap_release: 1", "in the overlap"),
    ("01-overlap-by-route", ", overlap_route: 5L-west", "", None),
    ("02-closed-circuit", "closed_circuit: yes", "closed_circuit: no", "21T is occupied"),
    ("03-route-indicators", "indication: right", "indication: left", None),
    ("04-track-indicator", "[42R, 43L, 44R, 45L]", "[42R, 43L, 44R]", None),
    ("05-aspect-delay", "aspect_delay: 30", "aspect_delay: 0", "aspect delay"),
    ("06-release-groups", "release: whole", "release: at-points", "points 21 started"),
    ("07-early-release", "early_release: 20", "early_release: 0", None),
    ("08-poor-detection", "release_delay: 10", "release_delay: 0", "points 31 started"),
    ("09-time-locking", "stops_in: 1T, ", "", None),
    ("10-approach-locking", ", approach_from: W1T", "", None),
    ("10-stick-locking", "approach_locking: stick", "approach_locking: approach", None),
    ("11-safety-siding", "protects: [21T]", "protects: [ST]", "detector EM"),
    ("12-direction-levers", "end: east, control: manual", "end: east", None),
    ("13-local-control", "[31T, ST]", "[W1T]", None),
    ("13-line-closure", "Loop: {sections: [2T]}", "Loop: {sections: [ST]}", "into closure Loop"),
    ("flank", "flank: {22: normal}", "flank: {}", "which protect it"),
    ("fouling", "fouling: [ST]", "fouling: []", "ST is occupied"),
    ("turn-back", "turn_back: yes", "turn_back: no", None),
    ("ats-special", "at: 100, special: yes", "at: 100", None),
    ("ats-false-start", "timer: 40", "timer: 50", "3R-start does not warn"),
]


@pytest.mark.parametrize(("name", "old", "new", "breach"), ANSWERS, ids=[each[0] for each in ANSWERS])
@pytest.mark.one_in(2)
def test_without_its_answer_the_scenario_fails_and_the_safety_rules_object(name, old, new, breach):
    assert old in TEXT
    other = TEXT.replace(old, new)
    try:
        assert run(name, other).failures
    except InputError as error:
        assert "no state" in str(error)
    if breach:
        failures = run(name, logic=generate_logic(table_of(other))).failures
        assert any(event.kind == "breach" and breach in event.state for event in failures), failures


def test_the_default_overlap_is_100_m_beyond_a_home_route():
    found = routes(ASAHI)
    assert found["6L-5L"]["overlap"]["points"] == {"21": "normal"} and "1R-3R" in found["6L-5L"]["conflicts"]
    assert found["1R-2R"]["overlap"]["points"] == {} and routes(ASAHI.read_text() + "presets: {overlap: 121}")["1R-2R"][
        "overlap"
    ]["points"] == {"22": "normal"}
    assert found["6L-5L"]["points"] == {"22": "normal"}


FACING = TEXT.replace("overlap_path: {22: normal}, ", "")


def test_facing_points_in_an_overlap_swing_only_for_a_route_and_only_before_the_train_enters():
    start = "2 turn: East, to: outbound; 2 set: 1R-3R; 9 throw: 22, to: reverse"
    before = play(f"{start}; 10 set: 3R-east", 18, FACING, logic_only=True)
    assert before.when("points", "22", "moving") > 10 and before.states("signal", "1R") == ["R", "YY", "G"]
    after = play(f"{start}; 10 occupy: 11T; 11 set: 3R-east", 13, FACING, logic_only=True)
    assert after.words("refusal")[-1] == "set 3R-east: points 22 are held by route 1R-3R, for its overlap"


def test_a_diamond_in_the_overlap_excludes_the_routes_across_it():
    assert "4R-y1" in routes(JUNCTION)["1R-3R"]["conflicts"]
    trace = play("2 set: 1R-3R; 4 set: 4R-y1", 6, JUNCTION, logic_only=True)
    assert trace.words("refusal") == ["set 4R-y1: route 1R-3R has its overlap across it"]


def test_flank_protection_can_be_found_by_search():
    assert routes(SAKURADAI)["1R-2R"]["flank"] == {}
    assert routes(SAKURADAI.read_text() + "presets: {flank_protection: found}")["1R-2R"]["flank"] == {"12": "normal"}


def test_a_move_that_turns_off_before_the_signal_is_not_warned():
    def states(special):
        foot = f"  T: {{signal: 2R, kind: foot, track: track-1, at: 290, special: {special}}}\n  1R-long:"
        steps = "2 set: 44R-siding; 9 cancel: 44R-siding; 11 set: 1R-siding; 19 cancel: 1R-siding; 21 set: 1R-2R"
        return play(
            steps, 28, TEXT.replace("  1R-long:", foot).replace("    1R-siding: {provided: no}\n", ""), logic_only=True
        )

    assert [states("yes").at(t, "transponder", "T") for t in (8, 18, 28)] == ["warn", "clear", "warn"]
    assert states("no").states("transponder", "T") == ["warn"]


def test_a_speed_check_brakes_only_a_train_that_is_too_fast():
    def braked(driver):
        steps = f"2 set: 1R-2R; 3 train: T, from: west, driver: {driver}"
        return play(steps, 130, TEXT, logic_only=True).words("ats")

    assert (braked("attentive"), braked("ignores-signals")) == ([], ["braked by 2R-check"])


@pytest.mark.long
def test_a_closure_outlasts_a_power_cut():
    cut = "; ".join(f"4 stop: {name}; 5 start: {name}" for name in "ABC")
    quick = TEXT.replace("presets:\n", "presets:\n  approach_release: 5\n  emergency_release: 5\n")
    trace = play(f"2 turn: Loop, to: closed; {cut}; 70 acknowledge: restart; 72 set: 1R-3R", 74, quick)
    assert trace.words("refusal") == ["set 1R-3R: the line is closed by Loop"]


def test_block_signals_on_a_single_line_work_in_the_direction_of_its_lever():
    station = TEXT.replace("  1R: {kind: home", "  B2: {kind: block, at: w1, into: W1T}\n  1R: {kind: home").replace(
        "5L-west", "5L-B2"
    )
    trace = play("2 train: T, from: east, plan: [5L-B2, 6L-5L]", 330, station, logic_only=True)
    assert trace.at(330, "train", "T") == "gone"
    assert (trace.states("signal", "B1"), trace.states("signal", "B2")[:3]) == (["Y", "R", "Y"], ["R", "G", "R"])


@pytest.mark.parametrize(
    ("lamps", "given", "shown"),
    [
        (3, {}, "Y Y G G G"),
        (4, {}, "Y Y G G G"),
        (5, {}, "Y Y YG G G"),
        (5, {"YY": "YY"}, "YY YY YG G G"),
        (3, {"Y": "YG"}, "Y Y Y G G"),
    ],
)
def test_aspect_sequences(lamps, given, shown):
    sequence = aspect_sequence(HEADS[lamps], given, short_overlap=False)
    assert [sequence[ahead] for ahead in HEADS[5]] == shown.split()


def test_presets_apply_to_the_station_then_the_kind_then_the_signal_then_the_route():
    levels = "approach_release: 40, kinds: {home: {approach_release: 50}}, signals: {6L: {approach_release: 70}}"
    found = routes(ASAHI.read_text() + f"presets: {{{levels}, routes: {{6L-4L: {{approach_release: 80}}}}}}")
    assert [found[name]["approach_release"] for name in ("2R-east", "1R-2R", "6L-5L", "6L-4L")] == [40, 50, 70, 80]


@pytest.mark.parametrize("station", [*EXAMPLES, JUNCTION], ids=lambda path: path.stem)
def test_the_open_questions_paste_back_without_changing_anything(station):
    table, text = table_of(station), station.read_text()
    asked = open_questions(table)
    pasted = table_of(re.sub(r"^presets:.*\n(?: .*\n)*", "", text, flags=re.M) + asked)
    assert generate_logic(pasted).equations == generate_logic(table).equations
    assert "# open" in asked and not re.search(r"^ *\w+: .*# open", open_questions(pasted), re.M)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("    6L-4L:", "    6L-9L:", "unknown route '6L-9L'"),
        ("flank: {22:", "flank: {29:", "unknown lever '29'"),
        ("flank: {22: normal}", "flank: {21: reverse}", "needs 21 normal"),
        ("overlap_path: {22:", "overlap_path: {31:", "does not run over 31"),
        ("overlap_route: 5L-west", "overlap_route: 4L-west", "Did you mean '5L-west'"),
        ("approach_from: W1T", "approach_from: ET", "not in rear"),
        ("stops_in: 1T", "stops_in: 2T", "short of the end"),
        ("indication: right", "indication: sideways", "unknown indication"),
        ("    31T: {", "    99T: {", "unknown section '99T'"),
        ("end: safety", "end: west", "unknown buffer 'west'"),
        ("  Loop: {", "  Yard: {", "duplicate name 'Yard'"),
        ("calling-on, at: w2, into: 11T", "calling-on, at: m, into: 1T", "not under a main signal"),
        ("presets:\n", "presets:\n  crossing_close: 9\n", "out of range"),
        ("presets:\n", "presets:\n  crossing_lead: 14\n", "out of range"),
    ],
)
def test_an_answer_that_does_not_fit_is_an_error_with_its_line(old, new, words):
    with pytest.raises(InputError, match=words) as caught:
        table_of(TEXT.replace(old, new))
    assert caught.value.problems[0].line


@pytest.mark.parametrize(
    ("moves", "opens_after"),
    [
        (
            "5 occupy: ET; 30 occupy: XT; 32 clear: ET; 34 occupy: ET; 36 clear: XT; 40 clear: ET; 50 release: 6L-5L",
            170,
        ),
        (
            "5 occupy: ET; 30 occupy: XT; 33 occupy: 22T; 36 clear: ET; 38 occupy: 1T; 40 clear: 22T"
            "; 60 clear: XT; 60 occupy: 22T; 61 clear: 22T",
            60,
        ),
    ],
    ids=["reverses on the road", "splits and leaves a part on the road"],
)
def test_the_road_stays_shut_for_a_train_that_reverses_or_splits(moves, opens_after):
    trace = play(f"2 set: 6L-5L; {moves}", 200, logic_only=True)
    assert trace.states("crossing", "K1") == ["open", "warning", "closed", "open"]
    assert trace.when("crossing", "K1", "open") > opens_after


def test_the_arrows_show_both_trains():
    station = SAKURADAI.read_text().replace("at: 140}]}", "at: 140, down: from}], direction_indicators: yes}")
    steps = "2 set: 6L-5L; 2 set: 2R-D3; 5 occupy: 1T; 8 occupy: U1T; 12 cancel: 2R-D3"
    assert play(steps, 75, station, logic_only=True).states("indicator", "K1") == ["dark", "down", "both", "up"]


def test_check_reports_warning_times_and_refuses_too_short_an_approach(tmp_path):
    assert "Crossing K1, by ET XT: shortest warning 35 s, longest 120 s" in kubun("check", ASAHI).stdout
    plain = line(["w a 300 W", "a e 900 E"], "{}", "crossings: {K: {over: [{track: road, at: 100}]}}")
    (tmp_path / "s.yaml").write_text(plain.replace("section: E", "section: E, name: road"))
    done = kubun("check", tmp_path / "s.yaml")
    assert done.returncode == 2 and "s.yaml:7: from 'w', crossing 'K' warns for only 24 s" in done.stderr


def test_the_table_in_the_customary_notation():
    interlocking, crossings, ats = PrintedTables(table_of(KOTOBUKI), japanese=True).all()
    assert interlocking.headings[2:] == ("鎖錠", "信号制御又はてっ査鎖錠", "進路鎖錠", "接近鎖錠又は保留鎖錠")
    rows = {row[1]: row for row in interlocking.rows}
    assert rows["1R-3R"][2].startswith("(11), 過走 22") and rows["6L-4L"][4].startswith("(XT 21T 22T 2T)")
    assert "11T 但 (1R-2R)" in rows["2R-east"][5] and rows["3R-east"][5] == "保留 60 秒"
    assert rows["21"] == ("転てつ器", "21", "", "21T", "", "")
    assert len(crossings.rows) == 3 and ats.rows[0][:4] == ("1R-long", "ロング", "1R", "600 m")


def test_the_table_as_a_page_and_as_a_spreadsheet_keeps_names_as_text(tmp_path):
    (tmp_path / "s.yaml").write_text(ASAHI.read_text().replace(" 21T", " =cmd").replace(" 1T", " <script>"))
    page = kubun("table", tmp_path / "s.yaml", "--html").stdout
    assert page.index("<svg") < page.index("<table") and "<script" not in page
    exported = kubun("table", tmp_path / "s.yaml", "--csv", "--lang", "ja").stdout
    cells = {cell for row in csv.reader(io.StringIO(exported)) for cell in row}
    assert exported.startswith("\ufeff名称,") and "'=cmd" in cells and not any(cell.startswith("=c") for cell in cells)
    assert json.loads(kubun("table", KOTOBUKI, "--json").stdout)["routes"][1]["overlap"]["points"] == {"21": "normal"}


@pytest.mark.long
def test_the_yard_has_the_size_of_a_real_one_and_its_day_runs_clean():
    table = table_of(MIDORINO)
    assert Counter(route.signal.kind for route in table.routes.values()) == {
        "home": 8,
        "starter": 8,
        "shunt": 76,
        "block": 2,
    }
    assert len(table.station.transponders) == 16
    day = load_scenario(ROOT / "config/scenarios/midorino.yaml", table)
    morning = replace(day, until=3 * 3600, steps=tuple(step for step in day.steps if step.at < 3 * 3600))
    assert simulate(table, morning, logic_only=True).failures == []
    parts = timetable_parts(MIDORINO, ROOT / "config/scenarios/midorino.yaml")
    assert sum(len(steps) for steps, *_ in parts) == len(day.steps) and len(parts) == 34
    episode = run_part(MIDORINO, (0, ([step for step in parts[0][0] if step["at"] < 60], 60, [])))
    assert episode.failures == [] and episode.faults and episode.activity["signals cleared"]
