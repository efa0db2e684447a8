"""An IP address and port, as written in a network file."""

import ipaddress
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lc.files.problems import Problems
from protocol.udp import Address

LOOPBACK = "127.0.0.1"


def read_address(text: str, line: int | None, problems: Problems) -> Address:
    """A port alone means loopback."""
    host, _, port = text.rpartition(":")
    try:
        if 0 < int(port) < 65536:
            found = ipaddress.ip_address(host.strip("[] ") or LOOPBACK)
            return str(getattr(found, "ipv4_mapped", None) or found), int(port)
    except ValueError:
        pass
    problems.add(line, f"'{text}' is not an IP address and a port", "Write it like 127.0.0.1:7101.")
    return LOOPBACK, -(line or 0)


def written(address: Address) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class UnitAddresses(NamedTuple):
    """Where a unit listens and sends, as one network file says."""

    file: str
    own: Sequence[Address]
    peers: Mapping[int, Sequence[Address]]
