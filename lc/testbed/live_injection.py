"""One fault on a running testbed, and its report from the units' own counters."""

import asyncio
from collections import Counter

from lc.monitor.console import CALL_EVERY_MS
from lc.monitor.events import Event
from lc.site.connection import Connection
from lc.site.network import Network
from lc.testbed.faults import TRANSMISSION_KINDS, Fault, Tally
from lc.testbed.live import ask_for_fault
from lc.testbed.report import ALARM_WITHIN_S, Report, Row
from protocol.port import CHANNELS, EMULATOR
from protocol.udp import now_ms

MEET_S = 2


class LiveInjection:
    def __init__(self, network: Network) -> None:
        self.connection = Connection(network, self._see)
        self._report = Report(network.station.presets)
        self._origin: int | None = None

    def _see(self, kind: str, name: str, state: str, now: int) -> None:
        if self._origin is not None:
            self._report.see(Event((now - self._origin) / 1000, kind, name, state), self.connection.view.alarms)

    def _rejected(self) -> dict[int, Counter[str]]:
        return {unit: Counter(each.get("rejected", {})) for unit, each in self.connection.console.details.items()}

    async def run(self, fault: Fault) -> Row | None:
        connection, console = self.connection, self.connection.console
        await connection.until(lambda: console.details.keys() >= connection.network.addresses.keys(), MEET_S)
        struck = [connection.network.ids[name] for name in fault.units or CHANNELS]
        agents = [EMULATOR] if fault.kind in TRANSMISSION_KINDS else struck
        heard = [unit for unit in agents if console.hears(unit, now_ms())]
        if not heard:
            return None
        await asyncio.sleep(2 * CALL_EVERY_MS / 1000)
        before = self._rejected()
        tally = Tally(fault, now_ms(), len(heard))
        self._origin = tally.start
        number = ask_for_fault(connection, fault)
        await asyncio.sleep(fault.seconds + (fault.by if fault.kind == "delay" else 0) + ALARM_WITHIN_S)
        if fault.kind in TRANSMISSION_KINDS:
            if str(number) not in console.details[EMULATOR]["faults"]:
                return None
            tally.injected, outcomes = console.details[EMULATOR]["faults"][str(number)]
            tally.outcomes.update(outcomes)
            for unit, counts in self._rejected().items():
                tally.outcomes += counts - before.get(unit, counts)
        return self._report.row(tally, tally.start)
