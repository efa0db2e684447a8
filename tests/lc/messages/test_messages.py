"""Alarms and refusals: each has a code, its fields fill its words, and the trace carries the code."""

import ast
import json
import pickle
import string

import pytest
from support import EXAMPLES, ROOT, play, table_of

from lc.channel.engine import Engine
from lc.logic.generate import generate_logic
from lc.messages.alarms import Alarm
from lc.messages.refusals import Refusal
from protocol.payloads import Offer

CATALOGUES = {"Alarm": Alarm, "Refusal": Refusal}


@pytest.fixture(scope="module")
def nodes():
    sources = (path.read_text() for path in (ROOT / "lc").rglob("*.py"))
    return [node for source in sources if "lc.messages" in source for node in ast.walk(ast.parse(source))]


def entry_of(node):
    if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in CATALOGUES and node.attr.isupper():
        return CATALOGUES[node.value.id][node.attr]
    return None


def test_every_use_fills_just_the_blanks_of_its_sentence(nodes):
    calls = [(entry, node) for node in nodes if isinstance(node, ast.Call) and (entry := entry_of(node.func))]
    assert len(calls) > 90
    for entry, call in calls:
        blanks = {name for _, name, _, _ in string.Formatter().parse(entry.value) if name}
        assert {each.arg for each in call.keywords} == blanks, entry


def test_every_entry_is_used(nodes):
    assert {*Alarm, *Refusal} - set(map(entry_of, nodes)) <= {Alarm.UNCODED, Refusal.UNCODED}


@pytest.mark.parametrize("station", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.one_in(4)
def test_every_obstacle_of_a_station_can_be_said(station):
    logic = generate_logic(table_of(station))
    messages = [why for request in logic.requests.values() for _, why in request.obstacles()]
    assert messages and all(Refusal.restored(why.words, why.code, why.fields) == why for why in messages)


def test_a_name_is_text_and_never_a_blank():
    assert Alarm.SIGNAL_DARK(signal="{signal} {0}").words == "signal {signal} {0} is dark"


@pytest.mark.parametrize(
    ("code", "fields"), [(None, {}), ("newer", {}), ("route-set", {}), ("route-set", {"route": "B"})]
)
def test_another_releases_words_stand_whatever_its_code(code, fields):
    message = Refusal.restored("route A is set", code, fields)
    assert (message.words, message.code) == ("route A is set", "uncoded")


@pytest.mark.parametrize("logic_only", [True, False])
def test_the_trace_keeps_its_four_fields_and_gains_the_code(logic_only):
    events = play("2 set: 1R-2R; 3 set: 6L-5L; 3 release: 1R-2R", 4, logic_only=logic_only).events
    refusal, alarm = (next(each for each in events if each.kind == kind) for kind in ("refusal", "alarm"))
    _, *rest = pickle.loads(pickle.dumps(refusal))
    assert rest == ["refusal", "6L-5L", "set 6L-5L: section 1T is reserved by route 1R-2R"] and type(rest[2]) is str
    assert (json.loads(refusal.json())["code"], refusal.fields) == (
        "section-reserved",
        {"section": "1T", "route": "1R-2R"},
    )
    assert (alarm.code, alarm.fields) == ("route-release", {"route": "1R-2R", "seconds": 120})
    assert {each.kind for each in events if "code" in json.loads(each.json())} == {"refusal", "alarm"}


def test_a_channel_that_copies_its_peers_state_gets_the_same_refusals():
    table = table_of(EXAMPLES[0])
    engine = Engine(table.station, generate_logic(table))
    memory = engine.step(engine.empty, Offer(engine.empty.image, ((7, engine.request_numbers["acknowledge", ""]),)))
    copy = engine.restore(memory.snapshot, engine.digest(memory.serial))
    assert copy.answers == memory.answers and copy.serial == memory.serial
    assert engine.refusal(copy.answers[0][2]).code == "too-soon"
