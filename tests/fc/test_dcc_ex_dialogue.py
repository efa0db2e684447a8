"""What is said to a DCC-EX command station, with no port and in explicit time."""

from itertools import count, permutations

import pytest
from dcc_ex_support import Firmware

from fc.drivers.dcc_ex_dialogue import BUFFER_BYTES, LISTS_EVERY_MS, NOISE, STATUS_EVERY_MS, Dialogue
from fc.drivers.dcc_ex_link import READ_BYTES, Messages
from fc.drivers.dcc_ex_settings import TRACK_POWER, DccExModule, drive_number
from fc.drivers.lines import SafeLevels
from fc.drivers.wired import LAMPS_OF, OUT_AFTER

LAMPS = {"R": 11, "G": 13, "Y": 12, "Y2": 14}
THROW = drive_number(21, 1)
SAFE = SafeLevels(
    {number: name == "R" for name, number in LAMPS.items()} | {THROW: False},
    {LAMPS[name]: [{LAMPS[n] for n in each} for each in sets] for name, sets in OUT_AFTER.items()},
)


class Talk:
    def __init__(self, safe=SAFE):
        module = DccExModule("cs", None, "", 0, 500, 500, True, frozenset([12, 13, 14]))
        self.firmware, self.dialogue, self._messages = Firmware(), Dialogue(module, safe, [1]), Messages()
        self.times, self.safe = count(0, LISTS_EVERY_MS), safe

    def ask(self, changes=None):
        """Returns the complaint."""
        self.question = self.dialogue.ask({**self.safe, **(changes or {})}, next(self.times))
        self.firmware.hear(self.question.decode())
        said, self.firmware.said = self.firmware.said, ""
        for message in self._messages.split(said.encode()):
            self.dialogue.hear(message)
        complaint, self.seen = self.dialogue.complaint, self.dialogue.take_answer()
        return complaint

    def show(self, aspect):
        for _ in range(6):
            self.ask({number: name in LAMPS_OF[aspect] for name, number in LAMPS.items()})

    def lit(self):
        return {name for name, number in LAMPS.items() if self.firmware.pin(number)}


@pytest.fixture
def talk():
    talk = Talk()
    assert talk.ask() == talk.ask() == ""
    return talk


@pytest.mark.parametrize("lost", range(4))
@pytest.mark.parametrize(("before", "after"), list(permutations(("R", "YY", "YG"), 2)))
def test_half_of_two_lamps_never_shows_whichever_command_is_lost(before, after, lost, talk):
    talk.show(before)
    shown, commands = [], count()
    talk.firmware.loses = lambda command: command.startswith("Z ") and next(commands) == lost
    talk.firmware.after_each = lambda: shown.append(talk.lit())
    talk.show(after)
    assert talk.lit() == LAMPS_OF[after] and {"G"} not in shown
    # One yellow is worse than YG, but better than YY.
    assert "YG" in (before, after) or ({"Y"} not in shown and {"Y2"} not in shown)


def test_no_question_overflows_the_serial_buffer():
    ids = range(32_700, 32_740)
    talk = Talk(dict.fromkeys([*ids, THROW, TRACK_POWER], False))
    talk.firmware.outputs = {number: [2, 1] for number in ids}
    for _ in range(20):
        talk.dialogue.lose_step()
        assert talk.ask({THROW: True}) == "" and len(talk.question) <= BUFFER_BYTES
    assert not any(map(talk.firmware.pin, ids))


def test_a_turnout_is_told_once_for_each_throw_even_if_it_is_said_to_lie_so(talk):
    for is_driven in (True, True, True, False, True, True):
        assert talk.ask({THROW: is_driven}) == ""
    assert talk.firmware.commands.count("T 21 1") == 2


def test_a_poll_finds_a_change_that_was_not_reported(talk):
    talk.firmware.sensors[1] = True
    assert talk.ask() == "" and False in talk.seen[1]
    assert talk.ask() == "" and talk.seen == {1: {False}}


def test_a_short_circuit_is_found_though_none_of_its_own_sensors_changes(talk):
    assert talk.dialogue.is_main_on
    talk.firmware.is_powered = False
    assert {talk.ask() for _ in range(STATUS_EVERY_MS // LISTS_EVERY_MS)} == {""} and not talk.dialogue.is_main_on


def test_a_section_that_a_short_circuit_clears_is_never_believed(talk):
    talk.firmware.sense(1, True)
    assert talk.ask() == talk.ask() == "" and talk.dialogue.is_main_on
    talk.firmware.is_powered = False
    talk.firmware.sense(1, False)
    assert talk.ask() == "" and talk.seen == talk.dialogue.levels() == {1: {False, True}}
    assert talk.ask() == "" and not talk.dialogue.is_main_on


@pytest.mark.parametrize(
    ("act", "complaint"),
    [
        (lambda it: it.sensors.pop(1), "does not know sensor 1"),
        (lambda it: it.outputs.pop(12), "does not know output 12"),
        (lambda it: it.turnouts.pop(21), "does not know turnout 21"),
        (lambda it: it.obey("Z 13 1"), "has output 13 high, which it was not told to"),
        (lambda it: it.obey("T 21 1"), "has turnout 21 thrown, which it was not told to"),
        (lambda it: it.outputs.update({13: [0, 0]}), "may start with output 13 permissive: define it as <Z 13 24 2>"),
        (lambda it: it.outputs.update({13: [3, 1]}), "may start with output 13 permissive: define it as <Z 13 24 7>"),
        (lambda it: it.outputs.update({13: [7, 1], 11: [0, 1]}), ""),
        (lambda it: it.restart(), "has restarted"),
        (lambda it: setattr(it, "said", "<q 1>\n"), "has lost a report of sensor 1"),
        (lambda it: setattr(it, "said", "<Q 1\n"), NOISE),
        (lambda it: setattr(it, "said", "Q 1>\n"), NOISE),
        (lambda it: setattr(it, "said", "<Q 1x>\n"), NOISE),
        (lambda it: setattr(it, "said", '<* SETUP("<Q 1>") *>\n<m "<Q 1>">\n<l 3 0 128 0>\n<Q 9>\n'), ""),
    ],
)
def test_what_is_wrong_is_named(act, complaint, talk):
    act(talk.firmware)
    assert talk.ask() == complaint


@pytest.mark.parametrize(
    ("changes", "complaint"), [({12: True}, "not confirmed output 12"), ({THROW: True}, "21 closed")]
)
def test_a_lost_command_is_noticed(changes, complaint, talk):
    talk.firmware.loses = lambda command: command[:2] in ("Z ", "T ")
    talk.times = count()  # so that no list is due
    assert complaint in talk.ask(changes)


def test_a_late_answer_is_not_taken_for_the_next(talk):
    talk.firmware.hear(talk.dialogue.ask(SAFE, 0).decode())
    talk.dialogue.ask(SAFE, 500)
    for message in Messages().split(talk.firmware.said.encode()):
        talk.dialogue.hear(message)
    assert not talk.dialogue.is_answered


@pytest.mark.parametrize(
    ("said", "is_on"),
    [("p1 A,p0 B,p1 MAIN", True), ("p0 A,p1 B,p1 PROG", False), ("p1 A,p1 B,p1 JOIN", True), ("p0 A,p1 JOIN", False)],
)
def test_only_the_main_track_counts_as_power(said, is_on, talk):
    for message in ("p0", *said.split(",")):
        talk.dialogue.hear(message)
    assert talk.dialogue.is_main_on == is_on


def test_messages_may_come_in_pieces_but_not_without_end():
    messages = Messages()
    text = b'<Q 1>\n<* a\n> *>\n<@ 0 2 "a>b">\n'
    assert [each for byte in text for each in messages.split(bytes([byte]))] == ["Q 1", "* a\n> *", '@ 0 2 "a>b"']
    assert list(messages.split(b"<*" + READ_BYTES * b"x" + b"<q 1>")) == [None, "q 1"]
