"""What the commands share: arguments, exit codes, and where the examples are."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.files.problems import InputError, Problem

FAILED = 1
BAD_INPUT = 2
DEFAULT_SITE = Path(".kubun")
DEFAULT_NETWORK = DEFAULT_SITE / "network.yaml"

StationFile = Annotated[Path, typer.Argument(metavar="STATION", help="The station file.", show_default=False)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Seconds = Annotated[float | None, typer.Option(min=0, metavar="N", help="Stop after this long.", show_default=False)]
NetworkFile = Annotated[
    Path, typer.Option("--network", "-n", envvar="KUBUN_NETWORK", metavar="FILE", help="The network file.")
]


def examples_folder() -> Path:
    """In a wheel the examples are inside the package; in a checkout they are beside it."""
    package = Path(__file__).resolve().parent.parent
    return package / "_config" if (package / "_config").is_dir() else package.parent / "config"


def note(text: object) -> None:
    print(text, file=sys.stderr, flush=True)


def usage_error(cause: str, remedy: str) -> InputError:
    return InputError(Problem("kubun", None, cause, remedy))
