"""Commands for the monitor: running it, its users, and its history."""

import json
import re
import sys
import time
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import DEFAULT_NETWORK, AsJson, NetworkFile, usage_error
from lc.console.verbs import Role
from lc.files.problems import suggest
from lc.files.spreadsheet import write_csv
from lc.monitor.users import Users
from lc.terminal.notes import note

users = typer.Typer(help="Who may log in.\n\nExample: kubun user add kei --role signaller", no_args_is_help=True)
UserName = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
_AGO = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}


def monitor(
    network: NetworkFile = DEFAULT_NETWORK,
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="The panel's, instead of the file's.")
    ] = None,
) -> None:
    """Run a station's monitor: history, alarms, MQTT and the web panel.

    Example: kubun monitor --network asahi/network.yaml
    """
    from lc.monitor.process import run_monitor
    from lc.site.network import load_network

    site = load_network(network)
    site = site.with_panel_port(port) if port else site
    if site.is_testbed:
        from lc.faults.live_injection import MonitorFaults

        run_monitor(site, MonitorFaults())
    else:
        run_monitor(site)


def broker(network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Run the embedded MQTT broker, on loopback. Deploy Mosquitto instead.

    Example: kubun broker --network asahi/network.yaml
    """
    from lc.monitor.process import run_broker
    from lc.site.network import load_network

    settings = load_network(network).monitor.broker
    if settings is None or not settings.embedded:
        raise usage_error(f"{network} has no embedded broker", "Set 'embedded: true' under monitor.mqtt.")
    run_broker(settings, str(network))


@users.command()
def add(
    name: UserName,
    role: Annotated[Role, typer.Option(help="What the user may do.")] = Role.VIEWER,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Add a user, or give one a new role and secret. Prints the secret.

    Example: kubun user add kei --role signaller
    """
    from lc.site.network import load_network

    if not name.strip() or not name.isprintable() or len(name) > 64 or name.startswith(("(", "console:")):
        raise usage_error("that cannot be a user's name", "Use 1 to 64 printable characters.")
    site = load_network(network)
    user = Users(site.users_file).add(name, role)
    print(user.secret)
    if site.monitor.url:
        note(f"{name} logs in at {site.monitor.url}/login?token={user.secret}")


@users.command()
def remove(name: UserName, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Remove a user, at once.

    Example: kubun user remove kei
    """
    from lc.site.network import load_network

    known = Users(load_network(network).users_file)
    if name not in known.all():
        raise usage_error(f"unknown user '{name}'", suggest(name, known.all()))
    known.remove(name)


@users.command("list")
def list_users(network: NetworkFile = DEFAULT_NETWORK) -> None:
    """List the users and their roles.

    Example: kubun user list
    """
    from lc.site.network import load_network

    for user in Users(load_network(network).users_file).all().values():
        print(f"{user.name}: {user.role}")


def sign(
    command: Annotated[str, typer.Argument(metavar="JSON", help="The command.", show_default=False)],
    station: Annotated[str, typer.Option(help="The station's name in the topic tree.", show_default=False)],
    user: Annotated[str, typer.Option(show_default=False)],
    token: Annotated[str, typer.Option(envvar="KUBUN_TOKEN", help="The user's secret.", show_default=False)],
    life: Annotated[float, typer.Option(min=0, max=300, help="Seconds until it expires.")] = 10,
) -> None:
    """Give a command an id, an expiry and a signature, ready to publish on MQTT.

    Example: kubun sign '{"command": "set", "target": "1R-3R"}' --station Asahi --user kei
    """
    from lc.monitor.command_json import stamped
    from lc.monitor.users import signature

    try:
        text = json.dumps(stamped({"station": station, **json.loads(command)}, life))
    except (ValueError, TypeError):
        raise usage_error(
            "the command is not a JSON object", 'Write it like {"command": "set", "target": "1R-3R"}.'
        ) from None
    print(json.dumps({"user": user, "command": text, "signature": signature(token, text)}))


def _moment(text: str | None, default: float) -> float:
    if text is None:
        return default
    if (ago := re.fullmatch(r"(\d+(?:\.\d+)?) ?([a-z]+)", text)) and ago[2] in _AGO:
        return time.time() - float(ago[1]) * _AGO[ago[2]]
    try:
        return datetime.fromisoformat(text).timestamp()
    except (ValueError, OverflowError):
        raise usage_error(
            f"'{text}' is not a time", "Write it like 2026-01-31T08:00, or 10min for ten minutes ago."
        ) from None


def log(
    since: Annotated[
        str | None, typer.Option(help="A local time, or an age such as 10min.", show_default=False)
    ] = None,
    until: Annotated[str | None, typer.Option(help="Likewise.", show_default=False)] = None,
    kind: Annotated[
        list[str] | None, typer.Option(help="signal, alarm, command, …; repeat it.", show_default=False)
    ] = None,
    name: Annotated[
        str | None, typer.Option("--id", help="One device, route, unit or user.", show_default=False)
    ] = None,
    last: Annotated[int | None, typer.Option(min=0, max=1 << 62, help="Only the newest N.", show_default=False)] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV that Excel opens.")] = False,
    as_json: AsJson = False,
    file: Annotated[
        Path | None, typer.Option(help="A history file, instead of a network's.", show_default=False)
    ] = None,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Query the history: every change, alarm and command.

    Example: kubun log --since 10min --kind alarm --csv
    """
    from lc.monitor.history import ALARM_KINDS, History
    from lc.site.network import load_network

    related = {"alarm": ALARM_KINDS, "command": ("command", "reply")}
    kinds = [each for wanted in kind or () for each in related.get(wanted, (wanted,))]
    span = _moment(since, 0), _moment(until, float("inf"))
    history = History(file or load_network(network).history_file, create=False)
    rows = (
        (datetime.fromtimestamp(row["time"]).astimezone().isoformat(timespec="milliseconds"), *tuple(row)[2:])
        for row in history.events(*span, kinds, name, -1 if last is None else last)
    )
    headings = ("time", "kind", "id", "state")
    if as_csv:
        write_csv(sys.stdout, chain([headings], (row[:-1] for row in rows)))
    for *row, code in rows:
        line = f"{row[0][:23].replace('T', ' ')}  {row[1]} {row[2]}: {row[3]}"
        data = dict(zip(headings, row, strict=True)) | ({"code": code} if code else {})
        print(json.dumps(data, ensure_ascii=False) if as_json else line)
