"""The one table of verbs: every door offers what is in it, and means the same by it."""

import json

import pytest
from support import EXAMPLES, ROOT, table_of
from typer.testing import CliRunner

from lc.cli import ctl_verbs
from lc.cli.main import app_of
from lc.console.verbs import VERBS, Command, step_for
from lc.logic.generate import generate_logic
from lc.monitor.command_json import as_sent, read_command
from lc.testbed.scenario.loader import parse_scenario


@pytest.mark.parametrize("station", EXAMPLES, ids=lambda path: path.stem)
def test_each_request_of_the_logic_is_one_command_in_a_scenario_and_over_http(station):
    table = table_of(station)
    commands = [Command.of_request(*key) for key in generate_logic(table).requests]
    assert [each.request for each in commands] == list(generate_logic(table).requests)
    assert [read_command(VERBS[each.verb], as_sent(each), table) for each in commands] == commands
    played = [each for each in commands if VERBS[each.verb].in_scenarios]
    text = json.dumps({"until": 9, "steps": [{"at": 2, **step_for(each)} for each in played]})
    assert [step.action for step in parse_scenario(text, table).steps] == played


@pytest.mark.parametrize(
    ("words", "command"),
    [
        ("set 1R-3R --local", Command("set", "1R-3R", local=True)),
        ("cancel 1R-3R", Command("cancel", "1R-3R")),
        ("throw 21 reverse --local", Command("throw", "21", to="reverse", local=True)),
        ("hold signal 1R", Command("hold", "1R", "signal")),
        ("lift points 21", Command("lift", "21", "points")),
        ("turn Yard local", Command("turn", "Yard", to="local")),
        ("release 1R-3R", Command("release", "1R-3R")),
        ("release K1 --crossing", Command("release_crossing", "K1")),
        ("release --section 1T", Command("release_section", "1T")),
        ("acknowledge", Command("acknowledge", "restart")),
        ("acknowledge 12", Command("acknowledge", "12")),
        ("commission", Command("commission")),
        ("mode FC1 test", Command("mode", "FC1", to="test")),
        ("reset B --force", Command("reset", "B", force=True)),
        ("throw 21 sideways", None),
        ("hold crossing K1", None),
        ("cancel 1R-3R --local", None),
    ],
)
def test_ctl_takes_the_words_that_it_always_has(words, command, monkeypatch):
    given = []
    monkeypatch.setattr(ctl_verbs, "_give", lambda command, *where: given.append(command))
    done = CliRunner().invoke(app_of(), ["ctl", *words.split()])
    assert (done.exit_code, given) == ((0, [command]) if command else (2, []))


def test_the_roles_are_these_and_the_manual_names_every_verb():
    assert {name for name, verb in VERBS.items() if verb.role == "maintainer"} == {
        *("commission", "mode", "reset", "inject"),
        *("train", "tell", "remove", "occupy", "clear", "fail", "wear", "repair", "step"),
    }
    assert all(verb.role != "viewer" for verb in VERBS.values())
    manual = (ROOT / "docs/monitor.md").read_text()
    assert [name for name in VERBS if f"`{name}`" not in manual] == []
