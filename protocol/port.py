"""A unit's place on the network: its links, every check in order, and the count of rejections."""

import zlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from protocol import telegram
from protocol.layout import MalformedError
from protocol.link import Harmless, Link
from protocol.parts import FRAME_PAYLOAD, split
from protocol.status import Counters
from protocol.telegram import Cause, Header, Kind, Mode
from protocol.watches import Watches

CHANNELS = {"A": 1, "B": 2, "C": 3}
CHANNEL_NAMES = {number: name for name, number in CHANNELS.items()}
EMULATOR = 8  # the network emulator of a testbed
FIRST_FIELD_CONTROLLER = 16
# From here up, each link between two controllers has a block of ids for the channels at its two ends.
FIRST_NEIGHBOUR = 0x4000
# Consoles come and go, so each draws an id from here up, and they share a unit's console key.
FIRST_CONSOLE = 0x8000
MAX_CONSOLES = 32
# A console watches, so it may be slow; what it orders is held to the vital timeout by the unit.
CONSOLE_TIMEOUT_MS = 3000

Datagram = tuple[int, bytes]
"""A destination id, and the bytes for it."""


class Unit(Protocol):
    """A channel, field controller or console. It has no socket, clock or thread."""

    port: "Port"
    deadline: int

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        """Take one datagram. Returns its source's id if that is proved."""

    def poll(self, now: int) -> list[Datagram]:
        """Do what is due, and set `deadline`."""


@dataclass(frozen=True)
class Identity:
    id: int
    boot: int
    configuration_hash: bytes
    keys: Mapping[int, bytes]  # by the other end's id; FIRST_CONSOLE stands for every console
    timeout_ms: int
    networks: int = 1
    shared_medium: bool = False


class Message(NamedTuple):
    header: Header
    payload: bytes
    link: Link


class Port:
    def __init__(self, identity: Identity) -> None:
        self.identity = identity
        self.mode = Mode.SERVICE
        self.rejected: Counter[Cause] = Counter()
        self.strangers = 0  # those of them that named no peer
        self.verdict: Cause | Harmless | None = None  # on the last datagram
        self.proved_source: int | None = None
        self._seed = telegram.crc_seed(identity.configuration_hash)
        timeout_ms = console_timeout_ms(identity) if identity.id >= FIRST_CONSOLE else identity.timeout_ms
        self.links = {
            peer: Link(key, identity.boot, timeout_ms) for peer, key in identity.keys.items() if peer != FIRST_CONSOLE
        }
        self.consoles: dict[int, Link] = {}
        self.watches = Watches(frozenset(self.links), FIRST_CONSOLE)

    def send(self, to: int, kind: Kind, payload: bytes, now: int) -> Datagram:
        link = self.links.get(to) or self.consoles[to]
        link.sent += 1
        me = self.identity
        header: tuple[int, ...] = (telegram.VERSION, kind, self.mode, self._seed, me.id, to, link.sent, me.boot, now)
        header += (*link.echo(now), len(payload))
        return to, telegram.encode(header, payload, self._seed, link.key)

    def send_whole(self, to: int, kind: Kind, payload: bytes, now: int, most: int = FRAME_PAYLOAD) -> list[Datagram]:
        """In parts, if it is longer than `most`."""
        if len(payload) <= most:
            return [self.send(to, kind, payload, now)]
        link = self.links.get(to) or self.consoles[to]
        return [self.send(to, Kind.PART, each, now) for each in split(kind, payload, link.sent + 1)]

    def _assembled(self, part: Message) -> Message | None:
        try:
            whole = part.link.assembly.add(part.payload)
        except MalformedError:
            self.reject(Cause.PAYLOAD, part.link)
            return None
        return whole and Message(part.header._replace(kind=whole[0]), whole[1], part.link)

    def receive(self, data: bytes, now: int, network: int = 0) -> Message | None:
        self.proved_source = None
        if self.watches:
            self.watches.see(data, network, now)
        header = telegram.read_header(data)
        if isinstance(header, Cause):
            # One that is cut short may still name the link that it came by.
            self.reject(header, self.links.get(telegram.named_source(data)) if header is Cause.LENGTH else None)
            return None
        outcome = self._check(data, header, now, network)
        if isinstance(outcome, Message):
            self.verdict = None
            return self._assembled(outcome) if header.kind == Kind.PART else outcome
        self.verdict = outcome
        if isinstance(outcome, Cause):
            link = self.links.get(header.source)
            self.reject(outcome, link)
            if link and outcome is Cause.CONFIGURATION:
                link.foreign_at = now
        elif self.watches:
            self.watches.judged(outcome.value)
        return None

    def reject(self, cause: Cause, link: Link | None) -> None:
        """Count a rejection; against a link too, where the telegram named one."""
        self.verdict = cause
        self.rejected[cause] += 1
        if self.watches:
            self.watches.judged(cause.value)
        self.strangers += cause is Cause.SOURCE or (cause is Cause.LENGTH and not link)
        if link:
            link.rejected[cause] += 1
            # Ends that meet after a restart disagree about boots for a moment, and a telegram
            # that has gone astray is missed on the link that it was meant for.
            link.troubles += link.is_up if cause is Cause.BOOT else cause is not Cause.DESTINATION

    def counters(self) -> Counters:
        rejected = {str(cause): count for cause, count in self.rejected.items()}
        return {"accepted": sum(link.accepted for link in self.links.values()), "rejected": rejected}

    def _check(self, data: bytes, header: Header, now: int, network: int) -> Message | Cause | Harmless:
        me = self.identity
        if not telegram.crc_holds(data, self._seed):
            # Damage to the field's first byte cancels itself out in a CRC that the field seeds.
            differs = (header.configuration ^ self._seed) & 0xFFFFFF
            return Cause.CONFIGURATION if differs and telegram.crc_holds(data, header.configuration) else Cause.CRC
        payload = telegram.checked_payload(data, header)
        if payload is None:
            return Cause.INVERSE
        if header.destination != me.id:
            is_neighbours = me.shared_medium and FIRST_FIELD_CONTROLLER <= header.destination < FIRST_CONSOLE
            return Harmless.NEIGHBOUR if is_neighbours else Cause.DESTINATION
        key = me.keys.get(min(header.source, FIRST_CONSOLE))
        if key is None:
            return Cause.SOURCE
        if not telegram.mac_holds(data, key):
            return Cause.MAC
        link = self.links.get(header.source) or self._console_link(header.source, key)
        verdict = link.judge(header, now, network)
        if verdict is not Cause.SEQUENCE and header.boot == link.peer_boot:
            self.proved_source = header.source
        if verdict is Harmless.TWIN and header.kind == Kind.PART and link.lacks(payload):
            verdict = None
        return verdict or Message(header, payload, link)

    def _console_link(self, console: int, key: bytes) -> Link:
        if console not in self.consoles:
            if len(self.consoles) >= MAX_CONSOLES:
                del self.consoles[min(self.consoles, key=lambda each: self.consoles[each].fresh_until)]
            self.consoles[console] = Link(key, self.identity.boot, console_timeout_ms(self.identity))
        return self.consoles[console]


def link_block(name: str) -> int:
    """Both ends work the ids out from the link's name."""
    return FIRST_NEIGHBOUR + zlib.crc32(name.encode()) % 2000 * 8


def across(unit: int, channel: int) -> int:
    """The id of a channel at the other end of a link from `unit`."""
    return (unit ^ 4) & ~3 | channel


def channel_of(unit: int) -> int:
    """A channel's own id, from its id on a link."""
    return unit & 3


def is_neighbour(unit: int) -> bool:
    return FIRST_NEIGHBOUR <= unit < FIRST_CONSOLE


def console_timeout_ms(identity: Identity) -> int:
    return max(CONSOLE_TIMEOUT_MS, identity.timeout_ms)
