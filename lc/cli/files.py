"""Commands that start a user's files: from an export, a template or the examples; and their schemas."""

import json
import shutil
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import examples_folder, usage_error
from lc.terminal.notes import note


def import_layout(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="railML, railjson or PlanPro.", show_default=False)],
) -> None:
    """Print a station file for another tool's layout.

    Every repair, and everything that is left out, is reported on standard error.

    Example: kubun import export.railml > station.yaml
    """
    from lc.importers.convert import import_file

    imported = import_file(file)
    for each in imported.report:
        note(each)
    sys.stdout.write(imported.text)
    station = imported.table.station
    counts = f"{len(station.points)} points, {len(station.signals)} signals, {len(imported.table.routes)} routes"
    note(f"Imported {station.name}: {len(station.sections)} sections, {counts}.")


def init(file: Annotated[Path, typer.Argument(metavar="[FILE]", help="A new file.")] = Path("station.yaml")) -> None:
    """Start a commented station file, with its JSON Schema beside it for your editor.

    Example: kubun init my-station.yaml
    """
    if file.exists() or file.is_symlink():
        raise usage_error(f"'{file}' already exists", "Name a new file.")
    with file.open("x", encoding="utf-8") as new:
        new.write((examples_folder() / "template.yaml").read_text(encoding="utf-8"))
    beside = file.with_name("station.schema.json")
    if not beside.exists():
        beside.write_text(schema_text(Kind.STATION), encoding="utf-8")
    print(file)
    note(f"Edit it, then run: kubun check {file}")


def examples(folder: Annotated[Path, typer.Argument(help="A new folder.")] = Path("config")) -> None:
    """Copy the example stations and scenarios, and the schemas, into a new folder.

    Example: kubun examples config
    """
    if folder.exists():
        raise usage_error(f"'{folder}' already exists", "Name a new folder.")
    shutil.copytree(examples_folder(), folder)
    for path in sorted(folder.rglob("*.yaml")):
        print(path)


class Kind(StrEnum):
    STATION = "station"
    LINE = "line"
    SCENARIO = "scenario"
    NETWORK = "network"
    BENCH = "bench"
    MAPPING = "mapping"
    RENAMES = "renames"


def schema_text(kind: Kind) -> str:
    from lc.circuit.works.renaming import RENAMES
    from lc.files.json_schema import json_schema
    from lc.shadow.mapping import MAPPING
    from lc.site.network import NETWORK
    from lc.station.line_file import LINE
    from lc.station.schema import STATION
    from lc.testbed.rigs.equation_bench import BENCH
    from lc.testbed.scenario.keys import SCENARIO

    shape = dict(zip(Kind, (STATION, LINE, SCENARIO, NETWORK, BENCH, MAPPING, RENAMES), strict=True))[kind]
    return json.dumps(json_schema(shape, f"Kubun {kind} file"), ensure_ascii=False, indent=1) + "\n"


def schema(kind: Annotated[Kind, typer.Argument(help="Of file.", case_sensitive=False)] = Kind.STATION) -> None:
    """Print the JSON Schema of a kind of file, so that an editor can complete and check it.

    Example: kubun schema scenario > scenario.schema.json
    """
    sys.stdout.write(schema_text(kind))
