"""Equations as a JSON file: written by `kubun logic --json`, read back for `--logic`."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from lc.files.document import read_text
from lc.files.problems import InputError, Problem, Problems
from lc.logic.device_relays import output_relays
from lc.logic.form import And, Delay, Equation, Expr, Logic, Not, Or, as_data, contacts
from lc.logic.generate import generate_logic
from lc.table.table import Table

FORMAT = 1
MAX_BYTES = 128 * 1024 * 1024
MAX_DEPTH = 50
MAX_DELAY_S = 1_000_000

_FORMS = 'Use a name, true, false, ["and", …], ["or", …], ["not", x] or ["delay", x, seconds].'


def logic_json(logic: Logic) -> str:
    """One equation a line, so that it can be edited and compared."""
    rows = (
        json.dumps({"name": name, "expr": as_data(expr), "meaning": logic.meanings.get(name, "")}, ensure_ascii=False)
        for name, expr in logic.equations
    )
    inputs = json.dumps(logic.inputs, ensure_ascii=False)
    return f'{{"format": {FORMAT},\n"inputs": {inputs},\n"equations": [\n' + ",\n".join(rows) + "\n]}"


def logic_of(table: Table, path: Path | None) -> Logic:
    """The generated logic, or that of a file."""
    generated = generate_logic(table)
    return load_logic(path, generated, output_relays(table.station, generated)) if path else generated


def count_equations(path: Path) -> int:
    """With no station, only the form of each can be checked."""
    text, problems = read_text(path, MAX_BYTES), Problems(str(path))
    count = len(_equations(text, set(), problems))
    problems.raise_any()
    return count


def load_logic(path: Path, generated: Logic, outputs: list[str]) -> Logic:
    """The station's logic with its equations replaced by those of a file."""
    text = read_text(path, MAX_BYTES)
    problems = Problems(str(path))
    inputs = set(generated.inputs)
    equations = _equations(text, inputs, problems)
    for expr, line in equations.values():
        for name in dict.fromkeys(contacts(expr)):
            if name not in equations and name not in inputs:
                problems.unknown(line, "relay or input", name, [*equations, *generated.inputs])
    for name in outputs:
        if name not in equations:
            problems.add(None, f"the output '{name}' has no equation", "Add one, or check the station file.")
    problems.raise_any()
    return replace(generated, equations=tuple(Equation(name, expr) for name, (expr, _) in equations.items()))


def _equations(text: str, inputs: set[str], problems: Problems) -> dict[str, tuple[Expr, int | None]]:
    rows = _rows(text, problems.file)
    lines = _lines(text, len(rows))
    equations: dict[str, tuple[Expr, int | None]] = {}
    for row, line in zip(rows, lines, strict=True):
        if not isinstance(row, dict) or not isinstance(row.get("name"), str) or "expr" not in row:
            problems.add(line, "an equation lacks its 'name' or 'expr'", "Give it both.")
        elif row["name"] in equations or row["name"] in inputs:
            problems.add(line, f"'{row['name']}' is a duplicate, or is an input", "Rename or remove it.")
        else:
            try:
                equations[row["name"]] = _expr(row["expr"], 0), line
            except ValueError as error:
                equations[row["name"]] = False, line
                problems.add(line, f"in '{row['name']}', {error}", _FORMS)
    return equations


def _rows(text: str, file: str) -> list[Any]:
    remedy = "Start from the output of `kubun logic STATION --json`."
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"not valid JSON: {getattr(error, 'msg', 'a number or the nesting is too large')}"
        raise InputError(Problem(file, getattr(error, "lineno", 1), cause, remedy)) from None
    if not isinstance(data, dict) or not isinstance(data.get("equations"), list):
        raise InputError(Problem(file, 1, "there is no list of 'equations'", remedy))
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(Problem(file, 1, f"the format is not {FORMAT}", "Upgrade Kubun."))
    return list(data["equations"])


def _lines(text: str, count: int) -> list[int | None]:
    """The line of each equation, where its key can be told from the rest."""
    lines: list[int | None] = []
    line, position = 1, 0
    for match in re.finditer(r'"name"\s*:', text):
        line += text.count("\n", position, match.start())
        position = match.start()
        lines.append(line)
    return lines if len(lines) == count else [None] * count


def _expr(data: Any, depth: int) -> Expr:
    if depth > MAX_DEPTH:
        raise ValueError(f"nesting is over the limit of {MAX_DEPTH}")
    match data:
        case bool():
            return data
        case "true" | "false":
            return bool(data == "true")
        case str():
            return data
        case ["and", *terms]:
            return And(tuple(_expr(term, depth + 1) for term in terms))
        case ["or", *terms]:
            return Or(tuple(_expr(term, depth + 1) for term in terms))
        case ["not", term]:
            return Not(_expr(term, depth + 1))
        case ["delay", term, int() | float() as seconds] if 0 <= seconds <= MAX_DELAY_S:
            return Delay(_expr(term, depth + 1), seconds)
    raise ValueError(f"{json.dumps(data)[:60]} is not an expression")
