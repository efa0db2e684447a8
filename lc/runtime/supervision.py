"""What a unit tells its own host: systemd's watchdog, and `kubun doctor`."""

import contextlib
import json
import os
import socket
from collections.abc import Callable
from typing import NotRequired, TypedDict

from protocol.port import Port
from protocol.telegram import Cause
from protocol.udp import Address, now_ms

TEND_EVERY_MS = 250
RELOADING_US = 120_000_000
MAX_LISTED = 500


def notify(words: str) -> None:
    """Nothing, unless systemd has started us."""
    if path := os.environ.get("NOTIFY_SOCKET"):
        with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sock:
            sock.setblocking(False)
            sock.sendto(words.encode(), "\0" + path[1:] if path.startswith("@") else path)


def ready() -> None:
    usual = os.environ.get("WATCHDOG_USEC")
    notify("READY=1" + (f"\nWATCHDOG_USEC={usual}" if usual else ""))


def reloading() -> None:
    """A reset reads the station again, which on a small host takes longer than the watchdog allows."""
    notify(f"WATCHDOG_USEC={RELOADING_US}")


def window_name(address: Address) -> str:
    """A socket that only this host can reach."""
    return f"\0kubun {address[0]} {address[1]}"


class Supervision:
    def __init__(
        self, port: Port, address: Address, fingerprint: bytes = b"", io_troubles: Callable[[], list[str]] | None = None
    ) -> None:
        self._io_troubles = io_troubles
        self._port, self._fingerprint, self._tend_at = port, fingerprint, 0
        self._window = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._window.setblocking(False)
        with contextlib.suppress(OSError):
            self._window.bind(window_name(address))

    def tend(self) -> None:
        """Called from the unit's own cycle, so a unit that is stuck feeds nothing."""
        if (now := now_ms()) < self._tend_at:
            return
        if not self._tend_at:
            ready()
        self._tend_at = now + TEND_EVERY_MS
        notify("WATCHDOG=1")
        with contextlib.suppress(OSError):
            if asker := self._window.recvfrom(1)[1]:
                heard = hearing(self._port, now)
                if self._fingerprint:
                    heard["fingerprint"] = self._fingerprint.hex()
                if self._io_troubles:
                    heard["io_troubles"] = self._io_troubles()[:MAX_LISTED]
                self._window.sendto(json.dumps(heard).encode(), asker)


class Hearing(TypedDict):
    """A unit's peers, by what is wrong with them."""

    configuration: str
    unheard: list[int]
    foreign: list[int]
    other_keys: list[int]
    fingerprint: NotRequired[str]  # of a channel's equations
    io_troubles: NotRequired[list[str]]  # of a field controller


def hearing(port: Port, now: int) -> Hearing:
    links, lately_ms = port.links.items(), 2 * port.identity.timeout_ms
    return {
        "configuration": port.identity.configuration_hash.hex(),
        "unheard": [unit for unit, link in links if now >= link.fresh_until][:MAX_LISTED],
        "foreign": [unit for unit, link in links if now - link.foreign_at < lately_ms][:MAX_LISTED],
        "other_keys": [unit for unit, link in links if now >= link.fresh_until and link.rejected[Cause.MAC]][
            :MAX_LISTED
        ],
    }
