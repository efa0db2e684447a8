"""The command that shows the telegrams of a live station."""

import contextlib
import json
import math
from typing import Annotated

import typer

from lc.cli.common import DEFAULT_NETWORK, AsJson, NetworkFile, Seconds
from lc.terminal.notes import note


def telegrams(
    one: Annotated[str, typer.Argument(metavar="[UNIT]", help="One end of the link.")] = "A",
    other: Annotated[str | None, typer.Argument(metavar="[UNIT]", help="Default: the first field controller.")] = None,
    rejected: Annotated[bool, typer.Option("--rejected", help="Only the telegrams that were rejected.")] = False,
    votes: Annotated[bool, typer.Option("--votes", help="Only the votes.")] = False,
    seconds: Seconds = None,
    as_json: AsJson = False,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Follow one link: each telegram's fields, the check that rejected it, and the three channels' votes.

    Example: kubun telegrams A FC1 --seconds 5
    """
    from lc.console.telegrams import Ballot, Telegram, link_between
    from lc.runtime.connection import Connection
    from lc.runtime.link_watch import LinkWatch
    from lc.site.network import load_network
    from lc.terminal.telegrams import TelegramLines
    from protocol.udp import now_ms

    site = load_network(network)
    other = other or ("A" if one in site.controllers else site.controllers[0])
    link, connection = link_between(one, other, site.ids), Connection(site)
    watch, lines = LinkWatch(connection), TelegramLines(origin := now_ms())

    def show(row: Telegram | Ballot) -> None:
        if (votes and "words" in row) or (rejected and row.get("check")) or not (votes or rejected):
            data = {"t": (row["at_ms"] - origin) / 1000, **({"kind": "vote"} if "words" in row else {}), **row}
            del data["at_ms"]
            print(json.dumps(data, ensure_ascii=False) if as_json else lines.line(row), flush=True)

    note(f"Following the link between {one} and {other}. Ctrl-C stops.")
    with contextlib.suppress(KeyboardInterrupt):
        connection.visit(lambda: watch.follow(link, math.inf if seconds is None else seconds, show))
