"""Whether a request comes from a person or program on this host, and not from a proxy that speaks for strangers."""

import pwd
from functools import cache

from aiohttp import HttpVersion11, web

from lc.site.addresses import is_loopback
from lc.site.host_sockets import host_sockets

_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")
_SERVER_ACCOUNTS = ("apache", "caddy", "haproxy", "http", "lighttpd", "nginx", "nobody", "traefik", "www", "www-data")


def is_proxied(request: web.Request) -> bool:
    """A plain nginx adds no header. But it speaks HTTP/1.0 unless told otherwise, and runs under its own account."""
    if any(header in request.headers for header in _PROXY_HEADERS) or request.version < HttpVersion11:
        return True
    ends = [request.get_extra_info(each) for each in ("peername", "sockname")]
    ports = tuple(each[1] for each in ends if each)
    return any((each.port, each.peer_port) == ports and each.uid in _server_uids() for each in host_sockets("tcp"))


def is_local(request: web.Request) -> bool:
    """The name matters too: another site can point its own at 127.0.0.1."""
    host = request.host.rpartition("]")[0].lstrip("[") or request.host.partition(":")[0]
    return is_loopback(request.remote or "") and is_loopback(host) and not is_proxied(request)


@cache
def _server_uids() -> set[int]:
    return {each.pw_uid for each in pwd.getpwall() if each.pw_name in _SERVER_ACCOUNTS}
