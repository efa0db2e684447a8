"""`kubun io`: wiring up a field controller."""

import signal
import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.check import warn_of_wiring
from lc.cli.common import DEFAULT_NETWORK, NetworkFile, usage_error
from lc.files.problems import suggest

if TYPE_CHECKING:
    from lc.site.network import Network

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="List and test a field controller's wires.\n\nExample: kubun io list --network config/networks/one-pi.yaml",
)


def _known(name: str, site: "Network") -> None:
    if name not in site.controllers:
        raise usage_error(f"unknown field controller '{name}'", suggest(name, site.controllers))


@app.command("list")
def list_wires(
    name: Annotated[str | None, typer.Argument(help="Only this field controller.", show_default=False)] = None,
    network: NetworkFile = DEFAULT_NETWORK,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV that Excel opens.")] = False,
) -> None:
    """Print the wiring schedule: each wire, with its pin, coil or topic.

    Example: kubun io list FC1 --network config/networks/one-pi.yaml
    """
    from lc.files.spreadsheet import write_csv
    from lc.site.network import load_network
    from lc.site.wiring_list import wiring_list
    from lc.terminal.tables import print_table

    site = load_network(network)
    if name:
        _known(name, site)
    headings, *rows = wiring_list(site.station, site)
    rows = [each for each in rows if name in (None, each[0])]
    if as_csv:
        write_csv(sys.stdout, [headings, *rows], keep_numbers=True)
    else:
        print_table(f"{site.station.name}: wiring", headings, rows)


@app.command("test")
def test_wires(
    name: Annotated[str, typer.Argument(help="The field controller.", show_default=False)],
    network: NetworkFile = DEFAULT_NETWORK,
    seconds: Annotated[float, typer.Option(min=0.05, max=60, metavar="N", help="How long an output is worked.")] = 3,
) -> None:
    """Work a stopped field controller's outputs one at a time, and show its inputs as they change.

    No interlocking protects anything meanwhile: signals clear and points move. Take the trains off first.

    Example: kubun io test FC1 --network my-layout.yaml
    """
    from lc.runtime.field_io import open_banks, while_stopped
    from lc.runtime.io_walk import IoWalk
    from lc.site.network import load_network
    from lc.terminal.typed_lines import TypedLines

    site = load_network(network)
    _known(name, site)
    if not (plan := site.io.get(name)):
        raise usage_error(f"{name} has no wires", f"Give it 'io' in {network}.")
    warn_of_wiring(site, [name])
    # So that the outputs are left safe when the terminal is closed, too.
    for each in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(each, lambda number, _: sys.exit(128 + number))
    say = partial(print, flush=True)
    with while_stopped(site.addresses_of(site.ids[name])), open_banks(plan, str(network)) as banks:
        if any(each.address for each in plan.banks.values()):
            say(f"{name} is not running on this host. If it may be running on another, quit now: they share modules.")
        say(f"Testing {name}. Nothing is interlocked: signals will clear and points will move. Take the trains off.")
        IoWalk(plan, banks, say, TypedLines(at_the_end="q").next_line).run(seconds)
    say("All outputs are at their safe levels.")
