"""A field controller: it votes the channels' commands, works its devices, and reports on them.

Only a vote feeds the watchdog. Without one, every output is zero: signals at stop, transponders and
crossings warning, points left where they are.
"""

from fc.drivers.base import Driver
from fc.losses import HeldLosses
from fc.occupancy import NUMBERS, HeldOccupancy
from protocol.devices import Wiring
from protocol.layout import MalformedError
from protocol.payloads import COMMAND, REPORT, STATUS, pack_details, unpack_details
from protocol.port import CHANNELS, FIRST_CONSOLE, Datagram, Identity, Message, Port
from protocol.status import Request
from protocol.telegram import MAX_PAYLOAD, Cause, Kind, Mode
from protocol.vote import Vote, Word

DISSENT_SHOWN_MS = 5000


class FieldController:
    def __init__(self, identity: Identity, wiring: Wiring, driver: Driver, cycle_ms: int, now: int) -> None:
        self.port = Port(identity)
        self.wiring = wiring
        self.driver = driver
        self.deadline = now
        self.vote = Vote(identity.timeout_ms)
        self.resetting = False
        self.trouble = ""  # of its host; it becomes an alarm
        self._steady_from = now
        self._cycle_ms = cycle_ms
        self._restrictive = bytes(len(wiring.devices))
        self._next_report = identity.boot % NUMBERS
        self._held = HeldOccupancy(wiring, self._next_report)
        self._losses = HeldLosses(wiring)
        self._reported = b""
        self._report_at = now
        self._consoles_waiting: set[int] = set()
        self._shown: dict[str, object] = {}
        driver.drive(self._restrictive, now)

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        message = self.port.receive(data, now, network)
        source = self.port.proved_source
        if source is not None and source >= FIRST_CONSOLE:
            self._consoles_waiting.add(source)
            self.deadline = now
        if message:
            try:
                if message.header.source >= FIRST_CONSOLE:
                    self._hear_console(message, now)
                else:
                    self._hear_channel(message, now)
            except MalformedError:
                self.port.reject(Cause.PAYLOAD, message.link)
        return source

    def _hear_channel(self, message: Message, now: int) -> None:
        cycle, answered, commands = COMMAND.unpack(message.payload)
        if message.header.kind != Kind.COMMAND or len(commands) != len(self._restrictive):
            raise MalformedError("not a command for these devices")
        if message.header.mode != self.port.mode:
            self.port.reject(Cause.MODE, message.link)
            return
        before = self._outputs(now)
        word = Word(commands, message.link.fresh_until, answered)
        if now >= self.vote.valid_until:
            # Votes that come and go would make the lamps flicker, so they must first last a whole timeout.
            self._steady_from = now + self.port.identity.timeout_ms
        if cycle and self.vote.hear(message.header.source, cycle, word, now):
            self._held.seen(commands, self.vote.notes, self._next_report)
            self._losses.seen(self.vote.notes, self._next_report)
            self.deadline = now if commands != before else min(self.deadline, self.vote.valid_until)

    def _hear_console(self, message: Message, now: int) -> None:
        if message.header.kind != Kind.REQUEST:
            raise MalformedError("not a request")
        request = unpack_details(message.payload)
        self.port.watches.ask(message.header.source, request.get("watch"), now)
        self.obey(request, now)

    def obey(self, request: Request, now: int) -> None:
        # A request names the boot that it is for, so a repeat cannot reach the unit's next life.
        if request.get("reset") == self.port.identity.boot:
            self.resetting = True
        if "mode" in request:
            mode = next((each for each in Mode if each == request["mode"]), None)
            if mode is None:
                raise MalformedError("not a mode")
            self.port.mode = mode
        self.driver.obey(request, now)

    def _outputs(self, now: int) -> bytes:
        return self.vote.body if self.is_working(now) else self._restrictive

    def is_working(self, now: int) -> bool:
        return (
            self._steady_from <= now < self.vote.valid_until and self.port.mode is Mode.SERVICE and not self.resetting
        )

    def poll(self, now: int) -> list[Datagram]:
        self.driver.drive(self._outputs(now), now)
        sensed = self._losses.apply(self.driver.sense(now), self._next_report)
        readings = self._held.apply(sensed, self._next_report)
        out = self._report(readings, now) if readings != self._reported or now >= self._report_at else []
        out += self._tell_consoles(now)
        self.deadline = min(self._report_at, self.driver.deadline)
        if now < self.vote.valid_until:
            self.deadline = min(self.deadline, self.vote.valid_until)
        return out

    def _report(self, readings: bytes, now: int) -> list[Datagram]:
        dissent = sum(1 << channel for channel, at in self.vote.dissented_at.items() if now < at + DISSENT_SHOWN_MS)
        payload = REPORT.pack(self._next_report, self.vote.cycle, dissent, readings)
        self._next_report = (self._next_report + 1) % NUMBERS
        self._reported, self._report_at = readings, now + self._cycle_ms
        return [self.port.send(channel, Kind.REPORT, payload, now) for channel in CHANNELS.values()]

    def _tell_consoles(self, now: int) -> list[Datagram]:
        """A console is answered when it asks, and told at once of any change."""
        if not self.port.consoles:
            return []
        devices = self.driver.details()
        if self.trouble:
            devices = {**devices, "io_troubles": [*devices.get("io_troubles", ()), self.trouble]}
        shown = {"voting": self.is_working(now), "mode": self.port.mode, **devices}
        consoles = self._consoles_waiting & self.port.consoles.keys()
        if shown != self._shown:
            consoles |= {console for console, link in self.port.consoles.items() if now < link.fresh_until}
        self._shown, self._consoles_waiting = shown, set()
        if not consoles:
            return []
        details = {**self.port.counters(), "milliamps": self.driver.milliamps(now), **shown}
        out, plain = [], STATUS.pack(0, b"", pack_details(details))
        for console in sorted(consoles):
            seen = self.port.watches.take(console, now)
            payload = STATUS.pack(0, b"", pack_details({**details, "telegrams": seen})) if seen else plain
            out += self.port.send_whole(console, Kind.STATUS, payload, now, MAX_PAYLOAD)
        return out
