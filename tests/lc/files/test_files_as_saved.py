"""Station, scenario and network files as people save them; their schemas; their limits."""

import json
import random
import re
from dataclasses import replace

import jsonschema
import pytest
import yaml
from support import ASAHI, EXAMPLES, ROOT, kubun, line, table_of

from lc import InputError, Table, load_scenario, load_station
from lc.cli.files import Kind, schema_text
from lc.site.network import load_network
from lc.station.loader import parse_station

STATION = ASAHI.read_text().replace("Asahi", "朝日　駅")
SCENARIO = """until: 90
steps:
  - {at: 3, set: 1R-3R}
  - {at: 4, train: 急行　1, from: west, length: 1200, speed: 90}
  - {at: 15, expect: {signal: 1R, state: Y}}
  - {at: 20, fault: delay, by: 0.5, for: 3}
"""
UNITS = "".join(
    f"  {name}: {{address: 127.0.0.1:{9100 + i}}}\n" for i, name in enumerate(["A", "B", "C", "FC1", "FC2"])
)
NETWORK = f"format: 1\nstation: {ASAHI}\nmedium: pon\nunits:\n{UNITS}monitor:\n  thresholds: {{throw_time: 90}}\n"


def scenario(path):
    found = load_scenario(path, table_of(ASAHI))
    return replace(found, steps=tuple(replace(step, line=0) for step in found.steps))


FILES = {"station": (STATION, load_station), "scenario": (SCENARIO, scenario), "network": (NETWORK, load_network)}
KEYS = r"\b(format|until|steps|units|address|length|section|kind|state|tracks|medium):"
HABITS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CP932 and CRLF": lambda text: text.replace("\n", "\r\n").encode("cp932"),
    "CR": lambda text: text.replace("\n", "\r"),
    "capitals": lambda text: re.sub(rf"{KEYS}|: (home|pon|delay|line)\b", lambda found: found[0].upper(), text),
    "full-width digits": lambda text: text.replace(": 90", ": ９０").replace("format: 1", "format: １"),
    "units": lambda text: re.sub(
        "(time|until): 90", r"\1: 1.5 min", text.replace("1200", "1.2 km").replace("0.5", "500 ms")
    ),
    "stray spaces": lambda text: text.replace(": ", " :   ").replace(",", " , ").replace("\n", " \t\n"),
    "full-width spaces": lambda text: (
        text.replace(": ", ":　").replace(", ", ",　").replace("- ", "-　").replace("\n", "　\n")
    ),
    "full-width indentation": lambda text: text.replace("\n  ", "\n　"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "blank lines": lambda text: text.replace("\n", "\n\t\n　\n"),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("kind", FILES)
def test_it_reads_like_a_clean_file(tmp_path, kind, habit):
    (text, load), path = FILES[kind], tmp_path / "f.yaml"
    path.write_text(text)
    clean, saved = load(path), HABITS[habit](text)
    path.write_bytes(saved if isinstance(saved, bytes) else saved.encode())
    assert load(path) == clean
    assert kind != "station" or clean.name == "朝日　駅"


@pytest.mark.parametrize(
    ("old", "new", "at", "words"),
    [
        ("  21: {}", "\t21: {}", 26, "a tab is used"),
        ("line_speed: 90", "line_speed：90", 10, "full-width"),
        ("kind: home, at: a", "kind：home, at: a", 34, "full-width"),
        ("line_speed: 90", "line_speed:90", 10, "no space after the colon"),
        ("# A passing", "```yaml\n# A passing", 1, "Markdown"),
        ("1200, section: WT", "'1,200', section: WT", 13, "not a number"),
        ("into: XT", "into: ＸＴ", 39, "'XT'"),
        ("signal: 1R", "signal: 1r", 45, "Did you mean '1R'"),
    ],
)
def test_what_is_ambiguous_is_named(old, new, at, words):
    with pytest.raises(InputError, match=words) as caught:
        parse_station(STATION.replace(old, new))
    assert [each.line for each in caught.value.problems] == [at - (at > 1)]


def test_a_western_code_page_is_not_taken_for_shift_jis(tmp_path):
    (tmp_path / "s.yaml").write_bytes(ASAHI.read_text().replace("Asahi", "Köln Süd").encode("cp1252"))
    with pytest.raises(InputError, match=r"s\.yaml:8: the text is not"):
        load_station(tmp_path / "s.yaml")


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.one_in(3)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, kind):
    (text, load), outcomes = FILES[kind], set()
    scraps = [*"{}[]:,-&*!?|>%@'\"\t\n\0　", "", "<<: ", "&a ", "*a", "1e999", "~", "\\ud800", *text.split()]
    for seed in range(300):
        rng, words = random.Random(seed), re.findall(r"[\w.]+|.|\n", text)
        for _ in range(seed % 4):
            words[rng.randrange(len(words))] = rng.choice(scraps)
        (tmp_path / "f.yaml").write_text("".join(words))
        try:
            outcomes.add(bool(load(tmp_path / "f.yaml")))
        except InputError as error:
            assert all(each.cause and each.remedy for each in error.problems), seed
            outcomes.add(False)
    assert outcomes == {True, False}


def ladder(loops, section):
    tracks = ["w a 9 W", f"a p0.toe 9 {section(0)}"]
    for i in range(loops):
        tracks += [f"p{i}.{leg} q{i}.{leg} 9 {section(i)}" for leg in ("normal", "reverse")]
        tracks += [
            f"q{i}.toe j{i} 9 {section(i)}",
            f"j{i} {f'p{i + 1}.toe' if i + 1 < loops else 'e'} 9 {section(i + 1)}",
        ]
    points = ", ".join(f"p{i}: {{}}, q{i}: {{}}" for i in range(loops))
    return line(tracks, f"{{S: {{kind: home, at: a, into: {section(0)}}}}}", f"points: {{{points}}}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ladder(300, lambda i: f"T{i}"), "too many alternative paths"),
        (ladder(300, lambda i: "T"), "too many ways"),
        ("a0: &a0 {}\n" + "".join(f"a{n + 1}: &a{n + 1} {{<<: *a{n}}}\n" for n in range(600)), "32 levels"),
    ],
    ids=["paths", "ways", "merges"],
)
def test_past_a_limit_it_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Table(parse_station(text))


def complaints(kind, text):
    schema = json.loads(schema_text(Kind(kind)))
    jsonschema.Draft7Validator.check_schema(schema)
    data = json.loads(json.dumps(yaml.safe_load(text)))
    return [error.message for error in jsonschema.Draft7Validator(schema).iter_errors(data)]


@pytest.mark.parametrize("kind", FILES)
def test_the_published_schema_is_the_loaders_own_and_takes_every_example(kind):
    assert (ROOT / f"config/schemas/{kind}.schema.json").read_text() == schema_text(Kind(kind))
    networks = [*ROOT.glob("config/networks/*.yaml"), ROOT / "config/model-loop/network.yaml"]
    shipped = {"station": EXAMPLES, "scenario": (ROOT / "config/scenarios").rglob("*.yaml"), "network": networks}[kind]
    for text in (FILES[kind][0], HABITS["units"](FILES[kind][0]), *(path.read_text() for path in shipped)):
        assert complaints(kind, text) == []


@pytest.mark.parametrize(("old", "new"), [("length", "lenght"), ("home", "distant"), ("90", "900"), ("60,", "60 ft,")])
def test_the_schema_finds_what_the_loader_finds(old, new):
    assert complaints("station", STATION.replace(old, new))


def test_init_starts_a_valid_station_and_overwrites_nothing(tmp_path):
    assert kubun("init", cwd=tmp_path).returncode == 0
    text = (tmp_path / "station.yaml").read_text()
    assert len(table_of(text).routes) == 4 and (tmp_path / "station.schema.json").exists()
    (tmp_path / "station.yaml").write_text(whole := re.sub(r"(?m)^#(?=\w|  \w+[\w-]*: )", "", text))
    assert "Crossing K1" in kubun("check", "station.yaml", cwd=tmp_path).stdout
    assert kubun("init", cwd=tmp_path).returncode == 2 and (tmp_path / "station.yaml").read_text() == whole
