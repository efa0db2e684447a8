"""From a station's table and a planner's file to their differences, and an account of what was compared."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lc.comparing import demands as d
from lc.comparing.columns import COMPARED, FROM, LOCKING, NAME, OWN, PARTS, REMARKS, SECTIONS, TO, Headings
from lc.comparing.demands import LEVER_ROW, ROUTE, Demand
from lc.comparing.differences import Difference, between
from lc.comparing.notation import read_cell
from lc.comparing.own_rows import Key, OwnRows
from lc.comparing.sheet import LEVER_KINDS, Row, Sheet, read_sheet
from lc.comparing.spelling import Names
from lc.comparing.tokens import Unreadable
from lc.files.problems import Problems
from lc.table.table import Table

# What Kubun holds beyond the file goes unmentioned, if the user says that the file has no such part.
_PARTS = {
    "points": (d.POINTS,),
    "overlap": d.OVERLAP,
    "flank": (d.FLANK_POINTS, d.FLANK_SIGNAL),
    "conflicts": (d.CONFLICT,),
}


@dataclass(frozen=True)
class Comparison:
    file: str
    routes: int  # that both tables have
    differences: list[Difference]  # the unsafe ones first
    compared: list[str]
    not_compared: list[str]


def compare(table: Table, path: Path, columns: Iterable[str] = ()) -> Comparison:
    headings, names, problems = Headings(columns), Names(table), Problems(str(path))
    sheet = read_sheet(path, headings, names, problems)
    own = OwnRows(table, names, sheet.compared)
    theirs = _their_rows(sheet, own, names, problems)
    if not sheet.rows and table.routes and not problems.found:
        problems.add(sheet.line, "no route follows the headings", "Check that the right sheet was saved.")
    problems.raise_any()
    # Many tables list routes alone.
    with_levers = SECTIONS in sheet.compared and any(kind != ROUTE for kind, _ in theirs)
    ours = [key for key in own.rows if key[0] == ROUTE or with_levers]
    waived = {what for part in headings.lacking for what in _PARTS.get(part, ())}
    found = [x for x in _differences(table, own, ours, theirs) if x.theirs or not (x.ours and x.ours.what in waived)]
    if not found:
        _check_complete(sheet, headings, problems)
    return Comparison(
        str(path),
        sum(key in theirs for key in ours if key[0] == ROUTE),
        sorted(found, key=lambda each: (not each.unsafe, each.line or 0)),
        sheet.headed(ROUTE, FROM, TO, *COMPARED, *PARTS),
        list(_not_compared(sheet, headings, len(ours) < len(own.rows))),
    )


def _their_rows(sheet: Sheet, own: OwnRows, names: Names, problems: Problems) -> dict[Key, tuple[int, set[Demand]]]:
    found: dict[Key, tuple[int, set[Demand]]] = {}
    for row in sheet.rows:
        demands: set[Demand] = set()
        for column, text in row.cells:
            try:
                demands |= read_cell(column, text, names)
            except Unreadable as error:
                remedy = "Write it as `kubun table` does."
                remedy = "Save the sheet as CSV UTF-8, which loses no character." if "?" in text else remedy
                problems.add(row.line, f"cannot read {text[:60]!r} under '{sheet.headed(column)[0]}': {error}", remedy)
        if (key := _key(row, own, names)) in found:
            remedy = "Give each one row. A second way between the same signals ends in /2."
            problems.add(row.line, f"'{key[1][:60]}' has a row on line {found[key][0]} too", remedy)
        found[key] = row.line, demands
    return found


def _key(row: Row, own: OwnRows, names: Names) -> Key:
    kind = LEVER_KINDS.get(row.kind, row.kind)
    lever = names.among(row.name, names.points) or names.among(row.name, names.levers)
    if kind in LEVER_KINDS.values():
        return kind, lever or row.name
    if route := names.route(row.name):
        return ROUTE, route
    return next((key for each in LEVER_KINDS.values() if (key := (each, lever or "")) in own.rows), (ROUTE, row.name))


def _differences(
    table: Table, own: OwnRows, ours: list[Key], theirs: dict[Key, tuple[int, set[Demand]]]
) -> Iterator[Difference]:
    # A route that one table lacks is one difference, not one more in the row of each of its rivals.
    unmatched = {name for kind, name in theirs.keys() ^ set(ours) if kind == ROUTE}

    def told(each: Demand) -> bool:
        return each.what != d.CONFLICT or each.name not in unmatched

    for kind, name in (key for key in ours if key not in theirs):
        yield Difference(kind == ROUTE, None, name, None, Demand(ROUTE if kind == ROUTE else LEVER_ROW, name))
    for (kind, name), (line, demands) in theirs.items():
        if (kind, name) not in own.rows:
            yield Difference(kind != ROUTE, line, name, Demand(ROUTE if kind == ROUTE else LEVER_ROW, name), None)
            continue
        asked = set(filter(told, _by_route(demands, name, table)))
        held = {Demand(d.CONFLICT, x.name) for x in asked if x.what == d.CONFLICT and own.conflict(name, x.name)}
        row = name if kind == ROUTE else f"{kind} {name}"
        forms = (set(filter(told, form)) | (held & asked) for form in own.forms((kind, name)))
        yield from min((list(between(row, line, asked, form)) for form in forms), key=len)


def _by_route(demands: set[Demand], own: str, table: Table) -> Iterator[Demand]:
    """To lock a signal is to lock each of its routes."""
    for each in demands:
        routes = table.from_signal[each.name] if each.what == d.SIGNAL else []
        yield from [each._replace(what=d.CONFLICT, name=route.id) for route in routes if route.id != own] or [each]


def _check_complete(sheet: Sheet, headings: Headings, problems: Problems) -> None:
    """Two tables are not called the same while a column that could differ has gone unread."""
    for key in (key for key in COMPARED if key not in (*sheet.compared, *headings.lacking)):
        if key in (LOCKING, SECTIONS) or sheet.unknown:
            cause = f"no difference was found, but no column is known to be '{OWN[key][0]}'"
            spare = f" Not known: {', '.join(sheet.unknown.values())}." if sheet.unknown else ""
            remedy = f'Name it with --column "{key}=HEADING", or say that there is none with --column {key}=none.'
            problems.add(sheet.line, cause, remedy + spare)
    problems.raise_any()


def _not_compared(sheet: Sheet, headings: Headings, without_levers: bool) -> Iterator[str]:
    yield from (f"column '{heading}'" for heading in (*sheet.headed(NAME, REMARKS), *sheet.unknown.values()))
    yield from (f"Kubun's '{OWN[key][0]}'" for key in COMPARED if key not in sheet.compared)
    yield from (f"Kubun's '{part}'" for part in PARTS if part in headings.lacking)
    if without_levers:
        yield "Kubun's rows for points and other levers"
    yield from (f"table '{title}'" for title in sheet.other_tables)
    if lines := sheet.other_lines:
        yield f"the text on line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:12]))}{', …' * (len(lines) > 12)}"
