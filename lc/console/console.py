"""A console: the operator's end of the telegrams. Like a field controller, it believes only two channels.

Orders are cyclic state too. Each is repeated to all three channels until two give the same answer,
and its id makes it act at most once.
"""

import random
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from typing import cast

from lc.channel.engine import MAX_ORDERS_A_CYCLE, Engine
from lc.console.diagnosis import Diagnosis, neighbour_alarms
from lc.console.orders import Order, not_for_operators
from lc.console.view import View
from lc.messages.alarms import Alarm, Alarms, Raised
from lc.messages.message import Message as Reason
from lc.messages.refusals import Refusal
from protocol.layout import MalformedError
from protocol.link import NEVER
from protocol.payloads import STATUS, pack_details, unpack_details
from protocol.port import CHANNEL_NAMES, EMULATOR, Datagram, Identity, Message, Port
from protocol.status import ChannelStatus, FieldStatus, SeenTelegram, UnitRequest
from protocol.telegram import MAX_PAYLOAD, Cause, Kind
from protocol.vote import Vote, Word

CALL_EVERY_MS = 500
DIAGNOSE_EVERY_MS = 250
# A fault shows at different units at slightly different times; waiting gives one alarm, not several.
ALARM_SETTLE_MS = 500
JOINING_TIMEOUTS = 12
# Orders with long names wait their turn. The rest of the telegram is for whatever else is asked of a channel.
MAX_ORDER_BYTES = MAX_PAYLOAD // 2
_OF_ANY_DRIVER = frozenset(("states", "voting", "mode", "milliamps", "accepted", "rejected"))


class Console:
    def __init__(self, identity: Identity, engine: Engine, view: View, rng: random.Random, now: int) -> None:
        self.port = Port(identity)
        self.view = view
        self.deadline = now
        self.details: dict[int, Mapping[str, object]] = {}  # the latest from each unit, of whatever kind
        self.channels: dict[int, ChannelStatus] = {}
        self.fields: dict[int, FieldStatus] = {}
        self.requests: dict[int, UnitRequest] = {}  # cyclic state for single units
        self.on_details: Callable[[int, int], None] = lambda unit, now: None
        self.on_telegrams: Callable[[int, list[SeenTelegram], int], None] = lambda unit, seen, now: None
        self.other_logic = False
        self._engine, self._rng = engine, rng
        self._timeout_ms = identity.timeout_ms
        self._vote = Vote(identity.timeout_ms)
        self._shown = b""
        self._orders: dict[int, Order] = {}
        self._heard_at = dict.fromkeys(self.port.links, NEVER)
        self._raw_details: dict[int, bytes] = {}
        self._call_at = self._diagnose_at = self._started_at = now
        self._controllers = {wiring.id: wiring.name for wiring in engine.wirings}
        self._diagnosis = Diagnosis(self._controllers)
        self._joining_since: dict[int, int] = {}
        self._noticed_at: dict[tuple[str, Raised], int] = {}

    def give(self, order: Order, now: int) -> None:
        if refusal := not_for_operators(order.command, self._engine):
            order.settle(refusal, now)
        else:
            self._orders[self._rng.getrandbits(63)] = order
            self.call_now(now)

    def call_now(self, now: int) -> None:
        self._call_at = self.deadline = now

    def hears(self, unit: int, now: int) -> bool:
        return now - self._heard_at[unit] < self._timeout_ms + (0 if unit in CHANNEL_NAMES else CALL_EVERY_MS)

    def has_vote(self, now: int) -> bool:
        return now < self._vote.valid_until

    def channel_state(self, channel: int, now: int) -> str:
        standing = self.channels[channel]["standing"] if self.hears(channel, now) else None
        return standing if standing in ("voting", "joining") else "down"

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        message = self.port.receive(data, now, network)
        if message:
            try:
                self._hear(message, now)
            except MalformedError:
                self.port.reject(Cause.PAYLOAD, message.link)
        return self.port.proved_source

    def _hear(self, message: Message, now: int) -> None:
        unit = message.header.source
        cycle, relays, raw = STATUS.unpack(message.payload)
        if message.header.kind != Kind.STATUS:
            raise MalformedError("not a status")
        if not self.hears(unit, now):
            # The unit may not have had our echo yet.
            self.call_now(now)
        changed = raw != self._raw_details.get(unit)
        if changed:
            details = unpack_details(raw)
            needed = ChannelStatus.__required_keys__ if unit in CHANNEL_NAMES else _OF_ANY_DRIVER
            if unit != EMULATOR and not details.keys() >= needed:
                raise MalformedError("not a whole status")
            if seen := details.pop("telegrams", None):
                self.on_telegrams(unit, seen, now)
            self.details[unit] = details
            # The telegram has proved that one of this station's own units sent it.
            if unit in CHANNEL_NAMES:
                self.channels[unit] = cast(ChannelStatus, details)
            elif unit in self._controllers:
                self.fields[unit] = cast(FieldStatus, details)
            self._raw_details[unit] = raw
        self._heard_at[unit] = now
        if changed:
            self.on_details(unit, now)
        if unit in CHANNEL_NAMES:
            word = Word(relays, now + self._timeout_ms)
            if cycle and self._vote.hear(unit, cycle, word, now) and relays != self._shown:
                self._show(relays, now)
            for number, words in self.channels[unit].get("answers", ()):
                code, fields = self.channels[unit].get("refusals", {}).get(str(number), ("", {}))
                self._answered(unit, number, Refusal.restored(words, code, fields) if words else None, now)

    def _show(self, relays: bytes, now: int) -> None:
        self._shown = relays
        fingerprint, values = self._engine.machine.fingerprint, zlib.decompress(relays)
        self.other_logic = not values.startswith(fingerprint)
        if not self.other_logic:
            self.view.show_relays(values[len(fingerprint) :], now)

    def _answered(self, channel: int, number: int, refusal: Reason | None, now: int) -> None:
        if order := self._orders.get(number):
            order.answers[channel] = refusal
            if Counter(order.answers.values())[refusal] >= 2:
                del self._orders[number]
                order.settle(refusal, now)

    def poll(self, now: int) -> list[Datagram]:
        out = self._call(now) if now >= self._call_at else []
        if now >= self._diagnose_at:
            self._diagnose_at = now + DIAGNOSE_EVERY_MS
            self._diagnose(now)
        self.deadline = min(self._call_at, self._diagnose_at)
        return out

    def _call(self, now: int) -> list[Datagram]:
        for number, order in list(self._orders.items()):
            if order.sent_at is not None and now - order.sent_at >= self._engine.order_patience_ms:
                del self._orders[number]
                order.settle(Refusal.NO_ANSWER(), now)
        orders, room = [], MAX_ORDER_BYTES
        for number, order in list(self._orders.items())[:MAX_ORDERS_A_CYCLE]:
            if (room := room - len(pack_details({"": (number, *order.command.request)}))) < 0:
                break
            order.sent_at = now if order.sent_at is None else order.sent_at
            if now < order.expires_at:
                orders.append((number, *order.command.request))
        meeting = not all(self.hears(unit, now) for unit in self.port.links) and now < self._started_at + 1000
        self._call_at = now + (self._engine.station.presets.cycle_ms // 2 if orders or meeting else CALL_EVERY_MS)
        out = []
        for unit in self.port.links:
            request = {**self.requests.get(unit, {}), **({"orders": orders} if unit in CHANNEL_NAMES else {})}
            out.append(self.port.send(unit, Kind.REQUEST, pack_details(request), now))
        return out

    def _diagnose(self, now: int) -> None:
        heard = {channel: self.channels[channel] for channel in CHANNEL_NAMES if self.hears(channel, now)}
        alarms: Alarms = self._diagnosis.alarms(heard, now)
        if heard and not self.has_vote(now):
            alarms["vote"] = Raised("station", Alarm.NO_VOTE())
        joining = [channel for channel, details in heard.items() if details["standing"] == "joining"]
        self._joining_since = {channel: self._joining_since.get(channel, now) for channel in joining}
        for channel, since in self._joining_since.items():
            if now - since > JOINING_TIMEOUTS * self._timeout_ms:
                name = CHANNEL_NAMES[channel]
                alarms[f"joining {name}"] = Raised(name, Alarm.NOT_JOINING(unit=f"channel {name}"))
        for wiring in (each for each in self._engine.wirings if each.id in self.fields and self.hears(each.id, now)):
            for words in self.fields[wiring.id].get("io_troubles", ()):
                alarms[f"io {wiring.name} {words}"] = Raised(
                    wiring.name, Alarm.IO_FAULT(controller=wiring.name, trouble=words)
                )
        alarms |= neighbour_alarms(self._engine.station, heard)
        if self.other_logic:
            alarms["logic"] = Raised("station", Alarm.OTHER_LOGIC())
        self._noticed_at = {each: self._noticed_at.get(each, now) for each in alarms.items()}
        settled = {key: alarm for (key, alarm), at in self._noticed_at.items() if now - at >= ALARM_SETTLE_MS}
        self.view.show_system_alarms(settled, now)
