"""Runs a unit live: sockets and the clock on one side, the plain object on the other."""

import asyncio
import resource
import socket
import time
from collections.abc import Callable, Mapping, Sequence

from protocol.port import FIRST_CONSOLE, Unit

Address = tuple[str, int]

RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024
# A flood must not keep the unit from its deadline.
MAX_DATAGRAMS_A_TURN = 256
SPARE_FILES = 512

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


def _allow_files(count: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < count:
        resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))


class Runner:
    """`own` and each entry of `peers` hold one address for each network.

    Each other host is sent to through a socket of its own. Datagrams for a host that is switched off wait for ARP in
    their socket's buffer, and would soon leave no room for those to the living.
    """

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
        hosts = {(network, host) for at in peers.values() for network, (host, _) in enumerate(at[: len(own)])}
        hosts = {(network, host) for network, host in hosts if host != "::1" and not host.startswith("127.")}
        _allow_files(len(hosts) + SPARE_FILES)
        self._senders = {(network, host): bound_socket((own[network][0], 0)) for network, host in hosts}
        # A console is answered where it spoke from. Any other unit has its own port.
        self._listens_to_all = not all(port for _, port in own)
        for sock in () if self._listens_to_all else self._senders.values():
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 0)
        self._answered: dict[socket.socket, int] = {}
        self._wake = asyncio.Event()

    def wake(self) -> None:
        self._wake.set()

    def _note_answer(self, sock: socket.socket, network: int) -> None:
        self._answered[sock] = network
        self._wake.set()

    async def run(self) -> None:
        """Runs until cancelled. An error in the unit ends it, which the others see as silence."""
        loop = asyncio.get_running_loop()
        for sock in self._sockets:
            loop.add_reader(sock, self._wake.set)
        for (network, _), sock in self._senders.items() if self._listens_to_all else ():
            loop.add_reader(sock, self._note_answer, sock, network)
        try:
            while True:
                self.turn()
                timer = loop.call_later(max(self.unit.deadline - now_ms(), 0) / 1000, self._wake.set)
                await self._wake.wait()
                self._wake.clear()
                timer.cancel()
        finally:
            for sock in (*self._sockets, *self._senders.values()):
                loop.remove_reader(sock)
                sock.close()

    def turn(self) -> None:
        for network, sock in enumerate(self._sockets):
            self._drain(network, sock)
        while self._answered:
            sock, network = self._answered.popitem()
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
        sock, address = self._sockets[network], self._consoles.get((to, network))
        if to in self._peers:
            address = self._peers[to][network]
            sock = self._senders.get((network, address[0]), sock)
        if address:
            # A cut cable or a full queue is one more lost telegram.
            try:
                sock.sendto(data, address)
            except OSError:
                return
