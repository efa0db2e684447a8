"""The doctor's questions to this host's units. It takes no port of theirs, and opens no connection to a module."""

import contextlib
import glob
import ipaddress
import json
import os
import socket
from collections.abc import Iterator
from typing import cast

from fc.drivers.banks import host_devices
from lc.channel.neighbours import neighbour_ids
from lc.deploy.findings import FAILED, OK, WARNING, Finding
from lc.runtime.supervision import Hearing, window_name
from lc.site.addresses import written
from lc.site.host_sockets import host_sockets
from lc.site.network import Network
from lc.station.wiring import wire
from protocol.udp import Address, bound_socket

ANSWER_S = 3


def asked(network: Network, unit: int) -> Hearing | None:
    """What the running unit says that it hears."""
    with contextlib.suppress(OSError, ValueError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
        sock.bind("")
        sock.settimeout(ANSWER_S)
        sock.sendto(b"?", window_name(network.addresses[unit][0]))
        return cast(Hearing, dict(json.loads(sock.recv(1 << 18))))
    return None


def _is_here(host: str) -> bool:
    with contextlib.suppress(OSError), bound_socket((host, 0)):
        return True
    return False


def _is_taken(kind: str, address: Address) -> bool:
    host = ipaddress.ip_address(address[0])
    bound = (each.host for each in host_sockets(kind) if each.port == address[1] and not each.peer_port)
    return any(each.is_unspecified or host.is_unspecified or each.packed == host.packed for each in bound)


def unit_findings(network: Network, name: str, heard: Hearing | None) -> Iterator[Finding]:
    addresses, check = network.addresses[network.ids[name]], f"port of {name}"
    where = " and ".join(map(written, addresses))
    if heard is not None:
        yield Finding(check, OK, f"it is running on {where}")
        if heard.get("configuration") != network.station.configuration_hash.hex():
            yield Finding("configuration", FAILED, f"{name} runs another station file than the one here. Restart it.")
        yield from _peers(network, name, heard)
    elif not all(_is_here(host) for host, _ in addresses):
        yield Finding(check, FAILED, f"{where}: this host has no such address")
    elif any(_is_taken("udp", each) for each in addresses):
        yield Finding(check, FAILED, f"{where}: another program has it, or {name} is frozen")
    else:
        yield Finding(check, WARNING, f"it is not running; {where} is free for it")
    yield from _io(network, name, heard)


def _peers(network: Network, name: str, heard: Hearing) -> Iterator[Finding]:
    called = {number: each for each, number in {**network.ids, **neighbour_ids(network.station)}.items()}
    troubles = {
        "another station file on": heard["foreign"],
        "other keys on": heard["other_keys"],
        "nothing is heard from": heard["unheard"],
    }
    told: set[int] = set()
    for words, units in troubles.items():
        if peers := [peer for peer in units if peer not in told]:
            told.update(peers)
            listed = ", ".join(called.get(peer, "?") for peer in peers[:12])
            yield Finding(f"peers of {name}", FAILED, f"{words} {listed}")
    if not told:
        yield Finding(f"peers of {name}", OK, "all are heard, with the same station file")


def _io(network: Network, name: str, heard: Hearing | None) -> Iterator[Finding]:
    io, check = network.io.get(name), f"I/O of {name}"
    devices = (device for wiring in wire(network.station) if wiring.name == name for device in wiring.devices)
    if emulated := [" ".join(device) for device in devices if not io or device not in io.devices]:
        yield Finding(check, WARNING, f"emulated: {', '.join(emulated)}")
    if not io:
        return
    titles = " and ".join(each.title for each in io.banks.values())
    if heard is not None and "io_troubles" in heard:
        troubles = [Finding(check, FAILED, each) for each in heard["io_troubles"]]
        yield from troubles or [Finding(check, OK, f"it finds no fault in {titles}")]
        return
    yield Finding(check, WARNING, f"only a running {name} can tell of {titles}")
    for path, noun, group, _ in host_devices(io.banks.values()):
        if not any(os.access(each, os.R_OK | os.W_OK) for each in glob.glob(path)):
            yield Finding(check, WARNING, f"no {noun} is open to this user; the service has the group {group}")


def panel_port(address: Address) -> Finding:
    check = "port of the panel"
    if not _is_here(address[0]):
        return Finding(check, FAILED, f"{written(address)}: this host has no such address")
    if _is_taken("tcp", address):
        return Finding(check, OK, "something listens there")
    return Finding(check, WARNING, "the monitor is not running; the port is free for it")
