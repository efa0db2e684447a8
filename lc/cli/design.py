"""Commands that read a station file and print what follows from it."""

import json
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import AsJson, StationFile, examples_folder, note, usage_error


def check(station: StationFile) -> None:
    """Validate a station file, and report every error at once.

    Example: kubun check config/stations/asahi.yaml
    """
    from lc import Table, load_station
    from lc.logic.generate import generate_logic
    from lc.station.wiring import wire
    from lc.table.cautions import cautions

    table = Table(load_station(station))
    equations = generate_logic(table).equations
    for caution in cautions(table):
        note(caution)
    counts = {
        "section": table.station.sections,
        "lever": table.station.levers,
        "signal": table.station.signals,
        "route": table.routes,
        "equation": equations,
        "field controller": wire(table.station),
    }
    summary = ", ".join(f"{len(each)} {noun}{'' if len(each) == 1 else 's'}" for noun, each in counts.items())
    print(f"{table.station.name} is valid: {summary}.")


def table(station: StationFile, as_json: AsJson = False) -> None:
    """Print the interlocking table. Points are written 21 for normal and (21) for reverse.

    Example: kubun table config/stations/asahi.yaml --json
    """
    from lc import Table, load_station, table_data
    from lc.table.render import HEADINGS, table_rows

    built = Table(load_station(station))
    if as_json:
        print(json.dumps(table_data(built), indent=1, ensure_ascii=False))
    else:
        from lc.cli.tables import print_table

        print_table(built.station.name, HEADINGS, table_rows(built))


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


def examples(folder: Annotated[Path, typer.Argument(help="A new folder.")] = Path("config")) -> None:
    """Copy the example stations and scenarios into a new folder.

    Example: kubun examples config
    """
    if folder.exists():
        raise usage_error(f"'{folder}' already exists", "Name a new folder.")
    shutil.copytree(examples_folder(), folder)
    for path in sorted(folder.rglob("*.yaml")):
        print(path)
