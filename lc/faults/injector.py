"""Does to each telegram what the active faults and the medium do to it. It has no socket or clock."""

import random
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lc.faults import forgery
from lc.faults.kinds import Tally
from lc.faults.medium import Medium, Profile
from protocol import telegram
from protocol.port import CHANNEL_NAMES, FIRST_CONSOLE, FIRST_FIELD_CONTROLLER, FIRST_NEIGHBOUR
from protocol.telegram import Header

RECORDED_A_BOOT = 50
RECORDED_BOOTS = 4
FLOOD_FACTOR = 10

_Link = tuple[int, int, int]  # source, destination, network


class Delivery(NamedTuple):
    to: int
    data: bytes
    delay_ms: int = 0
    tally: Tally | None = None  # the fault that made or touched it


@dataclass
class _Active:
    tally: Tally
    until: int
    units: frozenset[int]
    peers: frozenset[int]
    rng: random.Random
    bursts: dict[_Link, int] = field(default_factory=dict)

    def covers(self, source: int, destination: int, network: int) -> bool:
        fault = self.tally.fault
        if fault.network not in (None, network + 1):
            return False
        leaving = fault.direction != "to" and source in self.units and destination in self.peers
        return leaving or (fault.direction != "from" and destination in self.units and source in self.peers)


class Injector:
    def __init__(
        self, ids: Mapping[str, int], profile: Profile, key_of: Callable[[int, int], bytes], seed: int
    ) -> None:
        self.recording = False
        self._ids, self._key_of, self._seed = ids, key_of, seed
        self._medium = Medium(
            profile, [unit for unit in ids.values() if FIRST_FIELD_CONTROLLER <= unit < FIRST_NEIGHBOUR]
        )
        self._plain = profile.medium == "ethernet"
        self._active: list[_Active] = []
        self._held: dict[_Link, Delivery] = {}
        self._recordings: dict[_Link, dict[tuple[int, int], deque[bytes]]] = {}
        self._started = 0

    @property
    def idle(self) -> bool:
        """Every telegram would pass untouched."""
        return self._plain and not (self._active or self._held or self.recording)

    def start(self, tally: Tally) -> None:
        fault = tally.fault
        units = frozenset(self._ids[name] for name in fault.units) or frozenset(CHANNEL_NAMES)
        everyone = frozenset({*self._ids.values(), FIRST_CONSOLE})
        peers = frozenset(self._ids[name] for name in fault.peers)
        peers = peers or (everyone - units if fault.kind == "partition" and fault.units else everyone)
        self._started += 1
        rng = random.Random(f"{self._seed} {self._started}" if fault.seed is None else fault.seed)
        self._active.append(_Active(tally, tally.until, units, peers, rng))

    def carry(self, source: int, destination: int, network: int, data: bytes, now: int) -> list[Delivery]:
        link = (source, destination, network)
        if self.recording:
            self._record(link, data)
        deliveries = [Delivery(destination, data, self._medium.wait_ms(source, now))]
        overtaken = self._held.pop(link, None)
        if any(now >= active.until for active in self._active):
            self._active = [active for active in self._active if now < active.until]
        for active in self._active:
            if active.covers(min(source, FIRST_CONSOLE), min(destination, FIRST_CONSOLE), network):
                if active.tally.fault.kind == "reorder" and overtaken:
                    continue
                # Faults act on the telegram itself, not on what other faults have added to it.
                if deliveries and (active.bursts.get(link) or active.rng.random() < active.tally.fault.rate):
                    deliveries = self._strike(active, link, data, deliveries)
        if overtaken:
            latest = max((each.delay_ms for each in deliveries), default=0)
            deliveries.append(overtaken._replace(delay_ms=latest + 1))
        return deliveries if self._plain else self._broadcast(source, network, deliveries)

    def _broadcast(self, source: int, network: int, deliveries: list[Delivery]) -> list[Delivery]:
        dark = [active for active in self._active if active.tally.fault.kind == "cut"]
        return [
            each if unit == each.to else Delivery(unit, each.data, each.delay_ms)
            for each in deliveries
            for unit in self._medium.reaches(source, each.to)
            if unit == each.to or not any(cut.covers(source, unit, network) for cut in dark)
        ]

    def _strike(self, active: _Active, link: _Link, sent: bytes, deliveries: list[Delivery]) -> list[Delivery]:
        tally, rng, fault = active.tally, active.rng, active.tally.fault
        *added, this = deliveries
        header = telegram.read_header(sent)
        if not isinstance(header, Header):
            return deliveries
        # On a link, the other station's faults may have damaged it already, and a copy cannot be made from that.
        copies = fault.kind in ("corrupt-keep-crc", "corrupt-keep-inverse", "insert", "masquerade", "replay")
        if copies and not telegram.crc_holds(sent, header.configuration):
            return deliveries
        struck = this._replace(tally=tally)
        tally.injected += FLOOD_FACTOR if fault.kind == "flood" else 1
        if this.tally and fault.kind not in ("repeat", "insert", "masquerade", "replay", "flood"):
            this.tally.outcomes["struck again"] += 1
        match fault.kind:
            case "corrupt":
                return [*added, struck._replace(data=forgery.flip_bits(this.data, rng))]
            case "corrupt-keep-crc" | "corrupt-keep-inverse":
                key, keep_crc = self._key_of(link[0], link[1]), fault.kind == "corrupt-keep-crc"
                return [*added, struck._replace(data=forgery.damage_inside(sent, header, key, keep_crc, rng))]
            case "truncate":
                return [*added, struck._replace(data=this.data[: rng.randrange(len(this.data) or 1)])]
            case "delay":
                return [*added, struck._replace(delay_ms=this.delay_ms + round(1000 * fault.by))]
            case "misroute":
                others = [unit for unit in self._ids.values() if unit not in link[:2] and unit < FIRST_NEIGHBOUR]
                return [*added, struck._replace(to=rng.choice(others))]
            case "reorder":
                self._held[link] = struck
                return []
            case "repeat":
                return [*added, struck._replace(data=sent, delay_ms=this.delay_ms + rng.randint(1, 300)), this]
            case "insert" | "masquerade":
                source = forgery.STRANGER if fault.kind == "insert" else header.source
                return [*added, struck._replace(data=forgery.forge(sent, header, source, rng)), this]
            case "replay":
                old = self._recorded(link, header, rng) or sent
                return [*added, struck._replace(data=old, delay_ms=this.delay_ms + 1), this]
            case "flood":
                return [*added, *(struck._replace(data=forgery.noise(sent, rng)) for _ in range(FLOOD_FACTOR)), this]
            case "burst":
                active.bursts[link] = (active.bursts.get(link) or fault.length) - 1
        tally.outcomes["never arrived"] += 1
        for each in added:
            if each.tally:
                each.tally.outcomes["struck again"] += 1
        return []

    def _record(self, link: _Link, data: bytes) -> None:
        header = telegram.read_header(data)
        if isinstance(header, Header) and header.echo_boot and link[0] < FIRST_CONSOLE > link[1]:
            boots = self._recordings.setdefault(link, {})
            boots.setdefault((header.boot, header.echo_boot), deque(maxlen=RECORDED_A_BOOT)).append(data)
            if len(boots) > RECORDED_BOOTS:
                del boots[next(iter(boots))]

    def _recorded(self, link: _Link, header: Header, rng: random.Random) -> bytes | None:
        boots = self._recordings.get(link, {})
        former = [kept for key, kept in boots.items() if key != (header.boot, header.echo_boot)]
        recording = max(former or boots.values(), key=len, default=None)
        return rng.choice(recording) if recording else None
