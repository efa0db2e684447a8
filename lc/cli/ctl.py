"""`kubun ctl`: an operator's commands to a running station."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeAlias

import typer

from lc.cli.common import DEFAULT_NETWORK, AsJson, NetworkFile, usage_error
from lc.cli.ctl_verbs import Token, Url, add_verbs, choice, client
from lc.files.problems import suggest
from protocol.devices import DEVICE_KINDS, Device, DeviceKind, traits
from protocol.status import Condition

app = typer.Typer(
    help="Command a running station. A refusal is exit 1.\n\nExample: kubun ctl set 1R-3R", no_args_is_help=True
)
add_verbs(app)
Name = Annotated[str, typer.Argument(show_default=False)]

if TYPE_CHECKING:
    CanFail: TypeAlias = DeviceKind
    CanWear: TypeAlias = DeviceKind
else:
    CanFail = choice(kind for kind in DEVICE_KINDS if traits(kind).can_fail)
    CanWear = choice(("signal", "points"))


def _emulate(network: Path, kind: DeviceKind, name: str, conditions: dict[Condition, bool]) -> None:
    from lc.runtime.connection import Connection
    from lc.site.network import load_network

    connection = Connection(load_network(network))
    if name not in connection.network.station.devices[kind]:
        raise usage_error(f"unknown {kind} '{name}'", suggest(name, connection.network.station.devices[kind]))
    state = connection.visit(lambda: connection.put_device(Device(kind, name), conditions))
    print(f"{kind} {name} is {'worn' if conditions.get('worn') else state}.")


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
def fail(kind: CanFail, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Make an emulated device fail.

    Example: kubun ctl fail points 21
    """
    _emulate(network, kind, name, {"failed": True})


@app.command()
def wear(kind: CanWear, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Make an emulated lamp dim, or a point machine slow.

    Example: kubun ctl wear signal 1R
    """
    _emulate(network, kind, name, {"worn": True})


@app.command()
def repair(kind: CanFail, name: Name, network: NetworkFile = DEFAULT_NETWORK) -> None:
    """Repair an emulated device.

    Example: kubun ctl repair points 21
    """
    _emulate(network, kind, name, {"failed": False, "worn": False})


@app.command()
def status(
    as_json: AsJson = False, network: NetworkFile = DEFAULT_NETWORK, url: Url = None, token: Token = None
) -> None:
    """Print the state of every unit, device and route, whether the logic is proved, alarms and rejected telegrams.

    Example: kubun ctl status --json
    """
    from lc.terminal.status import status_lines

    state = client(network, url, token).status()
    print(json.dumps(state, indent=1, ensure_ascii=False) if as_json else "\n".join(status_lines(state)))
