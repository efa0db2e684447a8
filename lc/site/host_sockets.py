"""This host's sockets, as the kernel lists them. Looking disturbs none. The columns are those of proc_net(5)."""

import contextlib
import ipaddress
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


class HostSocket(NamedTuple):
    words: str  # the address in hexadecimal, as 32-bit words in this host's byte order
    port: int
    peer_port: int  # 0 unless it is connected
    uid: int

    @property
    def host(self) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
        words = (int(self.words[at : at + 8], 16) for at in range(0, len(self.words), 8))
        return ipaddress.ip_address(b"".join(each.to_bytes(4, sys.byteorder) for each in words))


def host_sockets(kind: str) -> Iterator[HostSocket]:
    """`kind` is tcp or udp."""
    for table in (kind, f"{kind}6"):
        with contextlib.suppress(OSError):
            for line in Path("/proc/net", table).read_text().splitlines()[1:]:
                _, own, peer, _, _, _, _, uid, *_ = line.split()
                yield HostSocket(own[:-5], int(own[-4:], 16), int(peer[-4:], 16), int(uid))
