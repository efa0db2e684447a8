"""Whether a request comes from a person or program on this host, and not from a proxy that speaks for strangers."""

import contextlib
import pwd
from functools import cache
from pathlib import Path

from aiohttp import HttpVersion11, web

from lc.site.addresses import is_loopback

_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")
_SERVER_ACCOUNTS = ("apache", "caddy", "haproxy", "http", "lighttpd", "nginx", "nobody", "traefik", "www", "www-data")


def is_proxied(request: web.Request) -> bool:
    """A plain nginx adds no header. But it speaks HTTP/1.0 unless told otherwise, and runs under its own account."""
    if any(header in request.headers for header in _PROXY_HEADERS) or request.version < HttpVersion11:
        return True
    ends = [request.get_extra_info(each) for each in ("peername", "sockname")]
    return all(ends) and not _server_uids().isdisjoint(_owners(ends[0][1], ends[1][1]))


def is_local(request: web.Request) -> bool:
    """The name matters too: another site can point its own at 127.0.0.1."""
    host = request.host.rpartition("]")[0].lstrip("[") or request.host.partition(":")[0]
    return is_loopback(request.remote or "") and is_loopback(host) and not is_proxied(request)


@cache
def _server_uids() -> set[int]:
    return {each.pw_uid for each in pwd.getpwall() if each.pw_name in _SERVER_ACCOUNTS}


def _owners(from_port: int, to_port: int) -> list[int]:
    """Of this host's sockets that are connected between these ports. The columns are those of proc_net(5)."""
    found = []
    for table in ("tcp", "tcp6"):
        with contextlib.suppress(OSError):
            for line in Path("/proc/net", table).read_text().splitlines()[1:]:
                _, own, other, *rest = line.split()
                if own.endswith(f":{from_port:04X}") and other.endswith(f":{to_port:04X}"):
                    found.append(int(rest[4]))
    return found
