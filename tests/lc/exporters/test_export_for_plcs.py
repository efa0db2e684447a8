import json
import re
from xml.etree import ElementTree

import pytest
from exporter_support import (
    AWKWARD,
    SHIPPED,
    awkward_program,
    exercised_inputs,
    made_up,
    plain_states,
    program_of,
    random_inputs,
    random_program,
    relays_up,
    text,
)
from st_support import instance_of, parse_units, tokens
from support import ASAHI, long

from lc.exporters.names import identifiers
from lc.exporters.plcopen import plcopen_lines
from lc.exporters.structured_text import st_lines
from lc.logic.form import Delay

SPACES = {"": "http://www.plcopen.org/xml/tc6_0201", "x": "http://www.w3.org/1999/xhtml"}


def first_difference(program, inputs, change=lambda source: source):
    """The cycle in which the Structured Text and the plain evaluator first differ."""
    inputs, main = list(inputs), instance_of(change(text(st_lines(program))), "kubun_station")
    for cycle, (up, state) in enumerate(zip(inputs, plain_states(program, inputs), strict=True)):
        for each in program.inputs:
            setattr(main.station, each.identifier, each.name in up)
        main()
        if [each.name for each in program.relays if getattr(main.station, each.identifier)] != relays_up(
            program, state
        ):
            return cycle
    return None


@pytest.mark.parametrize(
    ("station", "cycles"),
    [(ASAHI, 4000), *(pytest.param(each, 10_000, marks=pytest.mark.long) for each in SHIPPED)],
    ids=lambda each: getattr(each, "stem", None),
)
def test_a_station_at_work_is_the_same_in_structured_text(station, cycles):
    assert first_difference(program_of(station), exercised_inputs(station, cycles)) is None


@pytest.mark.parametrize("seed", [0, 1, *map(long, range(2, 12))])
def test_random_equations_are_the_same_in_structured_text(seed):
    program = random_program(seed, 300)
    assert first_difference(program, random_inputs(program, seed, 300)) is None


def test_odd_logic_is_the_same_in_structured_text():
    assert first_difference(awkward_program(), [{"a"}] * (len(AWKWARD) + 2)) is None
    assert first_difference(made_up([]), [{"a"}]) is None
    assert "(cycles := 10000000," in text(st_lines(made_up([("x", Delay("a", 1_000_000))])))


@pytest.mark.parametrize(("right", "wrong"), [("counted >=", "counted + 1 >="), ("counted := 0", "counted := 1")])
def test_a_planted_fault_is_found(right, wrong):
    program = random_program(0)
    assert first_difference(program, random_inputs(program, 0, 300), lambda st: st.replace(right, wrong)) is not None


def test_no_name_gives_openplc_an_order_or_a_pragma():
    assert not re.search(r"\(\*\S|[{}]", text(st_lines(awkward_program())))


def test_no_identifier_holds_a_keyword_that_matiec_would_find_in_it():
    assert not any(re.search("(?i)end_(function|program)", each.identifier) for each in awkward_program().variables)


def test_names_that_clash_all_lose_the_plain_identifier_and_keep_theirs_in_any_order():
    names = ["a.b", "a-b", "A.B", "c.d"]
    found = identifiers(dict.fromkeys(names, "rel"))
    assert found == identifiers(dict.fromkeys(names[::-1], "rel"))
    assert found["c.d"] == "rel_c_d" and "rel_a_b" not in {each.lower() for each in found.values()}
    mimic = found["a.b"].removeprefix("rel_")
    assert len({each.lower() for each in identifiers(dict.fromkeys([*names, mimic], "rel")).values()}) == 5


@pytest.mark.parametrize("make", [lambda: program_of(ASAHI), awkward_program], ids=["asahi", "names"])
def test_the_xml_holds_the_same_structured_text(make):
    program = make()
    source, project = text(st_lines(program)), ElementTree.fromstring(text(plcopen_lines(program)).encode())
    keywords = {"functionBlock": "FUNCTION_BLOCK", "program": "PROGRAM"}
    sections = {"inputVars": "VAR_INPUT", "outputVars": "VAR_OUTPUT", "localVars": "VAR"}
    units = {}
    for pou in project.iterfind("types/pous/pou", SPACES):
        declarations = [
            (sections[section.tag.partition("}")[2]], each.get("name"), kind.get("name", kind.tag.partition("}")[2]))
            for section in pou.find("interface", SPACES)
            for each in section
            for kind in each.find("type", SPACES)
        ]
        body = pou.findtext("body/ST/x:p", namespaces=SPACES)
        assert body in source
        units[pou.get("name")] = keywords[pou.get("pouType")], declarations, tokens(body)
    assert units == parse_units(source) and len(units) == 3
    task = project.find("instances/configurations/configuration/resource/task", SPACES)
    assert f"TASK {task.get('name')}(INTERVAL := {task.get('interval')}," in source and "T#100ms" in source
    assert task[0].get("typeName") == "kubun_station"


def test_every_name_and_meaning_can_be_read_back():
    program = awkward_program()
    project = ElementTree.fromstring(text(plcopen_lines(program)).encode())
    legends = {
        each.get("name"): each.findtext("documentation/x:p", namespaces=SPACES)
        for each in project.iterfind(".//variable", SPACES)
    }
    for each in program.variables:
        name, end = json.JSONDecoder().raw_decode(legend := legends[each.identifier])
        assert (name, json.loads(f'"{legend[end + 2 :]}"')) == (each.name, each.meaning)
    assert program.station == json.loads(f'"{project.find("contentHeader", SPACES).get("name")}"')
