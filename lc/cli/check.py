"""`kubun check`, and the warnings that other commands repeat."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import BAD_INPUT, FAILED, AsJson, LineFile
from lc.files.problems import InputError, Problem
from lc.terminal.notes import note

if TYPE_CHECKING:
    from lc.site.network import Network
    from lc.table.checks.caution import Caution
    from lc.table.checks.review import Review
    from lc.table.line import Line
    from lc.table.table import Table


def check(
    station: LineFile,
    as_json: AsJson = False,
    strict: Annotated[bool, typer.Option("--strict", help="A warning is exit 1.")] = False,
) -> None:
    """Validate a station file or a line file, report every error at once, and warn of unsafe design.

    Example: kubun check config/stations/asahi.yaml --strict
    """
    from lc.table.checks.review import review_line
    from lc.table.line import load_line

    try:
        line = load_line(station)
        summaries = [text for prefix, table in line.tables.items() for text in _summary(line, prefix, table)]
    except InputError as error:
        if not as_json:
            raise
        _print_json(error.problems, [])
        note(error)
        raise typer.Exit(BAD_INPUT) from None
    reviews = review_line(line)
    if as_json:
        _print_json([], reviews)
    else:
        repeat_warnings(reviews)
        print("\n".join(summaries))
        for caution, reason in (each for review in reviews for each in review.accepted):
            print(f"Accepted: {caution.cause}. Reason: {reason}")
    for (prefix, name), neighbour in _links(line).items():
        if prefix and (prefix, name) not in line.across:
            note(f"{station}: link '{name}' of {prefix[:-1]} leads off the line, to '{neighbour}'.")
    if strict and any(review.warnings for review in reviews):
        raise typer.Exit(FAILED)


def _links(line: "Line") -> dict[tuple[str, str], str]:
    tables = line.tables.items()
    return {(at, name): link.neighbour for at, table in tables for name, link in table.station.lineside.links.items()}


def _print_json(errors: Sequence[Problem], reviews: "list[Review]") -> None:
    def row(file: str, each: "Caution") -> dict[str, object]:
        return {"rule": each.rule, "about": each.about, "file": file, "line": each.line, "message": each.message}

    warnings = [row(review.file, each) for review in reviews for each in review.warnings]
    accepted = [{**row(review.file, each), "reason": why} for review in reviews for each, why in review.accepted]
    listed = [{"file": each.file, "line": each.line, "message": f"{each.cause}. {each.remedy}"} for each in errors]
    data = {"format": 1, "errors": listed, "warnings": warnings, "accepted": accepted}
    print(json.dumps(data, indent=1, ensure_ascii=False))


def repeat_warnings(reviews: "list[Review]") -> None:
    for text in (each for review in reviews for each in review.lines()):
        note(text)


def warn(built: "Table | Line") -> None:
    """For the commands that run or prove a station."""
    from lc.table.checks.review import review_line
    from lc.table.line import Line

    repeat_warnings(review_line(Line.of(built)))


def warn_of_wiring(network: "Network", controllers: Iterable[str]) -> None:
    for each in (each for name in controllers for each in network.warnings.get(name, ())):
        note(replace(each, cause=f"warning: {each.cause}"))


def _summary(line: "Line", prefix: str, table: "Table") -> list[str]:
    from lc.channel.limits import too_large
    from lc.logic.generate import generate_logic
    from lc.station.assumptions import SLOW_KMH
    from lc.station.wiring import wire
    from lc.table.warning_times import approaches, too_short

    if refused := list(too_large(table)):
        raise InputError(*refused)
    sight_s = {name: line.sight_s(prefix, name) for name in table.links}
    equations = generate_logic(table).equations
    if refused := list(too_short(table, sight_s)):
        raise InputError(*refused)
    counts = {
        "section": table.station.sections,
        "lever": table.station.levers,
        "signal": table.station.signals,
        "route": table.routes,
        "equation": equations,
        "field controller": wire(table.station),
    }
    summary = ", ".join(f"{len(each)} {noun}{'' if len(each) == 1 else 's'}" for noun, each in counts.items())
    lines = [f"{table.station.name} is valid: {summary}."]
    for each in approaches(table, sight_s):
        times = f"shortest warning {each.shortest_s:.0f} s, longest {each.longest_s:.0f} s at {SLOW_KMH:g} km/h"
        lines.append(f"Crossing {each.crossing}, by {' '.join(each.sections)}: {times}.")
    return lines
