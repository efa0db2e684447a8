"""`kubun check`: each warning has its rule, line, figures and remedy, and none refuses a file."""

import json
import re

import pytest
from case_support import CASES, cases
from line_support import SATOYAMA
from support import ASAHI, EXAMPLES, ROOT, cautions, kubun, line, table_of

from lc import InputError, load_line
from lc.benchmark.line import line_text
from lc.table.checks.review import review, review_line

SHORT = CASES / "design/braking-distance/station.yaml"


@pytest.mark.parametrize("rule", cases("design"))
def test_each_design_case_has_its_warning(rule):
    path = CASES / f"design/{rule}/station.yaml"
    found = next(each for each in cautions(table_of(path)) if each.rule == rule)
    assert 1 < found.line <= len(path.read_text().splitlines()) and found.remedy.endswith(".")
    assert re.search(r"needs .+, has |needs Y or less|can run \d+ m", found.cause), found.cause


@pytest.mark.parametrize("path", [*EXAMPLES, SATOYAMA, ROOT / "config/template.yaml"], ids=lambda path: path.stem)
def test_every_shipped_station_is_free_of_warnings(path):
    assert [each.warnings for each in review_line(load_line(path)) if each.warnings] == []


def test_a_warning_is_data_and_fails_only_a_strict_check():
    done = kubun("check", SHORT, "--json")
    data = json.loads(done.stdout)
    assert (done.returncode, data["errors"], data["warnings"][0]["rule"]) == (0, [], "braking-distance")
    assert isinstance(data["warnings"][0]["line"], int) and "needs" in data["warnings"][0]["message"]
    assert [kubun("check", each, "--strict").returncode for each in (SHORT, ASAHI)] == [1, 0]


def test_an_error_is_data_too(tmp_path):
    (tmp_path / "s.yaml").write_text(ASAHI.read_text().replace("into: XT", "into: XX"))
    done = kubun("check", tmp_path / "s.yaml", "--json")
    assert done.returncode == 2 and "XX" in json.loads(done.stdout)["errors"][0]["message"]


@pytest.mark.long
def test_the_commands_that_run_a_station_repeat_its_warnings(tmp_path):
    (tmp_path / "s.yaml").write_text("until: 1\nsteps: []\n")
    assert kubun("network", SHORT, cwd=tmp_path).returncode == 0
    commands = [
        ("sim", SHORT, "s.yaml", "--logic-only"),
        ("prove", SHORT),
        ("up", SHORT, "--no-monitor", "--scenario", "s.yaml", "--site", "up"),
        ("deploy", ".kubun/network.yaml"),
    ]
    assert [each for each in commands if "[braking-distance," not in kubun(*each, cwd=tmp_path).stderr] == []


def accepting(entry):
    return table_of(f"{SHORT.read_text()}\naccept: [{entry}]\n")


def test_one_warning_can_be_accepted_with_a_reason():
    before = list(cautions(table_of(SHORT)))
    table = accepting(f"{{rule: braking-distance, about: {before[0].about}, reason: Only railcars run here}}")
    assert review(table).accepted == [(before[0], "Only railcars run here")]
    assert review(table).warnings == before[1:]
    assert table.station.configuration_hash == table_of(SHORT).station.configuration_hash


def test_an_acceptance_needs_its_reason_and_its_warning():
    with pytest.raises(InputError, match="reason"):
        accepting("{rule: braking-distance, about: X}")
    assert "accept" in {each.rule for each in cautions(accepting("{rule: clearance, about: X, reason: None}"))}


TWO = "{S: {kind: %s, at: a, into: B}, T: {kind: home, at: c, into: D}}"


@pytest.mark.parametrize(
    ("rule", "last_m", "kind", "more"),
    [("section-boundary", 2, "home", ""), ("check-in", 50, "shunt", "presets: {detection: check-in}")],
)
def test_a_route_that_a_train_could_not_free_is_warned_of(rule, last_m, kind, more):
    def rules(last_m, more):
        tracks = ["w a 900 A", "a b 500 B", f"b c {last_m} C", "c e 500 D"]
        return {each.rule for each in cautions(table_of(line(tracks, TWO % kind, more, "{w: entry, e: exit}")))}

    assert (rules(last_m, more), rules(50, "")) == ({rule}, set())


@pytest.mark.parametrize(
    ("ends", "more", "words"),
    [
        ("{w: entry, e: line}", "", "into D, where a train may be coming the other way: it needs 100 m, has 60 m"),
        ("{w: entry, e: exit}", "links: {L: {end: e, to: B}}", "past link L, where nothing keeps it: it needs 100 m"),
    ],
    ids=["incoming", "link"],
)
def test_an_overlap_that_no_logic_can_keep_is_warned_of(ends, more, words):
    def found(metres):
        signals = "H: {kind: home, at: a, into: B}, S: {kind: starter, at: b, into: C}"
        opposite = ", J: {kind: home, at: c, into: C}" * (not more)
        tracks = ["w a 900 A", "a b 500 B", f"b c {metres} C", "c e 20 D"]
        table = table_of(line(tracks, f"{{{signals}{opposite}}}", more, ends))
        return [each.cause for each in cautions(table) if each.rule == "overlap"]

    assert words in found(60)[0] and found(100) == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("stations", "presets", "needs"), [(63, "{}", []), (65, "{}", ["0.6"]), (65, "{telegram_timeout: 600 ms}", [])]
)
def test_a_large_station_needs_a_longer_timeout(stations, presets, needs):
    found = [each.cause for each in cautions(table_of(line_text(stations, 0, presets))) if each.rule == "size"]
    assert [re.search(r"needs (\S+) s, has 0.5 s", each)[1] for each in found] == needs
