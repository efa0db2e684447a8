import gzip
import lzma
import random
import re
import zipfile

import pytest
from plan_support import LAYOUT, LOOP, SECTIONS, TABLE, at, element, fields, plan, signal, thing, tracks
from proof_support import verdicts
from support import kubun, play, shared

from lc import InputError
from lc.importers.convert import import_file, import_text
from lc.table.checks.review import review


def imported(text):
    return import_text(text, "x")


def said(result):
    return "\n".join(map(str, result.report))


@pytest.fixture(scope="module")
def loop():
    return imported(LOOP)


def test_the_layout_comes_out_under_the_planners_names(loop):
    station = loop.table.station
    assert set(station.sections) == {"GW", "GW1", "G1", "G2", "GW2", "GE"} and set(station.crossings) == {"Road"}
    kinds = {name: each.kind for name, each in station.signals.items()}
    assert kinds == {"A": "home", "N1": "starter", "N2": "starter", "L1": "shunt", "L2": "shunt"}
    assert loop.table.routes["N2-Out"].points == {"Gs": "reverse", "W2": "reverse"}
    assert loop.table.routes["A-N2"].length == 600 and station.equipment.derailed_at == ("Gs.ground",)


def test_the_planners_table_is_the_table(loop):
    table = loop.table
    assert set(table.routes) == {"A-N1", "A-N1/2", "A-N2", "A-Out", "N1-Out", "N2-Out"}
    long, short, out = (table.control[table.routes[each]] for each in ("A-N1", "A-N1/2", "N1-Out"))
    assert (long.overlap.points, short.overlap.points) == ({"W2": "normal"}, {})
    assert long.flank_signals == short.flank_signals == ("L2",) and out.flank == {"Gs": "normal"}
    assert [each.id for each in table.legs(table.routes["A-Out"])] == ["A-Out", "N1-Out"]
    assert table.routes["A-N1/2"] in table.conflicts(table.routes["N2-Out"])
    for words in ("routes: 6 of the 6", "overlaps: 2 of the 2", "flank protections: 2 of the 2"):
        assert words in said(loop)


def test_it_is_proved_and_runs_a_train(loop):
    assert {each.result for each in verdicts(loop.text)} == {"proved"}
    assert play("3 set: A-Out; 4 train: T, from: W", 400, loop.text, logic_only=True).at(400, "train", "T") == "gone"


def test_version_1_9_reads_the_same_and_another_is_reported(loop):
    assert imported(plan(LAYOUT, SECTIONS, TABLE, version="1.9.0.2")).text == loop.text
    assert "is of version '1.8'" in said(imported(plan(LAYOUT, SECTIONS, TABLE, version="1.8.0")))


def test_the_order_of_objects_changes_no_route(loop):
    lines = (LAYOUT + SECTIONS + TABLE).splitlines(keepends=True)
    for seed in range(5):
        table = imported(plan(*random.Random(seed).sample(lines, len(lines)))).table
        rows = (
            {x: (c.needs, c.proves, c.flank_signals) for r, c in t.control.items() for x in [r.id]}
            for t in (table, loop.table)
        )
        assert next(rows) == next(rows), seed


def test_topology_and_signals_alone_are_enough():
    bare = re.sub(r"<(FMA_Komponente|W_Kr_Gsp_\w+|BUE_Anlage)>.*\n", "", LAYOUT)
    result = imported(plan(bare))
    assert len(result.table.station.points) == 2 and {"A-N1", "A-N2", "N1-E", "N2-E"} <= set(result.table.routes)
    assert "has no detector" in said(result)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<ID_Fstr_DWeg><Wert>short", "<ID_Fstr_DWeg><Wert>lost", "needs an overlap that cannot be read"),
        ("<ID_Fla_Signal><Wert>L2", "<ID_Fla_Signal><Wert>lost", "needs flank protection that cannot be read"),
    ],
)
def test_a_route_whose_protection_cannot_be_read_is_not_provided(old, new, words):
    result = imported(LOOP.replace(old, new))
    assert words in said(result) and "A-N1/2" not in result.table.routes


def test_a_further_section_that_an_overlap_lists_is_proved_clear():
    listed = fields(ID_FMA_Anlage_Freimeldung=["GW2f", "GE"]) + "<Bezeichnung_Fstr_DWeg><Wert>long"
    table = imported(LOOP.replace("<Bezeichnung_Fstr_DWeg><Wert>long", listed)).table
    assert (
        table.routes["A-N1"].settings.fouling == ("GE",)
        and "GE" not in table.control[table.routes["A-N1/2"]].also_clear
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Besonders><Wert>r2", "Besonders><Wert>lost", "excludes a route that the file does not hold"),
        ("Anforderer_Element><Wert>W1", "Anforderer_Element><Wert>lost", "does not say which leg"),
        ("<Fahrt_Ueber><Wert>links</Wert></Fahrt_Ueber>", "", "does not say which leg"),
        ("<Bezeichnung_Fstr_DWeg>", fields(Laenge_Soll=300) + "<Bezeichnung_Fstr_DWeg>", "which is 300 m"),
        ("<Bezeichnung_Fstr_DWeg>", fields(ID_FMA_Anlage_Freimeldung="GW") + "<Bezeichnung_Fstr_DWeg>", "far from it"),
        ("<Fstr_Art>", fields(Fstr_V=140) + "<Fstr_Art>", "All track takes 140 km/h"),
        ("Tabelle><Wert>G2<", "Tabelle><Wert>G1<", "G1_2"),
    ],
)
def test_a_flaw_in_the_plan_is_reported(old, new, words):
    assert words in said(imported(LOOP.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("ID_Fla_Signal><Wert>L2", "ID_Fla_Signal><Wert>N2"),
        (fields(Abstand=540, Wirkrichtung="in"), fields(Abstand=540, Wirkrichtung="gegen")),
    ],
    ids=["signal", "derailer"],
)
def test_a_guard_that_faces_away_is_warned_of(old, new, loop):
    warnings = (review(each.table).warnings for each in (loop, imported(LOOP.replace(old, new))))
    assert [any("does not guard" in each.cause for each in found) for found in warnings] == [False, True]


def test_what_is_not_read_is_reported():
    more = thing("PZB_Element", "p") + thing("Neuheit", "n") + thing("Gleis_Abschnitt", "odd", Sperre="ja")
    report = said(imported(plan(LAYOUT, SECTIONS, TABLE, more)))
    for words in ("1 × PZB_Element", "1 × Neuheit", "Sperre of Gleis_Abschnitt 'odd'", "'Va' is a distant signal"):
        assert words in report


def arms(*inner):
    """Four tracks, each with a signal toward the middle."""
    outer = [
        f"{arm} 300 e{arm}:Ende {arm}k:{side}" for arm, side in zip(("a1", "a2", "b1", "b2"), inner[0], strict=True)
    ]
    posts = (signal(f"S{arm}", "Hauptsignal", "Einfahr_Signal", (arm, 250, "in")) for arm in ("a1", "a2", "b1", "b2"))
    return tracks(*outer, *inner[1:]) + "".join(posts)


def blades(kind, *arms):
    own = (element(f"W{arm}", "Zungenpaar", (arm, 300), ID_W_Kr_Anlage="slip") for arm in arms)
    return thing("W_Kr_Anlage", "slip", W_Kr_Art=kind) + "".join(own)


STRAIGHT = {("a1", "b1"), ("a2", "b2")}
JUNCTIONS = {
    "diamond": (
        arms(["Verbindung"] * 4, "x 40 a1k:Verbindung b1k:Verbindung", "y 40 a2k:Verbindung b2k:Verbindung")
        + element("Kr", "Kreuzung", ("x", 20), ("y", 20)),
        STRAIGHT,
    ),
    "single slip": (
        arms(
            ["Spitze", "Verbindung", "Verbindung", "Spitze"],
            *("x 40 a1k:Links b1k:Verbindung", "y 40 a2k:Verbindung b2k:Rechts", "z 40 a1k:Rechts b2k:Links"),
        )
        + blades("EKW", "a1", "b2"),
        {*STRAIGHT, ("a1", "b2")},
    ),
    "double slip": (
        arms(
            ["Spitze"] * 4,
            *("x 40 a1k:Links b1k:Links", "y 40 a2k:Rechts b2k:Rechts"),
            *("z 40 a1k:Rechts b2k:Links", "v 40 a2k:Links b1k:Rechts"),
        )
        + blades("DKW", "a1", "a2", "b1", "b2"),
        {*STRAIGHT, ("a1", "b2"), ("a2", "b1")},
    ),
}


@pytest.mark.parametrize("kind", JUNCTIONS)
def test_each_kind_of_junction_allows_its_own_moves_and_one_at_a_time(kind):
    text, ways = JUNCTIONS[kind]
    table = imported(plan(text)).table
    assert set(table.routes) == {f"S{a}-e{b}" for way in ways for a, b in (way, way[::-1])}
    assert all(len(table.conflicts(route)) == len(table.routes) - 1 for route in table.routes.values())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'<!DOCTYPE x [<!ENTITY e SYSTEM "plan.txt">]>{LOOP}', "entities are never expanded"),
        (LOOP.replace("<Container>", "<Container>" + "<x/>" * 300_001), "over the limit"),
        (LOOP.replace("<TOP_Laenge><Wert>600", "<TOP_Laenge><Wert>far"), "TOP_Laenge"),
        (LOOP.replace("<Wert>Rechts", "<Wert>Links"), "Points have one Spitze, one Links and one Rechts"),
        (plan(LAYOUT, thing("Signal", "A", **at(("one", 1)))), "has the same identity as line"),
        (plan(), "holds no tracks"),
    ],
    ids=["entity", "size", "length", "legs", "identity", "empty"],
)
def test_a_plan_with_no_safe_reading_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        imported(text)


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.xml", text)
    return path


def test_an_archive_reads_like_the_file_in_it(loop, tmp_path):
    (tmp_path / "a.xz").write_bytes(lzma.compress(LOOP.encode()))
    (tmp_path / "a.gz").write_bytes(gzip.compress(LOOP.encode()))
    zipped(tmp_path / "a.planpro", manifest="<m/>", content=LOOP, layout="<l/>")
    zipped(tmp_path / "a.zip", manifest="<m/>", station=LOOP)
    assert {import_file(each).text for each in tmp_path.iterdir()} == {loop.text}


def test_an_archive_that_is_too_large_damaged_or_ambiguous_is_refused(tmp_path):
    (tmp_path / "cut.xz").write_bytes(lzma.compress(LOOP.encode())[:-40])
    for path, words in (
        (zipped(tmp_path / "large", content=" " * (17 << 20)), "unpacked, the file is over the limit"),
        (zipped(tmp_path / "two", a=LOOP, b=LOOP), "holds 2 files"),
        (tmp_path / "cut.xz", "cannot be unpacked"),
    ):
        with pytest.raises(InputError, match=words):
            import_file(path)


@pytest.mark.long
def test_a_damaged_plan_gives_a_station_or_a_clear_error():
    samples, outcomes = [LOOP, *(plan(text) for text, _ in JUNCTIONS.values())], set()
    for seed in range(600):
        text = (rng := random.Random(seed)).choice(samples)
        values = ["", "0", "-1", "1e9", "nan", "gegen", *re.findall(r"<Wert>([^<]*)", text)]
        for _ in range(rng.randint(1, 4)):
            place = rng.choice(list(re.finditer(rng.choice([r"(?<=<Wert>)[^<]*", r"(?m)^<\w+><Id.*\n"]), text)))
            text = text[: place.start()] + ("" if "<" in place[0] else rng.choice(values)) + text[place.end() :]
        try:
            outcomes.add(bool(imported(text).text))
        except InputError as error:
            assert all(each.cause and each.remedy for each in error.problems), seed
            outcomes.add(False)
    assert outcomes == {True, False}


def test_a_plan_from_another_tool_imports():
    result = import_file(shared("planpro/kr-sample.ppxml"))
    assert set(result.table.routes) == {"40A-40N"} and len(result.table.station.diamonds) == 1


@pytest.mark.long
def test_p_hausen_is_the_planners_table_and_runs_a_train(tmp_path):
    result = import_file(shared("planpro/p-hausen.ppxml.xz"))
    for words in ("routes: 183 of the 185", "overlaps: 27 of the 34", "flank protections: 40 of the 56"):
        assert words in said(result)
    assert said(result).count(" differs: ") == 2 + 7 + 16
    steps = "3 set: 60A-60ZR1; 3 set: 60ZR1-60N21; 3 set: 60N21-60RE; 4 train: T, from: 60PHLIG"
    assert play(steps, 900, result.text, logic_only=True).at(900, "train", "T") == "gone"
    (tmp_path / "station.yaml").write_text(result.text)
    assert "more ways to it" in kubun("check", tmp_path / "station.yaml").stdout
