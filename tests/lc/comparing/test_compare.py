import csv
import io
import json
import lzma
import random
import re
import shlex
from functools import cache

import pytest
from support import ROOT, shared, table_of
from typer.testing import CliRunner

from lc import InputError
from lc.cli.main import app_of
from lc.comparing.compare import compare
from lc.comparing.report import comparison_lines
from lc.files.spreadsheet import cell_text
from lc.importers.convert import import_text
from lc.table.printed import PrintedTables

STATIONS = [
    pytest.param(path, id=path.stem, marks=[pytest.mark.long] * (path.stem == "midorino"))
    for path in sorted((ROOT / "config/stations").glob("*.yaml"))
]
ASAHI = ROOT / "config/stations/asahi.yaml"
PLANNER = ROOT / "tests/exports/asahi-planner.csv"
NAME, ROUTE, LOCKING, SECTIONS, HELD, APPROACH = range(6)


def run(*args):
    return CliRunner().invoke(app_of(["table"]), ["table", *map(str, args)], catch_exceptions=False)


@cache
def printed(station, language="en"):
    return run(station, "--csv", "--lang", language).stdout.removeprefix("\ufeff")


def rows_of(text):
    return [[*row, *[""] * (6 - len(row))] for row in csv.reader(io.StringIO(text))]


def saved(rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue().encode(encoding, errors="replace")


def in_cells(change, **options):
    return lambda rows: saved([[change(cell) for cell in row] for row in rows], **options)


def full_width(cell):
    return "".join(chr(ord(c) + 0xFEE0) if "!" <= c <= "~" else c for c in cell).replace(" ", "\u3000")


def circled(cell):
    circles = "⓪①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳㉑㉒㉓㉔㉕㉖㉗㉘㉙㉚㉛㉜㉝㉞㉟㊱㊲㊳㊴㊵㊶㊷㊸㊹㊺㊻㊼㊽㊾㊿"
    return re.sub(r"\(([1-4]?\d)\)", lambda found: circles[int(found[1])], cell_text(cell))


SAVINGS = {
    "as printed": lambda rows: saved(rows, "utf-8-sig"),
    "Shift_JIS": in_cells(cell_text, encoding="cp932"),
    "UTF-16 with tabs": in_cells(cell_text, encoding="utf-16", delimiter="\t"),
    "semicolons": in_cells(cell_text, delimiter=";", quoting=csv.QUOTE_ALL, lineterminator="\n"),
    "a line for each part": in_cells(lambda cell: cell.replace(", ", "\n")),
    "a line for each word": in_cells(lambda cell: cell.replace(" ", "\r\n")),
    "full width": in_cells(full_width),
    "Japanese commas": in_cells(lambda cell: cell.replace(", ", "、").replace(" 但 ", "但").replace(" 秒", "秒")),
    "circles": in_cells(circled),
    "apostrophes": in_cells(lambda cell: "'" + cell_text(cell)),
    "brackets as minus": in_cells(lambda cell: re.sub(r"^\((\d+)\)$", r"-\1", cell_text(cell))),
    "other columns": lambda rows: saved(
        [[n or "番号", *row[::-1], "ok" if n else "Seen"] for n, row in enumerate(rows)]
    ),
    "no first column": lambda rows: saved(row[1:] for row in rows),
    "titles and blanks": lambda rows: saved(
        [["連動図表"], ["Date", "2026-04-01", "Issue", "B"], [], *rows[:3], ["", ""], rows[0], ["Down line"], *rows[3:]]
    ),
}


@pytest.fixture
def against(tmp_path):
    def compared(data, *columns, table=None):
        (tmp_path / "t.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        return compare(table or table_of(ASAHI), tmp_path / "t.csv", columns)

    return compared


def told(comparison):
    """The unsafe ones begin with `!`."""
    return "; ".join("!" * each.unsafe + str(each) for each in comparison.differences)


def edited(old, new):
    assert old in printed(ASAHI)
    return printed(ASAHI).replace(old, new, 1)


def outside(name):
    if name == "gretz":
        return table_of(shared("ts2/gretz.yaml"))
    return import_text(lzma.decompress(shared("planpro/p-hausen.ppxml.xz").read_bytes()).decode(), "x").table


def interlocking_rows(table, japanese):
    sheet = PrintedTables(table, japanese).all()[0]
    return [list(row) for row in (sheet.headings, *sheet.rows)]


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("station", STATIONS)
def test_our_own_table_is_the_same_however_a_spreadsheet_saves_it(against, station, language):
    table = table_of(station)
    for how, save in SAVINGS.items():
        found = against(save(rows_of(printed(station, language))), table=table)
        assert (found.differences, found.routes, len(found.compared)) == ([], len(table.routes), 5), how


def edits(rows, table, rng):
    """Each is a row's index, a column, its new text, the name that is touched, and whether Kubun then falls short."""
    number = rng.randrange(len(table.routes))
    route, row = list(table.routes.values())[number], rows[number + 1]
    legs, locking = table.legs(route), row[LOCKING]

    def without(name, cell, put=""):
        return re.sub(rf"(?<![^ ]){re.escape(name)}(?![^ ,])", lambda _: put, cell, count=1)

    yield number, ROUTE, f"{route.id}x", route.id, True
    for lever, way in table.control[route].needs.items():
        now, other = (lever, f"({lever})")[:: 1 if way == "normal" else -1]
        yield number, LOCKING, without(now, locking), lever, False
        yield number, LOCKING, without(now, locking, other), lever, True
    for lever in sorted(set(table.station.levers) - table.control[route].needs.keys()):
        yield number, LOCKING, f"{lever} {locking}", lever, True
    rivals = {other for leg in legs for other in table.conflicts(leg)}
    for other in table.routes.values():
        if (shorter := without(other.id, locking)) != locking:
            yield number, LOCKING, shorter, other.id, False
        elif rivals.isdisjoint(table.legs(other)):
            yield number, LOCKING, f"{locking}, {other.id}", other.id, True
    for section in table.station.sections:
        if section in (*table.control[route].proves, *table.control[route].also_clear):
            yield number, SECTIONS, without(section, row[SECTIONS]), section, False
        else:
            yield number, SECTIONS, f"{section} {row[SECTIONS]}", section, True
        if row[HELD] and section not in route.sections:
            yield number, HELD, f"({section}) {row[HELD]}", section, True


def check_edits(against, table, count):
    rng, both = random.Random(1), [interlocking_rows(table, japanese) for japanese in (False, True)]
    for _ in range(count):
        rows = [list(row) for row in rng.choice(both)]
        kinds = {}
        for each in edits(rows, table, rng):
            kinds.setdefault((each[1], each[3] in table.routes, each[4]), []).append(each)
        number, column, text, name, unsafe = rng.choice(rng.choice(list(kinds.values())))
        rows[number + 1][column] = text
        how = rng.choice(list(SAVINGS))
        found = against(SAVINGS[how](rows), table=table).differences
        assert found and name in str(found[0]) and found[0].unsafe == unsafe, (how, rows[number + 1], found)
        assert len(found) == 1 + (column == ROUTE), (how, rows[number + 1], found)


@pytest.mark.parametrize("station", STATIONS)
def test_every_single_edit_is_found_with_its_direction(against, station):
    check_edits(against, table_of(station), 40)


@pytest.mark.long
@pytest.mark.parametrize("name", ["gretz", "p-hausen"])
def test_a_large_station_is_the_same_until_it_is_edited(against, name):
    table = outside(name)
    for index, (how, save) in enumerate(SAVINGS.items()):
        assert not against(save(interlocking_rows(table, index % 2)), table=table).differences, how
    check_edits(against, table, 15)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("22, overlap 21,", "22 21,", "!6L-5L: points 21 normal in the file, but overlap points 21 normal in Kubun"),
        (
            '"21, 5L-west',
            '"flank 21, 5L-west',
            "1R-2R: flank points 21 normal in the file, but points 21 normal in Kubun",
        ),
        ('"21, 5L-west', '"21 (99), 5L-west', "!1R-2R: points 99 reverse: missing from Kubun"),
        (
            "WT, 90 s",
            "WT, 120s",
            "!1R-2R: approach release time 120 s in the file, but approach release time 90 s in Kubun",
        ),
        (
            "WT, 90 s",
            "WT, 60 s",
            "1R-2R: approach release time 60 s in the file, but approach release time 90 s in Kubun",
        ),
        ("WT 但 (1R-2R)", "WT", "!2R-east: approach section WT: missing from Kubun"),
        ('"WT, 90', '"WT 但 (4L-west), 90', "1R-2R: approach section WT: extra in Kubun"),
        ("(21T) (1T)", "(21T 1T)", "!1R-2R: release together of 21T and 1T: missing from Kubun"),
        ("(1T),", "(1T), early 21T 5 s,", "1R-2R: early release of 21T 5 s: missing from Kubun"),
        ("points,21,,21T", "points,21,,21T WT", "!points 21: section WT: missing from Kubun"),
        ("points,21,,21T,,", "", "row of lever 21: extra in Kubun"),
        ("starter,5L-west", "starter,5L-north", "!route 5L-west: extra in Kubun; route 5L-north: missing from Kubun"),
        ("FC2,crossing,K1", "FC2,crossing,K1\n,9X-9Y,21,1T", "route 9X-9Y: missing from Kubun"),
        ("FC2,crossing,K1", "FC2,crossing,K1\npoints,23,,1T", "!row of lever 23: missing from Kubun"),
        ("5L-west 6L-5L", "5L-west 6L", ""),
        ("5L-west 6L-5L", "5L-west 6L-5L 1R-3R", ""),
        ("5L-west 6L-5L", "5L-west 6L-5L 2R", "!1R-2R: conflict with 2R-east: missing from Kubun"),
        ('1R-3R,"(21), 4L-west', '1r → 3r,"21R, 4l–West', ""),
        ('1R-3R,"(21),', '1R 3R,"21反位、', ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_difference_is_told_once_and_another_spelling_is_none(against, old, new, expected):
    assert told(against(edited(old, new))) == expected


def test_names_may_hold_what_the_notation_uses(against):
    text = ASAHI.read_text()
    for old, new in {"21T": '"Up, main (1)"', "WT": '"90 s"', "XT": "保留線", "ET": "overlap", "2T": "①"}.items():
        text = re.sub(rf"\b{old}\b", new, text)
    table = table_of(text.replace("west", "to Town"))
    rows = interlocking_rows(table, japanese=True)
    assert not against(saved(rows), table=table).differences
    rows[1][SECTIONS] = "1T"
    assert told(against(saved(rows), table=table)) == "1R-2R: section Up, main (1): extra in Kubun"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("/ (12)", "/ 12", "!1R-2R: swung overlap points 12 normal when (2R-north) in the file, but"),
        ("/(41R-42R)", "", "!1R-2R: swinging overlap when (41R-42R): extra in Kubun"),
    ],
)
def test_an_overlap_that_swings_is_compared_for_each_route_that_it_follows(against, old, new, words):
    station = ROOT / "tests/stations/swing-against.yaml"
    assert told(against(printed(station).replace(old, new, 1), table=table_of(station))).startswith(words)


def test_a_route_past_a_signal_may_be_written_with_its_whole_way(against):
    table = table_of(ASAHI.read_text() + "presets: {routes: {1R-east: {past: 2R}}}\n")
    rows = [row[:HELD] for row in interlocking_rows(table, japanese=False)]
    own = next(row for row in rows if row[ROUTE] == "1R-east")
    own[LOCKING:] = "21 22, 1R-2R 5L-west 6L-5L", "21T 1T 22T XT ET"
    assert not against(saved(rows), table=table).differences
    own[LOCKING] = own[LOCKING].replace("22", "(22)")
    assert (
        told(against(saved(rows), table=table))
        == "!1R-east: points 22 reverse in the file, but points 22 normal in Kubun"
    )


def test_a_planners_own_columns_are_mapped_and_the_page_shows_the_real_result(monkeypatch):
    page = (ROOT / "docs/compare-table.md").read_text()
    command, output = re.search(r"```sh\nkubun table (.*?)\n```\s+```text\n(.*?)```", page, re.DOTALL).groups()
    monkeypatch.chdir(ROOT)
    done = run(*shlex.split(command.replace("\\\n", "")))
    assert (done.exit_code, done.stdout) == (1, output) and PLANNER.read_text() in page


def test_headings_on_two_rows_and_merged_cells(against):
    rows = [["名称", "番号", "", "鎖錠", "信号制御"], ["", "てこ", "着点", "", ""]]
    for row in rows_of(printed(ASAHI))[1:11]:
        start, _, end = row[ROUTE].partition("-")
        rows.append(["", "" if row[ROUTE] in ("1R-3R", "6L-4L") else start, end, *row[LOCKING:HELD]])
    found = against(saved(rows))
    assert (found.differences, found.routes, found.compared) == ([], 8, ["てこ", "着点", "鎖錠", "信号制御"])


def test_tables_are_not_called_the_same_while_a_column_goes_unread(against):
    text = edited("Route locking", "Sectional release")
    with pytest.raises(InputError, match=r"'Route locking'.*route-locking=HEADING.*Sectional release"):
        against(text)
    assert not against(text, "route-locking=sectional release").differences
    assert "column 'Sectional release'" in against(text, "route-locking=none").not_compared
    with pytest.raises(InputError, match="Signal control"):
        against(saved(row[:SECTIONS] for row in rows_of(printed(ASAHI))))


def test_what_the_user_leaves_out_is_not_compared_and_is_said_so(against):
    text = re.sub(r",? overlap (41 s|\(?21\)?)", "", printed(ASAHI)).replace("WT, 90 s", "[WT]")
    found = against(text, "overlap=none", "approach=none")
    assert not found.differences and len(against(text, "approach=none").differences) == 6
    left = next(line for line in comparison_lines(found) if line.startswith("Not compared"))
    assert all(words in left for words in ("Approach or stick", "'overlap'", "Crossing control table", "'Name'"))


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('"(21), 4L', '"(21, 4L', 3, "under 'Locking': a bracket is not closed"),
        (
            '"21, 5L-west 6L-5L",21T 1T',
            '"21,\n5L-west 6L-5L",21T 1T,,\nhome,X-Y,[21]',
            4,
            r"'\[21\]' stands where a name",
        ),
        ("21T 2T", "#REF!", 3, "'#REF!' stands where"),
        ("但", "?", 4, "CSV UTF-8"),
        ("overlap 41 s", "overlap", 2, "no time"),
        ("home,1R-3R", "home,1R-2R", 3, "has a row on line 2 too"),
        ("home,1R-3R", "home,", 3, "names no route"),
        ('"21, 5L-west 6L-5L"', "21, 5L-west 6L-5L", 2, "more cells than"),
        ('"22, 6L-5L"', '"22, 6L-5L', 4, "not valid CSV"),
        ("Lever and destination", "Weg", 1, "--column"),
        ("points,21", "Locking,Route\npoints,21", 10, "headings differ"),
        ("points,21", "a\n" * 20_000 + "points,21", 20_001, "over the limit"),
        ("21T 2T", "T" * 200_000, 3, "field limit"),
        ("points,21", " " * (8 << 20), None, "8 MB"),
        ("points,21", "\n" * 1_200_000, None, "lines or"),
        ("points,21", "a " * 500_000, None, "words"),
        ("(21), 4L", f"({'a ' * 30}) 但 {'(b)/' * 30}(c), 4L", 3, "conditions"),
    ],
    ids=range(17),
)
def test_what_cannot_be_read_is_refused_with_its_line(against, old, new, line, words):
    with pytest.raises(InputError, match=words) as caught:
        against(edited(old, new))
    assert caught.value.problems[0].line == line


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        ("", (), "none of the first 50 rows"),
        ("Route,Locking,Sections\n", (), "no route follows"),
        (None, ("lockng=A",), "Did you mean 'locking'"),
        (None, ("locking",), "KEY=HEADING"),
        (None, ("sections=Route lockin",), "no column has the heading"),
    ],
)
def test_an_empty_table_or_a_wrong_mapping_is_refused(against, text, columns, words):
    with pytest.raises(InputError, match=words):
        against(printed(ASAHI) if text is None else text, *columns)


def test_a_damaged_table_gives_a_comparison_or_a_clear_error(against):
    rng, outcomes = random.Random(2), set()
    for _ in range(200):
        text = printed(ASAHI)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(800)
            put = rng.choice([*'(),/"-+\n\0\t; ', "", " 但 ", " overlap ", " early ", " 5 s", "㉑", " / "])
            text = text[:at] + put + text[at + rng.choice([0, 1, 9]) :]
        try:
            outcomes.add(bool(against(text).differences))
        except InputError as error:
            assert all(each.line and each.remedy for each in error.problems)
            outcomes.add(None)
    assert outcomes == {True, False, None}


def test_the_command_exits_by_the_result_and_prints_json(tmp_path):
    file = tmp_path / "t.csv"
    file.write_text(printed(ASAHI))
    assert run(ASAHI, "--against", file).exit_code == 0
    file.write_text(edited("21T 1T", "21T").replace("21T 2T", "21T 2T XT"))
    done = run(ASAHI, "--against", file, "--json")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["same"], [each["line"] for each in data["differences"]]) == (1, False, [3, 2])
    assert data["differences"][0].items() >= {"unsafe": True, "file": {"what": "section", "name": "XT"}}.items()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (("--against", "t.xlsx"), "as CSV"),
        (("--against", "t.csv", "--csv"), "JSON"),
        (("--column", "a=b"), "--against"),
    ],
)
def test_the_command_refuses_what_it_would_have_to_ignore(args, words):
    with pytest.raises(InputError, match=words):
        run(ASAHI, *args)


def run_against(tmp_path, text, station=ASAHI):
    (tmp_path / "t.csv").write_text(text)
    return run(station, "--against", tmp_path / "t.csv")


@pytest.mark.parametrize("below", ["Normal,Reverse", "定位,反位"])
def test_points_in_a_column_for_each_position(below, tmp_path):
    top = f"Route,Points,,Sections\n,{below},\n"
    said = run_against(tmp_path, top + "1R-2R,,21,21T・1T\n1R-3R,,21,21T 2T\n").stdout
    assert "1R-2R: points 21 reverse in the file, but points 21 normal" in said
    assert "1R-3R: points" not in said and "1R-2R: section" not in said
    with pytest.raises(InputError, match="marked reverse, in the column for normal"):
        run_against(tmp_path, top + "1R-3R,(21),,21T 2T\n")


@pytest.mark.parametrize("row", [",,22R,,,", ",,,,,120 s", ",,,,overlap 90 s,", ",,N,R,,"])
def test_no_text_in_a_compared_column_is_passed_over(row, tmp_path):
    lines = printed(ASAHI).splitlines()
    at = next(index for index, each in enumerate(lines) if ",1R-2R," in each)
    with pytest.raises(InputError, match=":3: this row names no route"):
        run_against(tmp_path, "\n".join([*lines[: at + 1], row, *lines[at + 1 :]]))
