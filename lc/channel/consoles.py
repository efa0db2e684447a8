"""A channel's side of the consoles: their orders in, its status out."""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

from lc.channel.engine import MAX_ORDERS_A_CYCLE, Engine, Memory
from lc.messages.message import Message as Reason
from protocol.layout import MalformedError
from protocol.payloads import STATUS, pack_details, unpack_details
from protocol.port import Datagram, Message, Port
from protocol.status import ChannelStatus, Request
from protocol.telegram import MAX_PAYLOAD, Kind


class _Pending(NamedTuple):
    request: int
    first_heard_at: int
    fresh_until: int


class Consoles:
    def __init__(self, engine: Engine, port: Port) -> None:
        self.waiting: set[int] = set()
        self._engine, self._port = engine, port
        self._orders: dict[int, dict[int, _Pending]] = {}
        # An order waits this long, so that a field change at the same instant is seen first.
        self._hold_ms = engine.station.presets.cycle_ms // 2
        self._packed = (b"", b"")
        self._told: tuple[ChannelStatus | None, bytes] = None, b""

    def hear(self, message: Message, now: int) -> Request:
        request = unpack_details(message.payload)
        orders = request.get("orders", [])
        if message.header.kind != Kind.REQUEST or not isinstance(orders, list) or len(orders) > MAX_ORDERS_A_CYCLE:
            raise MalformedError("not a request")
        before = self._orders.get(message.header.source, {})
        fresh_until = now - message.link.age_ms + self._port.identity.timeout_ms
        pending = {}
        for order in orders:
            match order:
                case [int(number), str(verb), str(target)] if (
                    0 <= number < 1 << 64 and (verb, target) in self._engine.request_numbers
                ):
                    since = before[number].first_heard_at if number in before else now
                    pending[number] = _Pending(self._engine.request_numbers[verb, target], since, fresh_until)
                case _:
                    raise MalformedError("not an order that this station knows")
        self._orders = {console: each for console, each in self._orders.items() if console in self._port.consoles}
        self._orders[message.header.source] = pending
        self._port.watches.ask(message.header.source, request.get("watch"), now)
        return request

    def orders(self, now: int) -> tuple[tuple[int, int], ...]:
        ripe = {
            (number, order.request)
            for pending in self._orders.values()
            for number, order in pending.items()
            if order.first_heard_at + self._hold_ms <= now < order.fresh_until
        }
        return tuple(sorted(ripe))

    def tell(self, cycle: int, memory: Memory, status: ChannelStatus, now: int) -> list[Datagram]:
        """`cycle` is 0 when there is no new commit to show."""
        values = memory.relays.values
        if cycle and values != self._packed[0]:
            self._packed = (values, zlib.compress(self._engine.machine.fingerprint + values, 1))
        out, relays = [], self._packed[1] if cycle else b""
        room = max(MAX_PAYLOAD - len(STATUS.pack(cycle, relays, b"")), MAX_PAYLOAD // 2)
        if status is not self._told[0]:
            self._told = status, pack_details(status)
        plain = STATUS.pack(cycle, relays, self._told[1])
        for console, link in self._port.consoles.items():
            if now < link.fresh_until or console in self.waiting:
                asked, seen = self._orders.get(console, {}), self._port.watches.take(console, now)
                if not (asked or seen):
                    out += self._port.send_whole(console, Kind.STATUS, plain, now, MAX_PAYLOAD)
                    continue
                answers = (
                    (n, self._engine.refusal(why) if why else None) for n, _, why in memory.answers if n in asked
                )
                own: ChannelStatus = {**status, "telegrams": seen} if seen else status
                # Copies get room of their own, so that they hold up no answer. The whole then goes in parts.
                more = len(pack_details({"telegrams": seen})) if seen else 0
                payload = STATUS.pack(cycle, relays, _with_answers(own, answers, room + more))
                out += self._port.send_whole(console, Kind.STATUS, payload, now, MAX_PAYLOAD)
        self.waiting.clear()
        return out


def _with_answers(status: ChannelStatus, answers: Iterable[tuple[int, Reason | None]], room: int) -> bytes:
    """What does not fit in `room` follows in a later telegram, once the console has stopped asking about the rest."""
    status, packed = status.copy(), pack_details(status)
    room -= len(packed) + len(pack_details({"answers": [], "refusals": {}}))
    for number, why in answers:
        answer = number, why.words if why else ""
        coded = {str(number): (why.code, why.fields)} if why else {}
        if (room := room - len(pack_details({"": answer, **coded}))) < 0:
            break
        status.setdefault("answers", []).append(answer)
        if coded:
            status.setdefault("refusals", {}).update(coded)
    return pack_details(status) if "answers" in status else packed
