"""A folder for each host: its configuration, its own keys and no others, and its systemd units."""

import os
import re
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from lc.deploy.broker import broker_files
from lc.deploy.services import services
from lc.deploy.templates import template
from lc.deploy.wheels import Platform, wheel_of, write_wheels
from lc.files.document import Node, Scalar, parse, read_text
from lc.files.problems import InputError, Problem, Problems, fold
from lc.files.writing import as_yaml
from lc.logic.evaluators.compiler import library_name
from lc.logic.evaluators.kinds import COMPILED
from lc.site.addresses import is_loopback
from lc.site.evaluators import compiled_library
from lc.site.keys import key_file, link_key_file, read_keys, write_keys
from lc.site.network import MONITOR_UNIT, Network
from lc.site.proof_record import SITE_FOLDER
from protocol.port import CHANNEL_NAMES, CHANNELS, FIRST_CONSOLE

BROKER_FOLDER = "_mosquitto"
_MARK = ".kubun-bundles"
# The monitor's own files, by where the network file names them.
_FILES = {("web", "certificate"), ("web", "private_key"), ("mqtt", "password_file"), ("mqtt", "ca_file")}


def write_bundles(
    network: Network,
    out: Path,
    new_keys: bool,
    proof_record: Path | None = None,
    offline: Platform | None = None,
    machine: str = "",
) -> list[Path]:
    """All or nothing. Keys are made once, beside the network file, so that a later bundle fits the earlier ones."""
    _check(network, out)
    compiling = {name for name, each in network.evaluators.items() if each == COMPILED}
    machine = machine or os.uname().machine
    library = compiled_library(network.file, machine) if compiling else b""
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out.parent) as scratch:
        keyed = network
        if new_keys or not any(
            key_file(network.keys, unit).exists() for unit in (*network.ids.values(), FIRST_CONSOLE)
        ):
            keyed = replace(network, keys=Path(scratch, "keys"))
            write_keys(keyed.keys, network.ids.values())
            for kept in filter(Path.exists, (link_key_file(network.keys, channel) for channel in CHANNEL_NAMES)):
                _write(keyed.keys / kept.name, kept.read_bytes(), 0o600)
        for unit in (*network.ids.values(), FIRST_CONSOLE):
            read_keys(keyed, unit)
        (draft := Path(scratch, "bundles")).mkdir(mode=0o700)
        (draft / _MARK).touch()
        # Every host reads the whole network file, so each needs every kind of module in it.
        packages = sorted({name for each in network.io.values() for name in each.other_packages})
        drivers = [wheel_of(name, Path(scratch, "drivers")) for name in packages]
        if offline:
            extras = {each for host in network.hosts for each in _extras(network, host)}
            write_wheels(Path(scratch, "wheels"), offline, extras, drivers)
        for host in network.hosts:
            _write_host(network, keyed.keys, host, draft / host)
            if drivers:
                shutil.copytree(Path(scratch, "drivers"), draft / host / "drivers")
            if offline:
                shutil.copytree(Path(scratch, "wheels"), draft / host / "wheels")
            if not compiling.isdisjoint(network.hosts[host]):
                _write(draft / host / "site" / library_name(machine), library)
            if proof_record:
                _write(draft / host / "site" / SITE_FOLDER / proof_record.name, proof_record.read_bytes())
        broker = network.monitor.broker
        if broker and broker.username and broker.password_file:
            name, password = network.monitor.name or network.station.name, read_text(broker.password_file).strip()
            for file, text in broker_files(broker, name, broker.username, password).items():
                _write(draft / BROKER_FOLDER / file, text.encode(), 0o600)
        for made in Path(scratch).glob("keys/*"):
            (network.keys / made.name).unlink(missing_ok=True)
            _write(network.keys / made.name, made.read_bytes(), 0o600)
        if out.exists():
            out.rename(Path(scratch, "old"))
        draft.rename(out)
    return sorted(each for each in out.iterdir() if each.is_dir())


def _check(network: Network, out: Path) -> None:
    problems, broker = Problems(str(network.file)), network.monitor.broker
    if out.exists() and not (out / _MARK).exists() and (out.is_file() or any(out.iterdir())):
        raise InputError(Problem(str(out), None, "this holds something else than bundles", "Name a new folder."))
    if any(out.resolve() in each.resolve().parents for each in (network.file, network.keys)):
        raise InputError(Problem(str(out), None, "the network file or its keys are inside", "Name another folder."))
    if network.is_testbed:
        problems.add(None, "a testbed's emulator is not deployed", "Remove 'emulator', or start the units by hand.")
    if broker and broker.embedded:
        problems.add(None, "the embedded broker is not deployed", "Use Mosquitto; its configuration is written too.")
    elif broker and not (broker.password_file and re.fullmatch(r"[\w.@-]+", broker.username or "")):
        remedy = "Write mqtt://USER@HOST with a plain name, and give 'password_file'."
        problems.add(None, "the broker has no login for the station", remedy)
    vital = {host for host, names in network.hosts.items() if names != (MONITOR_UNIT,)}
    for name, unit in network.ids.items() if len(network.hosts) > 1 or not vital else ():
        if any(is_loopback(host) for host, _ in network.addresses[unit]):
            problems.add(
                None, f"{name} is on loopback, where the other hosts cannot reach it", "Give its host's address."
            )
    problems.raise_any()


def _write(path: Path, data: bytes, mode: int = 0o644) -> None:
    path.parent.mkdir(mode=0o700 if mode == 0o600 else 0o755, parents=True, exist_ok=True)
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(data)


def _extras(network: Network, host: str) -> list[str]:
    plans = (network.io[name] for name in network.hosts[host] if name in network.io)
    return sorted({bank.extra for each in plans for bank in each.banks.values()} - {""})


def _write_host(network: Network, keys: Path, host: str, folder: Path) -> None:
    names, site = network.hosts[host], folder / "site"
    settings: dict[str, Any] = _as_data(parse(read_text(network.file), Problems(str(network.file))))
    own = {"station": "station.yaml", "keys": "keys", "state": "/var/lib/kubun", "this_host": host}
    settings = {fold(key): value for key, value in settings.items()} | own
    settings["configuration"] = network.station.configuration_hash.hex()
    _write(site / "station.yaml", read_text(Path(network.station.file)).encode())
    for name in names:
        source = key_file(keys, network.ids.get(name, FIRST_CONSOLE))
        _write(site / "keys" / source.name, source.read_bytes(), 0o600)
        if name in CHANNELS and network.neighbours:
            source = link_key_file(keys, CHANNELS[name])
            _write(site / "keys" / source.name, source.read_bytes(), 0o600)
    groups = settings["monitor"] if isinstance(settings.get("monitor"), dict) else {}
    # A bundle holds one station, so its monitor cannot reach the rest of a line.
    for key in [each for each in groups if fold(each) in ("line", "timetable")]:
        del groups[key]
    if network.monitor.timetable and not network.monitor.line_networks and MONITOR_UNIT in names:
        groups["timetable"] = "timetable.csv"
        _write(site / groups["timetable"], read_text(network.monitor.timetable).encode())
    for group, key in ((group, key) for group, each in groups.items() if isinstance(each, dict) for key in each):
        if (fold(group), fold(key)) in _FILES:
            source, groups[group][key] = network.file.parent / groups[group][key], f"keys/{fold(key)}"
            if MONITOR_UNIT in names:
                _write(site / groups[group][key], source.read_bytes(), 0o600)
    if MONITOR_UNIT in names and network.users_file.exists():
        _write(site / "keys" / network.users_file.name, network.users_file.read_bytes(), 0o600)
    _write(site / "network.yaml", _as_text(settings).encode())
    for file, text in services(network, host):
        _write(folder / "systemd" / file, text.encode())
    extras = ",".join(_extras(network, host))
    _write(folder / "extras", f"[{extras}]\n".encode() if extras else b"")
    _write(folder / "install.sh", template("install.sh").encode(), 0o755)


def _as_data(node: Node) -> Any:
    if isinstance(node, Scalar):
        return node.text.strip()
    items = [_as_data(item) for item in node.items]
    if not node.is_mapping:
        return items
    data = dict(zip(items[::2], items[1::2], strict=True))
    return {**data.pop("<<", {}), **data}


def _as_text(settings: dict[str, Any]) -> str:
    lines = ["# Written by `kubun deploy`. Change the original, and deploy again."]
    for key, value in settings.items():
        if isinstance(value, dict) and value:
            lines += [f"{key}:", *(f"  {as_yaml(name)}: {as_yaml(each)}" for name, each in value.items())]
        else:
            lines.append(f"{key}: {as_yaml(value)}")
    return "\n".join(lines) + "\n"
