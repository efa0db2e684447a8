"""`kubun watch`: any number of stations, through their broker."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from lc.cli.common import DEFAULT_NETWORK, FAILED, AsJson, NetworkFile, Seconds, usage_error


def watch(
    stations: Annotated[list[str] | None, typer.Argument(help="Default: all.", show_default=False)] = None,
    broker: Annotated[str | None, typer.Option(metavar="URL", help="Default: the network file's.")] = None,
    password_file: Annotated[Path | None, typer.Option(help="Or set KUBUN_MQTT_PASSWORD.", show_default=False)] = None,
    ca_file: Annotated[Path | None, typer.Option(help="The broker's CA, for mqtts://.", show_default=False)] = None,
    seconds: Seconds = None,
    as_json: AsJson = False,
    network: NetworkFile = DEFAULT_NETWORK,
) -> None:
    """Follow stations in the terminal, through an MQTT broker.

    Example: kubun watch --broker mqtt://127.0.0.1:1883
    """
    from lc.files.problems import Problems
    from lc.site.monitor_settings import read_broker
    from lc.site.network import load_network
    from lc.terminal.watcher import Watcher

    problems = Problems("kubun watch")
    if broker:
        settings = read_broker(broker, None, problems, password_file=password_file, ca_file=ca_file)
        problems.raise_any()
    elif network.exists() and (found := load_network(network).monitor.broker):
        settings = found
    else:
        raise usage_error("no broker is named", "Give --broker, or a --network file that has one.")
    watcher = Watcher(settings, stations or [], as_json, on_screen=sys.stdout.isatty() and not as_json)
    if not watcher.follow(seconds):
        raise typer.Exit(FAILED)
