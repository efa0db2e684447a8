"""Links between controllers: what is told, the single line, lost and faulty links, and the line file."""

import random

import pytest
from line_support import KAWABE, NOHARA, SATOYAMA, breaches_with, line_file, play_line, terminus
from logic_support import edited, retimed
from support import kubun, long, play, scenario_text, table_of

from lc import InputError, load_line
from lc.logic import names as n
from lc.logic.evaluate import Machine
from lc.logic.generate import generate_logic
from lc.logic.healthy_field import answers, up_at_rest
from lc.proof.prover import Prover
from lc.testbed.campaign.episodes import run_episode
from lc.testbed.scenario.loader import parse_scenario
from protocol.devices import LINK_WORDS

WAYS = "inbound", "outbound"
# One end is outbound only while the other is inbound.
AGREED = {"/", "i/", "/i", "i/i", "o/i", "i/o"}


def test_a_starter_follows_the_neighbours_home_signal_and_track(tmp_path):
    steps = """
        1 station: A, set: S-line; 6 station: B, set: H-stop; 8 station: B, occupy: LT
        9 station: B, clear: LT; 14 station: B, fail: {signal: H}"""
    trace = play_line(line_file(tmp_path), steps, 16)
    assert trace.states("signal", "A/S") == ["R", "Y", "G", "R", "G", "Y"]
    assert (trace.at(5, "direction", "A/L"), trace.at(5, "direction", "B/L")) == ("outbound", "inbound")


def test_the_line_is_not_turned_against_a_route_or_a_train(tmp_path):
    steps = """
        1 station: A, set: S-line; 5 station: B, set: S-line
        6 station: A, occupy: AT; 7 station: A, occupy: LT; 8 station: A, clear: AT; 12 station: B, set: S-line
        13 station: B, occupy: LT; 14 station: A, clear: LT; 20 station: B, set: S-line
        21 station: B, clear: LT; 30 station: B, set: S-line; 90 station: B, set: S-line"""
    trace = play_line(line_file(tmp_path), steps, 96, logic_only=True)
    assert len(trace.words("refusal")) == 4 and all("single line L" in each for each in trace.words("refusal"))
    assert trace.when("signal", "B/S", "Y") > 90


@pytest.mark.parametrize("later", [0, 0.1, -0.1, 0.3])
@pytest.mark.one_in(4)
def test_when_both_ends_ask_at_once_exactly_one_gets_the_line(tmp_path, later):
    trace = play_line(line_file(tmp_path), f"1 station: A, set: S-line; {1 + later} station: B, set: S-line", 5)
    assert sorted(trace.states("signal", f"{end}/S") for end in "AB") == [["R"], ["R", "Y"]]


class End:
    """One controller's equations, on healthy devices."""

    def __init__(self, text, logic=None):
        table = table_of(text)
        logic = logic or generate_logic(table)
        self.machine, self.requests = Machine(logic, 100), logic.requests
        self.inputs, self.answers = logic.inputs, answers(table.station)
        self.rest = {name for name in up_at_rest(table) if not name.startswith("L.")}
        self.state, self.said = self.machine.empty(), []

    def __getitem__(self, relay):
        return self.state.values[self.machine.slots[relay]]

    def step(self, up):
        answered = {name for name, (output, inverted) in self.answers.items() if self[output] ^ inverted}
        up = up | (self.rest - self.answers.keys()) | {name for name in answered if not name.startswith("L.")}
        self.state = self.machine.step(self.state, [(self.machine.slots[name], name in up) for name in self.inputs])
        self.said.append(
            {n.link_reported("L"), *(n.heard("L", word) for word in LINK_WORDS if self[n.told("L", word)])}
        )


def races(ends, seed, cycles=4000):
    """Each end's use of the line, cycle by cycle, while words are lost or as late as two timeouts."""
    rng, heard = random.Random(seed), [0, 0]
    for end in ends:
        end.step({n.COMMISSION})
    for cycle in range(1, cycles):
        for index, end in enumerate(ends):
            heard[index] = max(heard[index], cycle - 1 - rng.choice((0, 9, 9, 9, 9, 9)))
            word = ends[1 - index].said[heard[index]] if rng.random() > 0.01 else set()
            verbs = [verb for verb, share in (("set", 0.3), ("cancel", 0.03)) if rng.random() < share]
            end.step(word | {end.requests[verb, "S-line"].pulse for verb in verbs[-1:]})
        yield "/".join("".join(way[0] for way in WAYS if end[n.direction("L", way)]) for end in ends)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.one_in(4)
def test_no_timing_of_requests_and_words_gives_the_line_to_both(seed):
    assert {"o/i", "i/o"} <= set(races([End(terminus("A", "B")), End(terminus("B", "A"))], seed)) <= AGREED


def test_those_races_catch_a_controller_that_takes_an_old_word_for_an_answer():
    texts = terminus("A", "B"), terminus("B", "A")
    hasty = [End(text, retimed(text, n.direction("L", "outbound"), 0)) for text in texts]
    assert not set(races(hasty, 0)) <= AGREED


def test_a_lost_link_reads_as_stop_and_occupied_and_comes_back(tmp_path):
    zone = "work_zones: {gang: {sections: [LT], warning: 45}}"
    path = line_file(tmp_path, terminus("A", "B", zone), terminus("B", "A"))
    trace = play_line(
        path, "1 station: A, set: S-line; 5 station: A, fault: cut, between: L, for: 3; 7 station: B, set: S-line", 12
    )
    assert trace.states("signal", "A/S") == ["R", "Y", "R", "Y"]
    assert trace.when("signal", "A/S", "R", after=5) <= 5.8
    assert trace.states("link", "A/L") == trace.states("link", "B/L") == ["up", "lost", "up"]
    assert trace.states("work_zone", "A/gang") == ["clear", "warning", "clear"]
    assert trace.states("direction", "B/L")[-1] == "inbound" and "link L is lost" in trace.words("refusal")[0]


@pytest.mark.parametrize("fault", ["corrupt", "drop", long("masquerade"), long("delay, by: 1"), long("misroute")])
@pytest.mark.one_in(2)
def test_a_fault_on_one_channels_link_is_masked_and_told(tmp_path, fault):
    steps = f"0 station: A, set: S-line; 3 station: A, fault: {fault}, between: L, channel: B, for: 3"
    trace = play_line(line_file(tmp_path), steps, 7)
    assert trace.states("signal", "A/S") == ["R", "Y"] and trace.faults[0]["injected"] > 0
    assert any("link L is faulty" in each for each in trace.states("alarm", "A/L"))


def test_a_neighbour_works_the_link_on_two_channels_and_not_on_one(tmp_path):
    trace = play_line(line_file(tmp_path), "0 station: A, set: S-line; 3 station: B, stop: A; 6 station: B, stop: C", 8)
    assert trace.states("signal", "A/S") == ["R", "Y", "R"] and trace.when("signal", "A/S", "R", after=1) > 6
    assert "A: channel A of B is not heard on link L" in trace.states("alarm", "A/L")


def test_the_open_line_passes_the_request_on_and_holds_its_other_signal():
    steps = "1 station: Kawabe, set: 2R-east; 10 station: Yamate, set: 4L-west"
    trace = play_line(SATOYAMA, steps, 12, logic_only=True)
    shown = [trace.at(12, "signal", name) for name in ("Kawabe/2R", "Nohara/D1", "Nohara/U1", "Yamate/4L")]
    assert shown == ["G", "Y", "R", "R"] and "single line NY is set inbound" in trace.words("refusal")[0]


@pytest.mark.parametrize("logic_only", [True, long(False)])
@pytest.mark.long
def test_the_example_line_runs_its_timetable(logic_only, tmp_path):
    text = (SATOYAMA.parent / "satoyama/timetable.yaml").read_text()
    kept = [row for row in text.splitlines() if not logic_only or not ("fault:" in row or "state: lost" in row)]
    (tmp_path / "t.yaml").write_text("\n".join(kept))
    done = kubun("sim", SATOYAMA, tmp_path / "t.yaml", *["--logic-only"] * logic_only)
    assert done.returncode == 0 and "route Kawabe/5L-west → locked" in done.stdout, done.stderr


def test_a_linked_station_by_itself_has_a_stand_in_for_its_neighbour():
    trace = play("1 set: 2R-east; 6 fail: {link: KN}", 8, KAWABE, logic_only=True)
    assert trace.states("signal", "2R") == ["R", "G", "R"]


@pytest.mark.parametrize(
    ("contact", "steps", "breach"),
    [
        ("CLEAR", "1 station: A, set: S-line; 5 station: B, occupy: LT", "section B/LT is occupied"),
        ("Y", "1 station: A, set: S-line", "shows G though B/H is at R"),
    ],
)
def test_the_judge_sees_a_controller_that_ignores_its_neighbour(tmp_path, contact, steps, breach):
    deaf = {"A/": edited(terminus("A", "B"), n.heard("L", contact), True)}
    assert any(breach in each for each in breaches_with(line_file(tmp_path), deaf, steps, 9))


@pytest.mark.parametrize("ignored", [None, "CLEAR", "GIVES", "Y"])
def test_the_link_rule_is_proved_and_can_be_refuted(ignored):
    text = terminus("A", "B")
    logic = edited(text, n.heard("L", ignored), True) if ignored else generate_logic(table_of(text))
    verdict = next(each for each in Prover(table_of(text), logic, 600).verdicts() if each.rule == "link")
    assert verdict.result == ("refuted" if ignored else "proved")


@pytest.mark.long
def test_a_campaign_strikes_the_link(tmp_path):
    episodes = [run_episode(line_file(tmp_path), seed, 100) for seed in range(3)]
    assert not any(each.failures for each in episodes) and any("between" in each.scenario for each in episodes)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (terminus("B", "A").replace("  L:", "  M:"), "has no link 'L' back to A"),
        (terminus("A", "B"), "is listed twice"),
        (terminus("B", "A", "presets: {telegram_timeout: 0.8}"), "different telegram timeouts"),
        (terminus("B", "B"), "leads to this station itself"),
        (terminus("B", "A").replace("end: line", "end: stop"), "line end 'stop'"),
        (terminus("B", "A").replace("  H: {kind: home, at: b, into: AT}\n", ""), "meets no main signal"),
    ],
    ids=range(6),
)
def test_a_line_whose_ends_disagree_is_refused_with_its_place(tmp_path, other, words):
    with pytest.raises(InputError, match=rf"\.yaml:\d+: .*{words}"):
        load_line(line_file(tmp_path, terminus("A", "B"), other))


def test_a_step_on_a_line_must_say_where():
    with pytest.raises(InputError, match="needs a 'station'"):
        parse_scenario(scenario_text("1 set: 2R-east", 2), load_line(SATOYAMA))


def test_the_open_line_is_proved():
    table = table_of(NOHARA)
    assert {each.result for each in Prover(table, generate_logic(table), 600).verdicts()} == {"proved"}


@pytest.mark.long
def test_a_telegram_may_meet_the_faults_of_both_stations(tmp_path):
    steps = "0 station: A, fault: corrupt, between: L, for: 9; 0 station: B, fault: masquerade, between: L, for: 9"
    assert all(each["injected"] for each in play_line(line_file(tmp_path), steps, 9).faults)


def test_a_block_whose_train_is_taken_off_can_be_worked_the_other_way():
    steps = """
        1 turn: NY, to: inbound; 5 occupy: 14T; 6 occupy: 13T; 7 clear: 14T
        15 fail: {signal: U1}; 15 turn: NY, to: outbound; 20 clear: 13T; 30 turn: KN, to: inbound"""
    trace = play(steps, 95, NOHARA, logic_only=True)
    assert trace.at(10, "signal", "U1") == "R" and 80 < trace.when("signal", "D1", "G") < 95


def test_the_check_sheet_cuts_the_link(tmp_path):
    (tmp_path / "a.yaml").write_text(terminus("A", "B"))
    assert kubun("checksheet", "a.yaml", cwd=tmp_path).returncode == 0
    assert "Cut link L.,S goes to stop,S R,pass" in (tmp_path / "a-checksheet.csv").read_text()
