"""Commands that read a station file and print what follows from it."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import FAILED, AsJson, Japanese, Lang, Language, StationFile, usage_error


def table(
    station: StationFile,
    as_json: AsJson = False,
    as_html: Annotated[bool, typer.Option("--html", help="Print a page, with the diagram above the table.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV that Excel opens.")] = False,
    language: Lang = Language.ENGLISH,
    japanese: Japanese = False,
    against: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="List the differences from a planner's table.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="KEY=HEADING", help="Name a column of that table. May be repeated.")
    ] = None,
) -> None:
    """Print the interlocking table, and the control tables for crossings and ATS.

    Points are written 21 for normal and (21) for reverse.

    With --against, the unsafe differences come first, and any difference is exit 1. The keys for --column are route
    (or from and to), locking (or points, overlap, flank and conflicts), sections, route-locking and approach.

    Example: kubun table config/stations/asahi.yaml --html --lang ja > asahi.html
    """
    from lc import Table, load_station, table_data
    from lc.table.printed import PrintedTables

    if as_json + as_html + as_csv > 1:
        raise usage_error("more than one format is asked for", "Give one of --json, --html and --csv.")
    if against and (as_html or as_csv):
        raise usage_error("a comparison is printed as text or JSON", "Leave out --html and --csv.")
    if column and not against:
        raise usage_error("--column names a column of a planner's table", "Give that table with --against.")
    built, language = Table(load_station(station)), Language.JAPANESE if japanese else language
    if against:
        from lc.comparing.compare import compare
        from lc.comparing.report import comparison_data, comparison_lines

        found = compare(built, against, column or ())
        data = comparison_data(found)
        print(json.dumps(data, indent=1, ensure_ascii=False) if as_json else "\n".join(comparison_lines(found)))
        raise typer.Exit(FAILED if found.differences else 0)
    if as_json:
        print(json.dumps(table_data(built), indent=1, ensure_ascii=False))
        return
    printed = PrintedTables(built, language is Language.JAPANESE)
    sheets = [*printed.all(), printed.field_controllers()]
    if as_html:
        from lc.table.page import table_page

        print(table_page(built.station, sheets, language))
    elif as_csv:
        from lc.files.spreadsheet import write_csv

        rows = [row for sheet in sheets for row in ((), (sheet.title,), sheet.headings, *sheet.rows)]
        write_csv(sys.stdout, rows[2:], keep_numbers=True)
    else:
        from lc.terminal.tables import print_table

        for sheet in sheets:
            print_table(f"{built.station.name}: {sheet.title}", sheet.headings, sheet.rows)


def wiring(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A station file, or a network file with its wires.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV that Excel opens.")] = False,
) -> None:
    """List each device with its field controller, and with the pin or coil of each of its wires.

    Example: kubun wiring config/networks/one-pi.yaml
    """
    from lc import load_station
    from lc.checking.kinds import kind_of
    from lc.files.spreadsheet import write_csv
    from lc.site.network import load_network
    from lc.site.wiring_list import wiring_list
    from lc.terminal.tables import print_table

    network = load_network(file) if kind_of(file) == "network" else None
    station = network.station if network else load_station(file)
    headings, *rows = wiring_list(station, network)
    if as_csv:
        write_csv(sys.stdout, [headings, *rows], keep_numbers=True)
    else:
        print_table(f"{station.name}: wiring", headings, rows)


def presets(station: StationFile) -> None:
    """List each question that the layout leaves open, with its provisional answer and candidates.

    The output is the whole `presets` key, with every answer so far, to paste over the one in the file.

    Example: kubun presets config/stations/asahi.yaml
    """
    from lc import Table, load_station
    from lc.table.questions import open_questions

    sys.stdout.write(open_questions(Table(load_station(station))))


def logic(station: StationFile, as_json: AsJson = False) -> None:
    """Print the generated equations, in their order of evaluation.

    Example: kubun logic config/stations/asahi.yaml
    """
    from lc import Table, load_station
    from lc.logic.files import logic_json
    from lc.logic.form import as_text
    from lc.logic.generate import generate_logic

    generated = generate_logic(Table(load_station(station)))
    if as_json:
        print(logic_json(generated))
    else:
        sys.stdout.writelines(
            f"# {generated.meanings[name]}\n{name} = {as_text(e)}\n" for name, e in generated.equations
        )
