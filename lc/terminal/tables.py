"""Tables for the terminal. Cells are plain text, never markup."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

PIPE_WIDTH = 160

if TYPE_CHECKING:
    from lc.faults.report import FaultTotal


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(title=Text(title, "bold"), title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, overflow="fold", no_wrap=index == 0)
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    (console if console.is_terminal else Console(width=PIPE_WIDTH)).print(table)


def print_report(rows: Sequence["FaultTotal"], title: str = "Faults", unfelt: str = "masked") -> None:
    print_table(
        title,
        ("Fault", "Injected", "Caught by", "Safe after"),
        (
            (
                row["fault"],
                f"{row['injected']:,}",
                ", ".join(f"{check} {count:,}" for check, count in row["caught_by"].items()),
                unfelt if row["safe_after"] is None else f"{row['safe_after']:.2f} s",
            )
            for row in rows
        ),
    )
