"""One fault on a running testbed, and its report from the units' own counters."""

import asyncio
import secrets
from collections import Counter
from collections.abc import Mapping
from typing import cast

from lc.console.console import CALL_EVERY_MS
from lc.console.events import event_of
from lc.faults.emulator import EmulatorStatus, fault_request
from lc.faults.keys import FAULT_KEYS, fault_from_options
from lc.faults.kinds import KINDS, TRANSMISSION_KINDS, Fault, Tally
from lc.faults.medium import Profile
from lc.faults.report import ALARM_WITHIN_S, FaultRow, Report
from lc.files.problems import InputError, Problem
from lc.messages.message import Message
from lc.runtime.connection import Connection
from lc.runtime.errors import NoAnswerError
from lc.runtime.trains_socket import tell_trains
from lc.site.network import Network
from protocol.port import CHANNELS, EMULATOR
from protocol.udp import now_ms

MEET_S = 2
_NO_AGENT = "The unit that would inject this fault does not answer."


class LiveInjection:
    def __init__(self, network: Network) -> None:
        self.connection = Connection(network, self._see)
        self._report = Report(network.station.presets)
        self._origin: int | None = None

    def _see(self, kind: str, name: str, state: str | Message, now: int) -> None:
        if self._origin is not None:
            self._report.see(event_of((now - self._origin) / 1000, kind, name, state))

    def _rejected(self) -> dict[int, Counter[str]]:
        console = self.connection.console
        return {
            unit: Counter(each["rejected"])
            for units in (console.channels, console.fields)
            for unit, each in units.items()
        }

    async def run(self, fault: Fault, keys: Mapping[str, object] | None = None) -> FaultRow:
        """`keys` are those of the same fault in a scenario, for the record of what was done by hand."""
        connection, console = self.connection, self.connection.console
        await connection.until(lambda: console.details.keys() >= connection.network.addresses.keys(), MEET_S)
        struck = [connection.network.ids[name] for name in fault.units or CHANNELS]
        agents = [EMULATOR] if fault.kind in TRANSMISSION_KINDS else struck
        heard = [unit for unit in agents if console.hears(unit, now_ms())]
        if not heard:
            raise NoAnswerError(_NO_AGENT)
        await asyncio.sleep(2 * CALL_EVERY_MS / 1000)
        before = self._rejected()
        tally = Tally(fault, now_ms(), len(heard))
        self._origin = tally.start
        number = ask_for_fault(connection, fault)
        if keys:
            await tell_trains(connection.network, {key: each for key, each in keys.items() if each is not None})
        await asyncio.sleep(fault.seconds + (fault.by if fault.kind == "delay" else 0) + ALARM_WITHIN_S)
        if fault.kind in TRANSMISSION_KINDS:
            tallies = cast(EmulatorStatus, console.details[EMULATOR])["faults"]
            if str(number) not in tallies:
                raise NoAnswerError(_NO_AGENT)
            tally.injected, outcomes = tallies[str(number)]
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


class MonitorFaults:
    """What a testbed hands its monitor, so that faults can be injected from the panel, HTTP and MQTT."""

    kinds: Mapping[str, str] = KINDS

    def inject(self, connection: Connection, options: Mapping[str, object]) -> None:
        network = connection.network
        if not options.keys() <= FAULT_KEYS.keys():
            remedy = f"They are: {', '.join(FAULT_KEYS)}."
            raise InputError(Problem("kubun", None, "'fault' must hold the keys of a scenario's fault step", remedy))
        profile = Profile(network.medium, network.networks)
        ask_for_fault(
            connection, fault_from_options(options, network.controllers, network.station.lineside.links, profile)
        )
