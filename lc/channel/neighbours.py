"""A channel's links to neighbouring controllers.

To a neighbour's three channels this one is what a field controller is to its own: it acts on two whole,
equal, fresh words for one cycle. Its own word goes out only with a commit. A link has its own ids and
its own CRC seed, so that one station can be changed without the other.
"""

import hashlib
import json
from collections import Counter
from dataclasses import replace
from typing import Protocol

from lc.station.model import Station
from protocol import telegram
from protocol.devices import LINK_BITS, mark_reported
from protocol.layout import MalformedError
from protocol.link import Harmless
from protocol.payloads import COMMAND
from protocol.port import CHANNEL_NAMES, Datagram, Identity, Port, across, link_block
from protocol.telegram import Cause, Header, Kind, Mode
from protocol.vote import Vote, Word

WORD_SIZE = len(LINK_BITS)
LOST = bytes(WORD_SIZE)


def own_id(station: Station, link: str, channel: int) -> int:
    """What one of this station's channels is called on a link."""
    ours = link_block(link) + channel
    return ours if station.name < station.lineside.links[link].neighbour else across(ours, channel)


def neighbour_ids(station: Station) -> dict[str, int]:
    """The neighbours' channels, by names such as `L1/A`."""
    return {
        f"{link}/{name}": across(own_id(station, link, channel), channel)
        for link in station.lineside.links
        for channel, name in CHANNEL_NAMES.items()
    }


def link_hash(station: Station, name: str) -> bytes:
    """Both ends come to the same only if they agree on who they are, how trains run, and the timeout."""
    link = station.lineside.links[name]
    sender = {"line": None, "exit": station.name, "entry": link.neighbour}[station.ends[link.end]]
    cab = [float(kmh) for kmh in station.cab_speeds_at(link.end)]
    agreed = name, sorted((station.name, link.neighbour)), sender, station.presets.timeout_ms, cab
    return hashlib.sha256(json.dumps(agreed).encode()).digest()


class NeighbourLinks(Protocol):
    """What lies beyond the linked ends."""

    verdict: Cause | Harmless | None

    def receive(self, data: bytes, now: int, network: int) -> bool:
        """False if it is not for a link."""

    def image(self, now: int) -> bytes: ...

    def tell(self, cycle: int, words: bytes, now: int) -> list[Datagram]:
        """Cycle 0 only keeps the links alive."""

    def troubles(self, now: int) -> dict[str, list[int]]:
        """For alarms: the neighbours' channels that are `unheard`, or `foreign`, with another idea of the link."""


class Neighbours:
    def __init__(self, station: Station, identity: Identity, rejected: Counter[Cause]) -> None:
        """Rejections count with the channel's others. A link whose keys are missing stays lost."""
        self.verdict: Cause | Harmless | None = None
        keys = identity.keys
        self._ports: dict[int, tuple[Port, Vote]] = {}
        for link in station.lineside.links:
            me = own_id(station, link, identity.id)
            theirs = {peer: keys[peer] for peer in (across(me, each) for each in CHANNEL_NAMES) if peer in keys}
            on_link = replace(identity, id=me, configuration_hash=link_hash(station, link), keys=theirs)
            self._ports[me] = Port(on_link), Vote(identity.timeout_ms)
            self._ports[me][0].rejected = rejected
        self.links = {peer: link for port, _ in self._ports.values() for peer, link in port.links.items()}

    def receive(self, data: bytes, now: int, network: int) -> bool:
        header = telegram.read_header(data) if self._ports else None
        if not isinstance(header, Header) or header.destination not in self._ports:
            return False
        port, vote = self._ports[header.destination]
        if message := port.receive(data, now, network):
            try:
                cycle, _, word = COMMAND.unpack(message.payload)
                if header.kind != Kind.COMMAND or header.mode != Mode.SERVICE or len(word) != WORD_SIZE:
                    raise MalformedError("not a neighbour's word")
                if cycle:
                    vote.hear(header.source, cycle, Word(word, message.link.fresh_until), now)
            except MalformedError:
                port.reject(Cause.PAYLOAD, message.link)
        self.verdict = port.verdict
        return True

    def image(self, now: int) -> bytes:
        return b"".join(
            mark_reported(vote.body) if now < vote.valid_until else LOST for _, vote in self._ports.values()
        )

    def tell(self, cycle: int, words: bytes, now: int) -> list[Datagram]:
        return [
            port.send(peer, Kind.COMMAND, COMMAND.pack(cycle, 0, words[WORD_SIZE * index :][:WORD_SIZE]), now)
            for index, (port, _) in enumerate(self._ports.values())
            for peer in port.links
        ]

    def troubles(self, now: int) -> dict[str, list[int]]:
        links = self.links.items()
        unheard = [peer for peer, link in links if now >= link.fresh_until]
        foreign = [peer for peer, link in links if now - link.foreign_at < 2 * link.timeout_ms]
        return {"unheard": unheard, "foreign": foreign} if unheard else {}
