"""A channel's view of the field: the latest report from each field controller."""

from typing import NamedTuple

from lc.channel.engine import Engine
from protocol.devices import mark_reported
from protocol.layout import MalformedError
from protocol.link import NEVER
from protocol.payloads import MAX_CYCLE, REPORT
from protocol.port import Message
from protocol.telegram import Kind, Mode


class Report(NamedTuple):
    number: int
    voted_cycle: int
    dissent: int
    devices: bytes
    fresh_until: int


class FieldView:
    def __init__(self, engine: Engine) -> None:
        self._stale = {wiring.id: bytes(len(wiring.devices)) for wiring in engine.wirings}
        self.reports = {unit: Report(0, 0, 0, stale, NEVER) for unit, stale in self._stale.items()}

    def hear(self, message: Message) -> None:
        header = message.header
        number, voted_cycle, dissent, devices = REPORT.unpack(message.payload)
        if header.kind != Kind.REPORT or len(devices) != len(self._stale[header.source]) or voted_cycle > MAX_CYCLE:
            raise MalformedError("not a report on these devices")
        # A controller that is out of service tells nothing that may be relied on.
        devices = mark_reported(devices) if header.mode == Mode.SERVICE else self._stale[header.source]
        self.reports[header.source] = Report(number, voted_cycle, dissent, devices, message.link.fresh_until)

    def image(self, now: int) -> bytes:
        return b"".join(
            report.devices if now < report.fresh_until else self._stale[unit] for unit, report in self.reports.items()
        )

    def voted_cycles(self, now: int) -> list[int]:
        return [report.voted_cycle if now < report.fresh_until else 0 for report in self.reports.values()]
