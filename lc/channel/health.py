"""What a channel notices about its peers and links. It feeds alarms, and decides nothing."""

import math
from collections.abc import Mapping

from lc.channel.agreement import Agreement
from lc.channel.field import FieldView
from protocol.link import Link
from protocol.payloads import Standing
from protocol.port import CHANNELS, Port
from protocol.status import ChannelStatus

SUSPECT_AFTER_MS = 2000
SUSPICION_SHOWN_MS = 5000
MAX_LINKS_SHOWN = 50
TROUBLE_SCORE = 7
TROUBLE_FADES_MS = 5000
CLOCK_WINDOW_MS = 20_000
CLOCK_TOLERANCE_MS = 100


class Health:
    def __init__(
        self, port: Port, agreement: Agreement, field: FieldView, beyond: Mapping[int, Link], now: int
    ) -> None:
        self._port, self._agreement, self._field = port, agreement, field
        self._all_links = {**port.links, **beyond}
        peers = agreement.seals.peers
        self._matched_at = dict.fromkeys(peers, now)
        self._same_inputs_at = dict.fromkeys(peers, now)
        self._clock_marks: dict[int, tuple[int, int, int, int]] = {}
        self._scores: dict[int, tuple[int, float, bool]] = {}
        self._scored_at = now
        self._committed_at: int | None = None
        self._longest_cycle_ms: int | None = None
        self._suspected_at: dict[tuple[int, str], int] = {}

    def observe(self, peer: int, now: int) -> None:
        """After a word from `peer`."""
        self._watch_clock(peer, now)
        self._compare(peer, now)

    def committed(self, now: int) -> None:
        if self._committed_at is not None:
            self._longest_cycle_ms = max(self._longest_cycle_ms or 0, now - self._committed_at)
        self._committed_at = now
        for peer in self._agreement.heard:
            self._compare(peer, now)

    def links(self) -> dict[str, dict[str, int]]:
        """The links with most rejections, by cause."""
        worst = sorted(self._all_links.items(), key=lambda item: -item[1].rejected.total())[:MAX_LINKS_SHOWN]
        return {
            str(unit): {str(cause): n for cause, n in link.rejected.items()} for unit, link in worst if link.rejected
        }

    def _compare(self, peer: int, now: int) -> None:
        agreement = self._agreement
        word, mine = agreement.heard[peer].word, agreement.endorsed
        running, link = agreement.standing is word.standing is Standing.VOTING, self._port.links[peer]
        # A peer that is not heard has not differed.
        is_heard = link.is_up and now < agreement.heard[peer].fresh_until
        if not (mine and running and is_heard) or now - agreement.committed_at > self._port.identity.timeout_ms:
            self._matched_at[peer] = self._same_inputs_at[peer] = now
            return
        if word.endorsed in (mine.result, agreement.base.result):
            self._matched_at[peer] = now
        if word.offer.image == mine.inputs.image:
            self._same_inputs_at[peer] = now
        outvoted = word.endorsed[:2] == agreement.base.result[:2] and word.endorsed != agreement.base.result
        if outvoted or now - self._matched_at[peer] > SUSPECT_AFTER_MS:
            self._suspected_at[peer, "results"] = now
        if now - self._same_inputs_at[peer] > SUSPECT_AFTER_MS:
            self._suspected_at[peer, "inputs"] = now

    def _watch_clock(self, peer: int, now: int) -> None:
        link = self._port.links[peer]
        mark = (link.peer_boot, now, link.clock_offset_ms, link.age_ms)
        boot, since, offset_ms, age_ms = self._clock_marks.setdefault(peer, mark)
        moved = abs(link.clock_offset_ms - offset_ms) > CLOCK_TOLERANCE_MS + link.age_ms + age_ms
        if moved and boot == link.peer_boot:
            self._suspected_at[peer, "clock"] = now + CLOCK_WINDOW_MS
        if moved or boot != link.peer_boot or not 0 <= now - since < CLOCK_WINDOW_MS:
            self._clock_marks[peer] = mark
        if boot != link.peer_boot:
            self._suspected_at = {key: at for key, at in self._suspected_at.items() if key[0] != peer}

    def _troubled(self, now: int) -> list[int]:
        """The links that have lately had many telegrams rejected, lost or slow. 0 stands for strangers."""
        counts = {unit: link.troubles for unit, link in self._all_links.items()}
        counts[0] = self._port.strangers
        fade = math.exp(-max(now - self._scored_at, 0) / TROUBLE_FADES_MS)
        self._scored_at = now
        for unit, count in counts.items():
            counted, score, troubled = self._scores.get(unit, (0, 0.0, False))
            score = min(score * fade + count - counted, 2 * TROUBLE_SCORE)
            self._scores[unit] = (count, score, score >= (TROUBLE_SCORE / 2 if troubled else TROUBLE_SCORE))
        return [unit for unit, (_, _, troubled) in self._scores.items() if troubled]

    def status(self, retained_state_trouble: str, now: int) -> ChannelStatus:
        links = self._port.links
        dissent = 0
        for report in self._field.reports.values():
            dissent |= report.dissent if now < report.fresh_until else 0
        suspects = [key for key, at in self._suspected_at.items() if now < at + SUSPICION_SHOWN_MS]
        suspects += [(channel, "outputs") for channel in CHANNELS.values() if dissent >> channel & 1]
        cycle_ms, self._longest_cycle_ms = self._longest_cycle_ms, None
        quiet_ms = 2 * self._port.identity.timeout_ms
        counters = self._port.counters()
        return {
            "standing": self._agreement.standing.name.lower(),
            "unheard": [unit for unit, link in links.items() if now >= link.fresh_until],
            "unheard_on": [
                [unit for unit, link in links.items() if now < link.fresh_until and now - link.heard_on[n] > quiet_ms]
                for n in range(self._port.identity.networks)
            ],
            "foreign": [unit for unit, link in links.items() if now - link.foreign_at < quiet_ms],
            "troubled": self._troubled(now),
            "suspects": suspects,
            "cycle_ms": cycle_ms,
            "accepted": counters["accepted"],
            "rejected": counters["rejected"],
            "trouble": retained_state_trouble,
        }
