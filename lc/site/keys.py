"""Key files, format 1. Every link has a key of its own, and a unit's file holds only that unit's."""

import json
import os
import secrets
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from lc.channel.neighbours import neighbour_ids
from lc.files.document import read_text
from lc.files.problems import InputError, Problem
from lc.site.network import Network
from lc.station.model import Station
from protocol.port import CHANNEL_NAMES, EMULATOR, FIRST_CONSOLE, FIRST_FIELD_CONTROLLER, Identity, across
from protocol.telegram import KEY_SIZE

FORMAT = 1


def key_file(folder: Path, unit: int) -> Path:
    """Named by id, since a field controller's name is the user's text."""
    names = {**CHANNEL_NAMES, EMULATOR: "emulator", FIRST_CONSOLE: "console"}
    return folder / f"{names.get(unit) or f'field-{unit - FIRST_FIELD_CONTROLLER + 1}'}.key"


def write_keys(folder: Path, units: Iterable[int]) -> None:
    everyone = [*units, EMULATOR, FIRST_CONSOLE]
    files: dict[int, dict[str, str]] = {unit: {} for unit in everyone}
    for one in (*CHANNEL_NAMES, FIRST_CONSOLE):
        for other in everyone:
            if other != one and str(other) not in files[one] and (other != EMULATOR or one == FIRST_CONSOLE):
                files[one][str(other)] = files[other][str(one)] = secrets.token_hex(KEY_SIZE)
    for unit, keys in files.items():
        _write(key_file(folder, unit), keys)


def link_key_file(folder: Path, channel: int) -> Path:
    """Apart from the station's own keys, which can then be renewed without the neighbours."""
    return folder / f"{CHANNEL_NAMES[channel]}-links.key"


def write_link_keys(folders: Mapping[Path, Station]) -> None:
    """For the stations of a line, each with its folder of keys."""
    shared: dict[frozenset[object], str] = defaultdict(lambda: secrets.token_hex(KEY_SIZE))
    for folder, station in folders.items():
        for channel in CHANNEL_NAMES if station.lineside.links else ():
            keys = {}
            for name, peer in neighbour_ids(station).items():
                neighbour = station.lineside.links[name.rpartition("/")[0]].neighbour
                keys[str(peer)] = shared[frozenset((station.name, neighbour, peer, across(peer, channel)))]
            _write(link_key_file(folder, channel), keys)


def _write(path: Path, keys: Mapping[str, str]) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        json.dump({"format": FORMAT, "keys": keys}, file, indent=1)


def read_keys(network: Network, unit: int) -> dict[int, bytes]:
    if unit == FIRST_CONSOLE:
        peers = list(network.addresses)
    elif unit in CHANNEL_NAMES:
        peers = [*(peer for peer in network.ids.values() if peer != unit), FIRST_CONSOLE]
    else:
        peers = [FIRST_CONSOLE] if unit == EMULATOR else [*CHANNEL_NAMES, FIRST_CONSOLE]
    keys = _read(key_file(network.keys, unit), peers)
    if unit in CHANNEL_NAMES and network.neighbours:
        keys |= _read(link_key_file(network.keys, unit), network.neighbours)
    return keys


def count_keys(path: Path) -> int:
    return len(_read(path, None))


def _read(path: Path, peers: Iterable[int] | None) -> dict[int, bytes]:
    try:
        record = json.loads(read_text(path))
        peers = map(int, record["keys"]) if peers is None else peers
        keys = {peer: bytes.fromhex(record["keys"][str(peer)]) for peer in peers}
        if record["format"] == FORMAT and all(len(key) == KEY_SIZE for key in keys.values()):
            return keys
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    cause = "the key file is damaged, or was made for another station"
    raise InputError(Problem(str(path), None, cause, "Copy it again, or make a new site with `kubun network`."))


def draw_console_id() -> int:
    return FIRST_CONSOLE + secrets.randbelow(0x8000)


def identity_of(network: Network, unit: int) -> Identity:
    """A new boot of this unit; a console also draws its id."""
    return Identity(
        id=draw_console_id() if unit == FIRST_CONSOLE else unit,
        boot=secrets.randbits(63) + 1,
        configuration_hash=network.station.configuration_hash,
        keys=read_keys(network, unit),
        timeout_ms=network.station.presets.timeout_ms,
        networks=network.networks,
        shared_medium=network.medium == "pon" and FIRST_FIELD_CONTROLLER <= unit < FIRST_CONSOLE,
    )
