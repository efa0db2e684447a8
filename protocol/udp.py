"""Runs a unit live: sockets and the clock on one side, the plain object on the other."""

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable, Mapping, Sequence

from protocol.port import FIRST_CONSOLE, Unit

Address = tuple[str, int]

RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024
# A flood must not keep the unit from its deadline.
MAX_DATAGRAMS_A_TURN = 256

# Unlike CLOCK_MONOTONIC, this one counts a suspend, so that old telegrams look old after it.
_CLOCK = getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)


def now_ms() -> int:
    return time.clock_gettime_ns(_CLOCK) // 1_000_000


def bound_socket(address: Address) -> socket.socket:
    sock = socket.socket(socket.AF_INET6 if ":" in address[0] else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
        sock.setblocking(False)
        sock.bind(address)
    except OSError:
        sock.close()
        raise
    return sock


class Runner:
    """`own` and each entry of `peers` hold one address for each network."""

    def __init__(
        self,
        unit: Unit,
        own: Sequence[Address],
        peers: Mapping[int, Sequence[Address]],
        after_poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.unit = unit
        self._peers = peers
        self._after_poll = after_poll
        self._consoles: dict[tuple[int, int], Address] = {}
        self._sockets = [bound_socket(address) for address in own]
        self._wake = asyncio.Event()

    def wake(self) -> None:
        self._wake.set()

    async def run(self) -> None:
        """Runs until cancelled. An error in the unit ends it, which the others see as silence."""
        loop = asyncio.get_running_loop()
        for sock in self._sockets:
            loop.add_reader(sock, self._wake.set)
        try:
            while True:
                self.turn()
                timer = loop.call_later(max(self.unit.deadline - now_ms(), 0) / 1000, self._wake.set)
                await self._wake.wait()
                self._wake.clear()
                timer.cancel()
        finally:
            for sock in self._sockets:
                loop.remove_reader(sock)
                sock.close()

    def turn(self) -> None:
        for network, sock in enumerate(self._sockets):
            self._drain(network, sock)
        now = now_ms()
        if now >= self.unit.deadline:
            for to, data in self.unit.poll(now):
                for network in range(len(self._sockets)):
                    self.send(to, data, network)
            self._after_poll()

    def _drain(self, network: int, sock: socket.socket) -> None:
        for _ in range(MAX_DATAGRAMS_A_TURN):
            try:
                data, sender = sock.recvfrom(65535)
            except OSError:
                return
            source = self.unit.receive(data, now_ms(), network)
            if source is not None and source >= FIRST_CONSOLE:
                if (source, network) not in self._consoles:
                    known = self.unit.port.consoles
                    self._consoles = {key: at for key, at in self._consoles.items() if key[0] in known}
                self._consoles[source, network] = sender[:2]

    def send(self, to: int, data: bytes, network: int) -> None:
        address = self._peers[to][network] if to in self._peers else self._consoles.get((to, network))
        if address:
            # A cut cable or a full queue is one more lost telegram.
            with contextlib.suppress(OSError):
                self._sockets[network].sendto(data, address)
