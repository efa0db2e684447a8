"""One fault on a running testbed, and its report from the units' own counters."""

import asyncio
import secrets
from collections import Counter

from lc.console.console import CALL_EVERY_MS
from lc.console.events import Event
from lc.faults.emulator import fault_request
from lc.faults.kinds import TRANSMISSION_KINDS, Fault, Tally
from lc.faults.report import ALARM_WITHIN_S, Report, Row
from lc.runtime.connection import Connection
from lc.site.network import Network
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


# A request is repeated for this long, in case the first is lost.
ASK_FOR_S = 1.0


def ask_for_fault(connection: Connection, fault: Fault) -> int:
    """Send a fault to the emulator, or to the units that it strikes. Returns its number."""
    number = secrets.randbits(48)
    if fault.kind in TRANSMISSION_KINDS:
        entries = {EMULATOR: fault_request(number, fault)}
    else:
        units = (connection.network.ids[name] for name in fault.units or CHANNELS)
        entries = {unit: [number, fault.kind, fault.seconds, fault.by] for unit in units}
    for unit, entry in entries.items():
        asked = connection.console.requests.setdefault(unit, {}).setdefault("faults", [])
        asked.append(entry)
        asyncio.get_running_loop().call_later(ASK_FOR_S, asked.remove, entry)
    connection.flush()
    return number
