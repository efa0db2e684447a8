"""Writing a site: the folder with a station's copy, its network file and its keys."""

import contextlib
import fcntl
import json
import socket
from collections.abc import Iterator
from pathlib import Path

from lc.files.document import read_text
from lc.files.problems import InputError, Problem
from lc.site.keys import write_keys
from lc.site.network import Network, load_network, unit_ids
from lc.station.loader import parse_station
from protocol.udp import bound_socket

NETWORK_FILE = "network.yaml"
STATION_COPY = "running-station.yaml"
DISPOSABLE = "# `kubun up` writes this file anew at every start. For one to edit and keep, use `kubun network`.\n"
EDITABLE = "# Where each unit listens. Edit the addresses to spread the units over several hosts.\n"


def write_site(station_file: Path, folder: Path, heading: str, testbed: bool, medium: str, networks: int) -> Network:
    text = read_text(station_file)
    ids = unit_ids(parse_station(text, str(station_file)))
    with contextlib.ExitStack() as held:

        def addresses() -> str:
            sockets: list[socket.socket] = [held.enter_context(bound_socket(("127.0.0.1", 0))) for _ in range(networks)]
            return json.dumps([f"127.0.0.1:{each.getsockname()[1]}" for each in sockets])

        lines = ["format: 1", f"station: {STATION_COPY}", f"medium: {medium}", "units:"]
        lines += [f"  {json.dumps(name, ensure_ascii=False)}: {{address: {addresses()}}}" for name in ids]
        lines += [f"emulator: {{address: {addresses()}}}"] if testbed else []
    folder.mkdir(parents=True, exist_ok=True)
    # A copy, so that editing the original cannot give a restarted unit a different station.
    (folder / STATION_COPY).write_bytes(text.encode())
    write_keys(folder / "keys", ids.values())
    (folder / NETWORK_FILE).write_text(heading + "\n".join(lines) + "\n", encoding="utf-8")
    return load_network(folder / NETWORK_FILE)


def is_disposable(folder: Path) -> bool:
    path = folder / NETWORK_FILE
    return not path.exists() or read_text(path).startswith(DISPOSABLE)


@contextlib.contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            cause = "a station is already running from this folder"
            raise InputError(Problem(str(folder), None, cause, "Stop it, or give another --site.")) from None
        yield
