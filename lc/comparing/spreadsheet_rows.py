"""A CSV file as rows of cells, however a spreadsheet has saved it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from lc.comparing.columns import Headings
from lc.files.document import read_text
from lc.files.problems import InputError, Problem

MAX_BYTES = 8 << 20
MAX_LINES = 1_100_000  # a spreadsheet may save its million blank rows
MAX_WORDS = 400_000
MAX_ROWS = 20_000
MAX_COLUMNS = 200
MAX_TITLE_ROWS = 50
_WORD = re.compile(r'[^\s,;"()/、（）]+|/')
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")


class Line(NamedTuple):
    number: int
    cells: list[str]


def read_lines(path: Path, headings: Headings) -> tuple[list[Line], int]:
    """The rows that are not blank, and the index of the one with the headings."""
    if path.suffix.lower() in _WORKBOOKS:
        raise InputError(Problem(str(path), None, "this is a workbook", "Save the sheet as CSV UTF-8, and give that."))
    text, faults = read_text(path, MAX_BYTES), []
    if text.count("\n") > MAX_LINES or any(islice(_WORD.finditer(text), MAX_WORDS, None)):
        cause = f"the file is over the limit of {MAX_LINES:,} lines or {MAX_WORDS:,} words"
        raise InputError(Problem(str(path), None, cause, "Save the interlocking table of one station."))
    for delimiter in ",;\t":
        try:
            top: list[Line] = []
            for line in islice(_lines(text, delimiter, str(path)), MAX_TITLE_ROWS + 1):
                above = top[-1].cells if top else []
                if headings.keys_of(line.cells) or headings.keys_of(stacked(above, line.cells)):
                    break
                top.append(line)
            else:
                continue
        except InputError as error:
            # Under the wrong delimiter, even good quotes look broken.
            faults.append(error)
            continue
        return list(_lines(text, delimiter, str(path))), len(top) - (not headings.keys_of(line.cells))
    if len(faults) == 3:
        raise faults[0]
    cause = f"none of the first {MAX_TITLE_ROWS} rows has headings for the route and for what it locks"
    remedy = "Use those of `kubun table --csv`, or name yours: --column route=HEADING --column locking=HEADING."
    raise InputError(Problem(str(path), 1, cause, remedy))


def stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Headings on two rows, as under merged cells. The lower ones say more."""
    padded = [*lower, *[""] * (len(upper) - len(lower))]
    return [cell if cell.strip() or index >= len(upper) else upper[index] for index, cell in enumerate(padded)]


def _lines(text: str, delimiter: str, file: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number, count = 1, 0
    try:
        for cells in reader:
            if "".join(cells).strip():
                count += 1
                if count > MAX_ROWS or "".join(cells[MAX_COLUMNS:]).strip():
                    cause = f"the table is over the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
                    raise InputError(Problem(file, number, cause, "Save the interlocking table of one station."))
                yield Line(number, cells[:MAX_COLUMNS])
            number = reader.line_num + 1
    except csv.Error as error:
        remedy = "Check its quotation marks, or save the sheet again."
        raise InputError(Problem(file, number, f"this row is not valid CSV ({error})", remedy)) from None
