"""`kubun check`, and the warnings that other commands repeat."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import BAD_INPUT, FAILED, AsJson
from lc.terminal.notes import note

if TYPE_CHECKING:
    from lc.checking.report import Report
    from lc.site.network import Network
    from lc.table.line import Line
    from lc.table.table import Table


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A station, or any other of Kubun's files.")],
    as_json: AsJson = False,
    strict: Annotated[bool, typer.Option("--strict", help="A warning is exit 1.")] = False,
    station: Annotated[Path | None, typer.Option(metavar="FILE", help="That a scenario or the like is for.")] = None,
) -> None:
    """Validate a file of any kind, report every error at once, and warn of unsafe design.

    Example: kubun check config/stations/asahi.yaml --strict
    """
    from lc.checking.files import check_file
    from lc.table.line import load_line

    report = check_file(file, load_line(station) if station else None)
    if as_json:
        _print_json(report)
    for each in (*report.errors, *(() if as_json else report.warnings)):
        note(each)
    if report.summary and not as_json:
        print("\n".join(report.summary))
    for remark in report.remarks:
        note(f"{file}: {remark}")
    if report.errors or (strict and report.warnings):
        raise typer.Exit(BAD_INPUT if report.errors else FAILED)


def _print_json(report: "Report") -> None:
    errors = [
        {"file": each.file, "line": each.line, "message": f"{each.cause}. {each.remedy}"} for each in report.errors
    ]
    warnings = [{key: value for key, value in each._asdict().items() if key != "reason"} for each in report.warnings]
    accepted = [each._asdict() for each in report.accepted]
    data = {"format": 1, "kind": report.kind, "errors": errors, "warnings": warnings, "accepted": accepted}
    print(json.dumps(data, indent=1, ensure_ascii=False))


def warn(built: "Table | Line") -> None:
    """For the commands that run or prove a station."""
    from lc.table.checks.review import review_line
    from lc.table.line import Line

    for text in (each for review in review_line(Line.of(built)) for each in review.lines()):
        note(text)


def warn_of_wiring(network: "Network", controllers: Iterable[str]) -> None:
    for each in (each for name in controllers for each in network.warnings.get(name, ())):
        note(replace(each, cause=f"warning: {each.cause}"))
