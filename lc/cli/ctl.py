"""`kubun ctl`: an operator's commands to a running station."""

import asyncio
import json
from collections.abc import Awaitable, Callable, Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lc.cli.common import DEFAULT_NETWORK, FAILED, AsJson, NetworkFile, note, usage_error
from lc.files.problems import suggest

if TYPE_CHECKING:
    from lc.site.connection import Connection

ANSWER_S = 3

app = typer.Typer(
    help="Command a running station. A refusal is exit 1.\n\nExample: kubun ctl set 1R-3R", no_args_is_help=True
)
Route = Annotated[str, typer.Argument(help="A route id from `kubun table`.", show_default=False)]
Name = Annotated[str, typer.Argument(show_default=False)]


class Position(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"


class DeviceKind(StrEnum):
    SIGNAL = "signal"
    POINTS = "points"
    SECTION = "section"
    CROSSING = "crossing"
    TRANSPONDER = "transponder"


def connect(network: Path) -> "Connection":
    from lc.site.connection import Connection
    from lc.site.network import load_network

    return Connection(load_network(network), lambda *_: None)


def converse(connection: "Connection", talk: Callable[[], Awaitable[str]]) -> None:
    """`talk` returns what went wrong, or nothing."""

    async def session() -> str:
        async with connection.running():
            if not await connection.until(lambda: connection.console.details, ANSWER_S):
                return f"No unit of {connection.network.file} answers. Is the station running?"
            return await talk()

    if trouble := asyncio.run(session()):
        note(trouble)
        raise typer.Exit(FAILED)


def _known(noun: str, name: str, names: Iterable[str]) -> str:
    if name not in names:
        raise usage_error(f"unknown {noun} '{name}'", suggest(name, names))
    return name


def _order(connection: "Connection", verb: str, target: str = "") -> None:
    async def talk() -> str:
        order = await connection.order(verb, target)
        if order.refusal != "":
            return f"{'Refused' if order.answered else 'No answer'}: {order}: {order.refusal}."
        print(f"Accepted: {order}.")
        return ""

    converse(connection, talk)


def _route_order(network: Path, verb: str, route: str) -> None:
    connection = connect(network)
    _order(connection, verb, _known("route", route, connection.table.routes))


@app.command("set")
def set_route(route: Route, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Set a route.

    Example: kubun ctl set 1R-3R
    """
    _route_order(network, "set", route)


@app.command()
def cancel(route: Route, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Cancel a route. With a train approaching, it stays locked for the release time.

    Example: kubun ctl cancel 1R-3R
    """
    _route_order(network, "cancel", route)


@app.command()
def throw(lever: Name, position: Position, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Move points singly.

    Example: kubun ctl throw 21 reverse
    """
    connection = connect(network)
    _order(connection, f"throw {position}", _known("lever", lever, connection.network.station.levers))


@app.command()
def release(
    name: Annotated[str, typer.Argument(help="A route, or with --crossing a crossing.", show_default=False)],
    crossing: Annotated[bool, typer.Option("--crossing", help="Release a crossing that has lost a train.")] = False,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Emergency release of a stuck route or crossing. It is timed, and raises an alarm.

    Example: kubun ctl release 1R-3R
    """
    if crossing:
        connection = connect(network)
        _order(connection, "release crossing", _known("crossing", name, connection.network.station.crossings))
    else:
        _route_order(network, "release", name)


@app.command()
def acknowledge(network: NetworkFile = DEFAULT_NETWORK) -> None:
    """End the hold after a total restart, once the longest release time has run.

    Example: kubun ctl acknowledge
    """
    _order(connect(network), "acknowledge")


@app.command()
def commission(network: NetworkFile = DEFAULT_NETWORK) -> None:
    """End the hold at once. This declares that no train relies on any route.

    Example: kubun ctl commission
    """
    _order(connect(network), "commission")


def _emulate(network: Path, kind: str, name: str, key: str, on: bool) -> None:
    from protocol.devices import Device

    connection = connect(network)
    device = Device(kind, _known(kind, name, connection.network.station.devices[kind]))
    unit, index = connection.places[device]

    async def talk() -> str:
        connection.ask_device(device, key, on)
        details = connection.console.details
        if not await connection.until(lambda: unit in details and (index in details[unit][key]) == on, ANSWER_S):
            return f"The field controller of {kind} {name} does not answer."
        print(f"{kind} {name} is {connection.states[device]}.")
        return ""

    converse(connection, talk)


@app.command()
def occupy(section: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Shunt an emulated track circuit.

    Example: kubun ctl occupy 21T
    """
    _emulate(network, "section", section, "shunted", True)


@app.command()
def clear(section: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Take the shunt off an emulated track circuit.

    Example: kubun ctl clear 21T
    """
    _emulate(network, "section", section, "shunted", False)


@app.command()
def fail(kind: DeviceKind, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Make an emulated device fail.

    Example: kubun ctl fail points 21
    """
    _emulate(network, kind, name, "failed", True)


@app.command()
def repair(kind: DeviceKind, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Repair an emulated device.

    Example: kubun ctl repair points 21
    """
    _emulate(network, kind, name, "failed", False)


@app.command()
def status(as_json: AsJson = False, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Print the state of every unit, device and route, the alarms, and rejected telegrams by cause.

    Example: kubun ctl status --json
    """
    connection = connect(network)

    async def talk() -> str:
        # Long enough for a silent unit to be noticed and its alarm to settle.
        await asyncio.sleep(1.5)
        picture = connection.picture()
        if as_json:
            print(json.dumps(picture, indent=1, ensure_ascii=False))
            return ""
        for kind, states in picture["states"].items():
            print(f"{kind.replace('_', ' ')}: " + ", ".join(f"{name} {state}" for name, state in states.items()))
        for unit, counts in picture["rejected"].items():
            if counts:
                print(f"rejected by {unit}: " + ", ".join(f"{count} {cause}" for cause, count in counts.items()))
        for alarm in picture["alarms"]:
            print(f"ALARM: {alarm['state']}")
        return ""

    converse(connection, talk)
