"""What the commands share: arguments, exit codes, and where the examples are."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.files.problems import InputError, Problem

if TYPE_CHECKING:
    from rich.progress import Progress

    from lc.logic.form import Logic
    from lc.table.table import Table

FAILED = 1
BAD_INPUT = 2
DEFAULT_SITE = Path(".kubun")
DEFAULT_NETWORK = DEFAULT_SITE / "network.yaml"

StationFile = Annotated[Path, typer.Argument(metavar="STATION", help="The station file.", show_default=False)]
LineFile = Annotated[
    Path, typer.Argument(metavar="STATION", help="A station file, or a line file.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Seconds = Annotated[float | None, typer.Option(min=0, metavar="N", help="Stop after this long.", show_default=False)]
LogicFile = Annotated[Path | None, typer.Option("--logic", metavar="FILE", help="Use these equations instead.")]
NetworkFile = Annotated[
    Path, typer.Option("--network", "-n", envvar="KUBUN_NETWORK", metavar="FILE", help="The network file.")
]


class Language(StrEnum):
    ENGLISH = "en"
    JAPANESE = "ja"


Lang = Annotated[Language, typer.Option("--lang", help="Of the headings.")]
Japanese = Annotated[bool, typer.Option("--ja", help="The same as --lang ja.")]


def examples_folder() -> Path:
    """In a wheel the examples are inside the package; in a checkout they are beside it."""
    package = Path(__file__).resolve().parent.parent
    return package / "_config" if (package / "_config").is_dir() else package.parent / "config"


def table_and_logic(station: Path, logic: Path | None = None) -> tuple["Table", "Logic"]:
    from lc import Table, load_station

    table = Table(load_station(station))
    return table, logic_of(table, logic)


def logic_of(table: "Table", logic: Path | None) -> "Logic":
    from lc.logic import files

    return files.logic_of(table, logic)


def progress_bar(transient: bool = False) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    return Progress(console=Console(stderr=True), transient=transient)


def usage_error(cause: str, remedy: str) -> InputError:
    return InputError(Problem("kubun", None, cause, remedy))
