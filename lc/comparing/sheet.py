"""The planner's sheet: which rows are the interlocking table, and which column is which."""

from dataclasses import dataclass, field
from pathlib import Path

from lc.comparing.columns import COMPARED, FROM, NAME, PARTS, ROUTE, TO, Headings, compared_by
from lc.comparing.spelling import WORD, Names, plain
from lc.comparing.spreadsheet_rows import Line, read_lines, stacked
from lc.files.problems import Problems, suggest

LEVER_KINDS = {"転てつ器": "points", "方向てこ": "direction", "駅扱いてこ": "area", "線路閉鎖てこ": "closure"}
# Kubun's other tables, each known by its title or by a heading of its own.
_OTHER_TABLES = {
    mark.casefold(): title
    for title, marks in {
        "Crossing control table": ("踏切制御表", "Warning starts in", "警報始動区間"),
        "ATS control table": ("ATS制御表", "Does not warn for", "特殊条件"),
        "Field controllers": ("現場制御装置表", "Devices", "機器"),
    }.items()
    for mark in (title, *marks)
}


@dataclass(frozen=True)
class Row:
    line: int
    kind: str
    name: str
    cells: list[tuple[str, str]]  # key and plain text, of each column that is compared


@dataclass
class Sheet:
    line: int  # of the headings
    headings: list[str]
    keys: dict[int, str]
    rows: list[Row] = field(default_factory=list)
    unknown: dict[int, str] = field(default_factory=dict)  # columns that hold something, but have no key
    other_tables: list[str] = field(default_factory=list)
    other_lines: list[int] = field(default_factory=list)

    @property
    def compared(self) -> list[str]:
        return compared_by(self.keys)

    def headed(self, *keys: str) -> list[str]:
        return [self.headings[index] for index, key in self.keys.items() if key in keys]


def read_sheet(path: Path, headings: Headings, names: Names, problems: Problems) -> Sheet:
    lines, start = read_lines(path, headings)
    top = lines[start].cells
    below = lines[start + 1].cells if start + 1 < len(lines) else []
    known = [headings.knows(cell) for cell in below if cell.strip()]
    is_double = not headings.keys_of(top) or (len(known) > 1 and all(known))
    top = stacked(top, below) if is_double else top
    sheet = Sheet(lines[start].number, [" ".join(cell.split())[:80] for cell in top], headings.keys_of(top))
    for heading in headings.absent_from(top):
        remedy = suggest(heading, filter(None, sheet.headings))
        problems.add(sheet.line, f"no column has the heading '{heading}'", remedy)
    reader = _Reader(sheet, headings, names, problems)
    for index, line in enumerate(lines):
        if start <= index <= start + is_double:
            reader.is_inside = True
        else:
            reader.read(line)
    return sheet


class _Reader:
    def __init__(self, sheet: Sheet, headings: Headings, names: Names, problems: Problems) -> None:
        self._sheet, self._headings, self._names, self._problems = sheet, headings, names, problems
        self.is_inside = False  # not among the titles, nor in another table
        self._start = ""

    def read(self, line: Line) -> None:
        sheet, texts = self._sheet, [plain(cell) for cell in line.cells]
        own = {key: texts[index] for index, key in sheet.keys.items() if index < len(texts)}
        name = self._name(own)
        cells = [(key, texts[i]) for i, key in sheet.keys.items() if key in (*COMPARED, *PARTS) and i < len(texts)]
        is_route = self._names.looks_like_a_route(name)
        if keys := self._headings.keys_of(line.cells):
            # They are repeated on each printed page.
            self.is_inside = True
            if not keys.items() <= sheet.keys.items():
                cause = f"these headings differ from those on line {sheet.line}"
                self._problems.add(line.number, cause, "Put the whole table under one row of headings.")
        elif not is_route and (title := next(filter(None, (_OTHER_TABLES.get(x.casefold()) for x in texts)), None)):
            self.is_inside = False
            sheet.other_tables += [title] * (title not in sheet.other_tables)
        elif not is_route and not self._is_row(name, own.get(NAME, ""), cells):
            sheet.other_lines += [line.number] * (self.is_inside or not sheet.other_tables)
        elif not name:
            remedy = "Give each row its route, or join this one to the row above."
            self._problems.add(line.number, "this row names no route or lever", remedy)
        elif any(texts[len(sheet.headings) :]):
            remedy = "Put quotation marks round a cell that holds a comma."
            self._problems.add(line.number, "this row has more cells than there are headings", remedy)
        else:
            sheet.rows.append(Row(line.number, own.get(NAME, "").casefold(), name, cells))
            for index in (index for index, text in enumerate(texts) if text and index not in sheet.keys):
                sheet.unknown[index] = sheet.headings[index] or f"column {index + 1}"

    def _name(self, own: dict[str, str]) -> str:
        if ROUTE in own or not (own.get(TO) and self.is_inside):
            return own.get(ROUTE) or own.get(FROM, "")
        # A merged cell is saved only in its first row.
        self._start = own.get(FROM) or self._start
        return f"{self._start}-{own[TO]}"

    def _is_row(self, name: str, kind: str, cells: list[tuple[str, str]]) -> bool:
        """Of one that names no route of a known signal. A title or a footnote is not a row."""
        words = [word for _, text in cells for word in WORD.findall(text)]
        is_hyphened = "-" in name and " " not in name
        if self.is_inside:
            return bool(words or is_hyphened or self._names.has(name))
        # A row may have been added at the very end, below the other tables.
        is_lever = kind.casefold() in (*LEVER_KINDS, *LEVER_KINDS.values())
        is_route = is_hyphened and not self._names.has(name) and name != "ATS-P"
        return bool(self._sheet.other_tables and words) and (is_lever or is_route)
