"""The network emulator: on a testbed every vital telegram passes through it, and meets the injector."""

from collections.abc import Callable
from dataclasses import asdict
from heapq import heappop, heappush
from itertools import count
from typing import Any, TypedDict

from lc.channel.neighbours import neighbour_ids
from lc.faults.injector import Injector
from lc.faults.kinds import TRANSMISSION_KINDS, Fault, Tally
from lc.faults.medium import Profile
from lc.site.keys import identity_of, read_keys
from lc.site.network import Network
from protocol import telegram
from protocol.layout import MalformedError
from protocol.payloads import STATUS, pack_details, unpack_details
from protocol.port import CHANNEL_NAMES, EMULATOR, Datagram, Port, across
from protocol.telegram import Cause, Header, Kind

MAX_IN_FLIGHT = 200_000
MAX_TALLIES = 200
IDLE_MS = 1000


class EmulatorStatus(TypedDict):
    faults: dict[str, tuple[int, dict[str, int]]]  # by number: the telegrams struck, and what came of them


def fault_request(number: int, fault: Fault) -> list[object]:
    return [number, asdict(fault)]


class Emulator:
    def __init__(self, network: Network, now: int) -> None:
        self.port = Port(identity_of(network, EMULATOR))
        self.deadline = now
        self.forward: Callable[[int, bytes, int], None] = lambda to, data, network: None
        beyond = {name: unit for name, unit in neighbour_ids(network.station).items() if unit in network.neighbours}
        self._units = {*network.ids.values(), *beyond.values()}
        # To the injector a channel is the same unit on every link.
        self._own = {across(peer, channel): channel for peer in beyond.values() for channel in CHANNEL_NAMES}
        keys = {channel: read_keys(network, channel) for channel in CHANNEL_NAMES}
        profile = Profile(network.medium, network.networks)
        self._injector = Injector(
            {**network.ids, **neighbour_ids(network.station)}, profile, lambda *ends: keys[min(ends)][max(ends)], 0
        )
        self._injector.recording = True
        self._in_flight: list[tuple[int, int, int, bytes, int]] = []
        self._order = count()
        self._tallies: dict[int, Tally] = {}
        self._waiting: set[int] = set()

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        header = telegram.read_header(data)
        ends = (
            [self._own.get(each, each) for each in (header.source, header.destination)]
            if isinstance(header, Header)
            else []
        )
        if self._is_vital(set(ends)):
            for each in self._injector.carry(ends[0], ends[1], network, data, now):
                if not each.delay_ms:
                    self.forward(each.to, each.data, network)
                elif len(self._in_flight) < MAX_IN_FLIGHT:
                    heappush(self._in_flight, (now + each.delay_ms, next(self._order), each.to, each.data, network))
                    self.deadline = min(self.deadline, now + each.delay_ms)
            return None
        message = self.port.receive(data, now, network)
        if self.port.proved_source is not None:
            self._waiting.add(self.port.proved_source)
            self.deadline = now
        if message:
            try:
                self._obey(unpack_details(message.payload), now)
            except (MalformedError, TypeError, KeyError, ValueError):
                self.port.reject(Cause.PAYLOAD, message.link)
        return self.port.proved_source

    def _is_vital(self, ends: set[int]) -> bool:
        return len(ends) == 2 and ends <= self._units and min(ends) in CHANNEL_NAMES

    def _obey(self, request: dict[str, Any], now: int) -> None:
        for number, keys in request.get("faults", ()):
            fault = Fault(**keys)
            if number not in self._tallies and fault.kind in TRANSMISSION_KINDS:
                tally = Tally(fault, now)
                self._injector.start(tally)
                self._tallies[number] = tally
                if len(self._tallies) > MAX_TALLIES:
                    del self._tallies[next(iter(self._tallies))]

    def poll(self, now: int) -> list[Datagram]:
        while self._in_flight and self._in_flight[0][0] <= now:
            self.forward(*heappop(self._in_flight)[2:])
        self.deadline = self._in_flight[0][0] if self._in_flight else now + IDLE_MS
        consoles, self._waiting = self._waiting & self.port.consoles.keys(), set()
        if not consoles:
            return []
        tallies = {str(number): (tally.injected, dict(tally.outcomes)) for number, tally in self._tallies.items()}
        payload = STATUS.pack(0, b"", pack_details(EmulatorStatus(faults=tallies)))
        return [self.port.send(console, Kind.STATUS, payload, now) for console in consoles]
