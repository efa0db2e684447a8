"""`kubun ctl`: an operator's commands to a running station."""

import asyncio
import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from lc.cli.common import DEFAULT_NETWORK, FAILED, AsJson, NetworkFile, note, usage_error
from lc.cli.station_access import ANSWER_S, connect, converse, give, over_http
from lc.files.problems import suggest

app = typer.Typer(
    help="Command a running station. A refusal is exit 1.\n\nExample: kubun ctl set 1R-3R", no_args_is_help=True
)
Route = Annotated[str, typer.Argument(help="A route id from `kubun table`.", show_default=False)]
Name = Annotated[str, typer.Argument(show_default=False)]
Local = Annotated[bool, typer.Option("--local", help="From the station's own panel, not the control centre.")]
Url = Annotated[str | None, typer.Option(envvar="KUBUN_URL", help="Go through the monitor at this address instead.")]
Token = Annotated[str | None, typer.Option(envvar="KUBUN_TOKEN", help="A user's secret, for --url.")]


class Position(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"


class ModeName(StrEnum):
    SERVICE = "service"
    TEST = "test"
    MAINTENANCE = "maintenance"


class DeviceKind(StrEnum):
    SIGNAL = "signal"
    POINTS = "points"
    SECTION = "section"
    CROSSING = "crossing"
    TRANSPONDER = "transponder"
    DETECTOR = "detector"
    INDICATOR = "indicator"


class SignalOrPoints(StrEnum):
    SIGNAL = "signal"
    POINTS = "points"


@app.command("set")
def set_route(
    route: Route, local: Local = False, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Set a route.

    Example: kubun ctl set 1R-3R
    """
    give({"command": "set", "target": route, "local": local}, network, url, token)


@app.command()
def cancel(route: Route, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None) -> None:
    """Cancel a route. With a train approaching, it stays locked for the release time.

    Example: kubun ctl cancel 1R-3R
    """
    give({"command": "cancel", "target": route}, network, url, token)


@app.command()
def throw(
    lever: Name,
    position: Position,
    local: Local = False,
    network: NetworkFile = DEFAULT_NETWORK,
    url: Url = None,
    token: Token = None,
) -> None:
    """Move points singly.

    Example: kubun ctl throw 21 reverse
    """
    give({"command": "throw", "target": lever, "to": position, "local": local}, network, url, token)


@app.command()
def hold(
    kind: SignalOrPoints, name: Name, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Keep any signal at stop, or points where they lie.

    Example: kubun ctl hold signal 1R
    """
    give({"command": "hold", "kind": kind, "target": name}, network, url, token)


@app.command()
def lift(
    kind: SignalOrPoints, name: Name, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Let a held signal, or held points, work again.

    Example: kubun ctl lift points 21
    """
    give({"command": "lift", "kind": kind, "target": name}, network, url, token)


@app.command()
def turn(
    lever: Name, position: Name, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Turn a direction lever (inbound, outbound), an area's (central, local), or a closure's (open, closed).

    Example: kubun ctl turn Yard local
    """
    give({"command": "turn", "target": lever, "to": position}, network, url, token)


@app.command()
def release(
    name: Annotated[str, typer.Argument(help="A route, a crossing or a section.", show_default=False)],
    crossing: Annotated[bool, typer.Option("--crossing", help="Release a crossing that has lost a train.")] = False,
    section: Annotated[bool, typer.Option("--section", help="Release a section that a train never left.")] = False,
    network: NetworkFile = DEFAULT_NETWORK,
    url: Url = None,
    token: Token = None,
) -> None:
    """Emergency release of a stuck route, crossing or check-in section. It is timed, and raises an alarm.

    Example: kubun ctl release 1R-3R
    """
    command = "release_crossing" if crossing else "release_section" if section else "release"
    give({"command": command, "target": name}, network, url, token)


@app.command()
def acknowledge(
    what: Annotated[str, typer.Argument(help="An alarm's number, `all` alarms, or `restart`.")] = "restart",
    network: NetworkFile = DEFAULT_NETWORK,
    url: Url = None,
    token: Token = None,
) -> None:
    """Acknowledge alarms, or end the hold after a total restart once the longest release time has run.

    Example: kubun ctl acknowledge all
    """
    give({"command": "acknowledge", "target": what}, network, url, token)


@app.command()
def commission(network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None) -> None:
    """End the hold at once. This declares that no train relies on any route.

    Example: kubun ctl commission
    """
    give({"command": "commission"}, network, url, token)


@app.command()
def mode(
    controller: Name, to: ModeName, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Change a field controller's mode. Out of service, its devices are held restrictive.

    Example: kubun ctl mode FC1 maintenance
    """
    give({"command": "mode", "target": controller, "to": to}, network, url, token)


@app.command()
def reset(
    unit: Name,
    force: Annotated[bool, typer.Option("--force", help="Even if it breaks the quorum.")] = False,
    network: NetworkFile = DEFAULT_NETWORK,
    url: Url = None,
    token: Token = None,
) -> None:
    """Restart a channel or a field controller, through its safe state.

    Example: kubun ctl reset B
    """
    give({"command": "reset", "target": unit, "force": force}, network, url, token)


def _emulate(network: Path, kind: str, name: str, conditions: dict[str, bool]) -> None:
    from protocol.devices import Device

    connection = connect(network)
    if name not in connection.network.station.devices[kind]:
        raise usage_error(f"unknown {kind} '{name}'", suggest(name, connection.network.station.devices[kind]))
    device = Device(kind, name)
    unit, index = connection.places[device]
    details = connection.console.details

    def done() -> bool:
        return unit in details and all((index in details[unit][key]) == on for key, on in conditions.items())

    async def talk() -> str:
        for key, on in conditions.items():
            connection.ask_device(device, key, on)
        if not await connection.until(done, ANSWER_S):
            if index in details.get(unit, {}).get("wired", ()):
                return f"{kind} {name} is a real device, which cannot be told to fail."
            return f"The field controller of {kind} {name} does not answer."
        print(f"{kind} {name} is {'worn' if conditions.get('worn') else connection.states[device]}.")
        return ""

    converse(connection, talk)


@app.command()
def occupy(section: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Shunt an emulated track circuit.

    Example: kubun ctl occupy 21T
    """
    _emulate(network, "section", section, {"shunted": True})


@app.command()
def clear(section: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Take the shunt off an emulated track circuit.

    Example: kubun ctl clear 21T
    """
    _emulate(network, "section", section, {"shunted": False})


@app.command()
def fail(kind: DeviceKind, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Make an emulated device fail.

    Example: kubun ctl fail points 21
    """
    _emulate(network, kind, name, {"failed": True})


@app.command()
def wear(kind: SignalOrPoints, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Make an emulated lamp dim, or a point machine slow.

    Example: kubun ctl wear signal 1R
    """
    _emulate(network, kind, name, {"worn": True})


@app.command()
def repair(kind: DeviceKind, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Repair an emulated device.

    Example: kubun ctl repair points 21
    """
    _emulate(network, kind, name, {"failed": False, "worn": False})


@app.command()
def status(
    as_json: AsJson = False, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Print the state of every unit, device and route, the alarms, and rejected telegrams by cause.

    Example: kubun ctl status --json
    """
    state = over_http(url, token, "/api/state") if url else _state_by_console(network)
    if "states" not in state:
        note(f"Refused: {state.get('reason')}.")
        raise typer.Exit(FAILED)
    if as_json:
        print(json.dumps(state, indent=1, ensure_ascii=False))
        return
    for kind, states in state["states"].items():
        if kind == "hold":
            states = {name: each for name, each in states.items() if each == "held"}
        if states and kind not in ("segment", "monitor"):
            print(f"{kind.replace('_', ' ')}: " + ", ".join(f"{name} {each}" for name, each in sorted(states.items())))
    for name, unit in state["units"].items():
        if unit["rejected"]:
            print(f"rejected by {name}: " + ", ".join(f"{n} {cause}" for cause, n in unit["rejected"].items()))
    for alarm in state["alarms"]:
        number = f" {alarm['number']}" if "number" in alarm else ""
        print(f"ALARM{number}: {alarm['state']}{' (cleared)' if alarm.get('cleared') else ''}")


def _state_by_console(network: Path) -> dict[str, Any]:
    from lc.monitor.live_state import LiveState

    connection = connect(network)
    live_state = LiveState(connection)
    state: dict[str, Any] = {}

    async def talk() -> str:
        # Long enough for a silent unit to be noticed and its alarm to settle.
        await asyncio.sleep(1.5)
        alarms = [{"id": subject, "state": words} for subject, words in connection.view.alarms.values()]
        name = connection.network.station.name
        state.update(
            station=name,
            stale=not live_state.is_live,
            states=live_state.states(),
            units=live_state.units(),
            alarms=alarms,
        )
        return ""

    converse(connection, talk)
    return state
