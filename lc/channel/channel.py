"""A channel: telegrams in, agreement, telegrams out. It has no socket, clock or thread."""

from dataclasses import replace

from lc.channel.agreement import Agreement, Endorsement, Heard, Sample
from lc.channel.consoles import Consoles
from lc.channel.engine import Engine
from lc.channel.field import FieldView
from lc.channel.health import Health
from lc.channel.neighbours import NeighbourLinks, Neighbours
from lc.channel.retained import Lease, Store
from protocol.layout import MalformedError
from protocol.link import NEVER
from protocol.payloads import COMMAND, Offer, PeerWord, Standing
from protocol.port import FIRST_CONSOLE, FIRST_FIELD_CONTROLLER, Datagram, Identity, Message, Port, is_neighbour
from protocol.status import ChannelStatus, Request
from protocol.telegram import Cause, Kind, Mode

DETAILS_EVERY_MS = 250


class Channel:
    def __init__(self, identity: Identity, engine: Engine, store: Store, now: int) -> None:
        self.port = Port(replace(identity, keys={u: key for u, key in identity.keys.items() if not is_neighbour(u)}))
        neighbours = Neighbours(engine.station, identity, self.port.rejected)
        self.neighbours: NeighbourLinks = neighbours
        self.engine = engine
        self.deadline = now
        self.field = FieldView(engine)
        self.lease = Lease(store, identity.id, identity.configuration_hash)
        self._commits: list[Endorsement] = []
        self.agreement = Agreement(identity, engine, self.lease, self, self._commits.append, now)
        self._consoles = Consoles(engine, self.port)
        self._health = Health(self.port, self.agreement, self.field, neighbours.links, now)
        self._keep_alive_ms = engine.station.presets.cycle_ms * 3 // 2
        self._commanded_at = self._details_at = NEVER
        self._status: ChannelStatus | None = None
        self._counters_wanted = False
        self.resetting = False
        self._leaving_since: int | None = None

    def sample(self, now: int) -> Sample:
        numbers = {unit: report.number for unit, report in self.field.reports.items()}
        return Sample(Offer(self.field.image(now) + self.neighbours.image(now), self._consoles.orders(now)), numbers)

    def field_cycles(self, now: int) -> list[int]:
        return self.field.voted_cycles(now)

    def receive(self, data: bytes, now: int, network: int = 0) -> int | None:
        if self.neighbours.receive(data, now, network):
            self.port.verdict = self.neighbours.verdict
            return None
        message = self.port.receive(data, now, network)
        source = self.port.proved_source
        if source is not None and source >= FIRST_CONSOLE:
            self._consoles.waiting.add(source)
        if message:
            try:
                if message.header.source >= FIRST_CONSOLE:
                    self.obey(self._consoles.hear(message, now), now)
                elif message.header.source >= FIRST_FIELD_CONTROLLER:
                    self.field.hear(message)
                else:
                    self._hear_peer(message, now)
            except MalformedError:
                self.port.reject(Cause.PAYLOAD, message.link)
        return source

    def obey(self, request: Request, now: int) -> None:
        """What a console asks of this channel alone."""
        if request.get("counters"):
            self._counters_wanted = True
        if request.get("reset") != self.port.identity.boot:
            return
        if request.get("force") or self.agreement.standing is not Standing.VOTING:
            self.resetting, self.deadline = True, now
        elif self._leaving_since is None and self._staying_peers(now) == 2:
            self._leaving_since = now

    def _staying_peers(self, now: int, giving_way_above: int = FIRST_FIELD_CONTROLLER) -> int:
        return sum(
            now < fresh_until and word.standing is Standing.VOTING and (not word.leaving or peer > giving_way_above)
            for peer, (word, _, fresh_until) in self.agreement.heard.items()
        )

    def _leave(self, since: int, now: int) -> None:
        """Two may be asked to reset at once. So each first says that it is leaving, and the later letter stays."""
        waited = now - since >= self.port.identity.timeout_ms
        if waited and self._staying_peers(now) == 2:
            self.resetting = True
        elif waited or self._staying_peers(now, self.port.identity.id) < 2:
            self._leaving_since = None

    def _hear_peer(self, message: Message, now: int) -> None:
        word = PeerWord.unpack(message.payload)
        if message.header.kind != Kind.PEER or len(word.offer.image) != self.engine.terminals.size:
            raise MalformedError("not a word from a peer")
        if message.header.mode != Mode.SERVICE:
            self.port.reject(Cause.MODE, message.link)
            return
        link = message.link
        self.agreement.heard[message.header.source] = Heard(word, now - link.age_ms // 2, link.fresh_until)
        self._health.observe(message.header.source, now)
        self.deadline = now

    def poll(self, now: int) -> list[Datagram]:
        agreement = self.agreement
        out = []
        if self._leaving_since is not None:
            self._leave(self._leaving_since, now)
        if agreement.advance(now):
            for peer in agreement.seals.peers:
                out += self.port.send_whole(peer, Kind.PEER, self.word_for(peer).pack(), now)
        for commit in self._commits:
            out += self._command(commit, now)
            self._health.committed(now)
        self._commits.clear()
        if not 0 <= now - self._commanded_at < self._keep_alive_ms:
            out += self._command(None, now)
        self.deadline = min(agreement.deadline, self._commanded_at + self._keep_alive_ms)
        return out

    def word_for(self, peer: int) -> PeerWord:
        word = self.agreement.word_for(peer)
        return word if self._leaving_since is None else word._replace(leaving=True)

    def commands(self, commit: Endorsement) -> bytes:
        return self.engine.commands(commit.memory)

    def _command(self, commit: Endorsement | None, now: int) -> list[Datagram]:
        self._commanded_at = now
        cycle = commit.result.cycle if commit else 0
        commands = self.commands(commit) if commit else self.engine.empty.image
        numbers = commit.report_numbers if commit else dict.fromkeys(self.field.reports, 0)
        out = [
            self.port.send(unit, Kind.COMMAND, COMMAND.pack(cycle, numbers[unit], commands[span]), now)
            for unit, span in self.engine.terminals.spans.items()
        ]
        out += self.neighbours.tell(cycle, commands[self.engine.terminals.links], now)
        if self.port.consoles:
            memory = commit.memory if commit else self.agreement.base.memory
            out += self._consoles.tell(cycle, memory, self._status_now(now), now)
        return out

    def _status_now(self, now: int) -> ChannelStatus:
        if self._status is None or not 0 <= now - self._details_at < DETAILS_EVERY_MS:
            self._details_at = now
            self._status = self._health.status(self.lease.trouble, now)
            self._status["evaluator"] = self.engine.evaluator_name
            if troubles := self.neighbours.troubles(now):
                self._status["neighbours"] = troubles
        wanted, self._counters_wanted = self._counters_wanted, False
        return {**self._status, "links": self._health.links()} if wanted else self._status
