"""Follows the telegrams on one link, as its two ends receive them, and the votes that they carry."""

import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypedDict

from lc.console.decoding import Fields, devices_in, fields_in
from lc.files.problems import InputError, Problem, fold, suggest
from protocol.devices import Wiring
from protocol.payloads import COMMAND
from protocol.port import CHANNEL_NAMES, CHANNELS
from protocol.status import SeenTelegram
from protocol.telegram import HEADER, HEADER_SIZE, Cause, Header, Kind, Mode

# The words for one cycle come from two units, each in its own time.
VOTE_WAITS_MS = 1100
MAX_OPEN_VOTES = 200

# `from` is Python's word, and cannot be the name of a class's field.
Telegram = TypedDict(
    "Telegram",
    {
        "at_ms": int,  # on the console's clock
        "from": str,  # as its header says
        "to": str,  # the unit that received it
        "network": int,
        "bytes": int,
        "kind": str,
        "verdict": str,  # accepted, rejected, or why it was passed over
        "check": str,  # that rejected it
        "header": Fields,
        "fields": Fields,
        "devices": dict[str, str],
    },
)


class Ballot(TypedDict):
    """Each channel's word is told by a short digest. One that was not heard is missing."""

    at_ms: int
    cycle: int
    words: dict[str, str]
    carried: list[str]  # the channels that agree, if two do


def link_between(one: str, other: str, ids: Mapping[str, int]) -> tuple[int, int]:
    """The ids of its ends, a channel first."""
    ends = []
    for typed in (one, other):
        if (name := typed if typed in ids else next((x for x in ids if fold(x) == fold(typed)), None)) is None:
            raise InputError(Problem("kubun", None, f"unknown unit '{typed[:100]}'", suggest(typed[:100], ids)))
        ends.append(ids[name])
    if min(ends) not in CHANNEL_NAMES or ends[0] == ends[1]:
        cause = f"there is no link between {one} and {other}"
        raise InputError(Problem("kubun", None, cause, "Name two channels, or a channel and a field controller."))
    return min(ends), max(ends)


class Following:
    def __init__(self, link: tuple[int, int], wirings: Sequence[Wiring]) -> None:
        self._link, self._wirings = link, {each.id: each for each in wirings}
        self._names = CHANNEL_NAMES | {each.id: each.name for each in wirings}
        self._ballots: dict[int, Ballot] = {}
        self._told_cycle = 0
        channel, other = link
        # By unit: the sources that it is asked about. The votes need the third channel's words too.
        self.asks = {other: set(CHANNEL_NAMES), channel: set(CHANNEL_NAMES) if other in CHANNEL_NAMES else {other}}

    def hear(self, unit: int, seen: Sequence[SeenTelegram], now: int) -> list[Telegram]:
        """What a unit has received. Returns those that are of this link, or could be."""
        found = []
        for age_ms, network, size, shown, verdict in seen if unit in self._link else ():
            data, is_rejected = bytes.fromhex(shown), verdict in tuple(Cause)
            header = Header._make(HEADER.unpack_fixed(data)) if len(data) >= HEADER_SIZE else None
            row: Telegram = {
                "at_ms": now - age_ms,
                "from": self._name(header.source) if header else "?",
                "to": self._names[unit],
                "network": network + 1,
                "bytes": size,
                "kind": next((each.name.lower() for each in Kind if header and each == header.kind), "?"),
                "verdict": "rejected" if is_rejected else verdict or "accepted",
                "check": verdict * is_rejected,
                "header": self._header(header) if header else {},
                "fields": fields_in(header, data[HEADER_SIZE:]) if header else {},
                "devices": dict(devices_in(header, data[HEADER_SIZE:], self._wirings)) if header else {},
            }
            if not verdict:
                self._count(row, data[HEADER_SIZE:])
            if not header or header.source in self._link or header.source not in self._names:
                found.append(row)
        return found

    def _name(self, unit: int) -> str:
        return self._names.get(unit, f"#{unit}")

    def _header(self, header: Header) -> Fields:
        mode = next((each.name.lower() for each in Mode if each == header.mode), str(header.mode))
        named: Fields = {"source": self._name(header.source), "destination": self._name(header.destination)}
        # Numbers of 64 bits do not survive JavaScript.
        long: Fields = {key: f"{getattr(header, key):x}" for key in ("configuration", "boot", "echo_boot")}
        return {**header._asdict(), **named, **long, "mode": mode}

    def _count(self, row: Telegram, payload: bytes) -> None:
        if row["kind"] == "command":
            cycle, word = row["fields"].get("cycle", 0), f"{zlib.crc32(payload[COMMAND.fixed_size :]):08x}"
        elif row["kind"] == "peer" and self._link[1] in CHANNEL_NAMES:
            cycle, word = row["fields"].get("endorsed", 0), str(row["fields"].get("result"))
        else:
            return
        if int(cycle) > self._told_cycle and len(self._ballots) < MAX_OPEN_VOTES:
            ballot = self._ballots.setdefault(
                int(cycle), Ballot(at_ms=row["at_ms"], cycle=int(cycle), words={}, carried=[])
            )
            ballot["words"][row["from"]] = word

    def ballots(self, now: int) -> list[Ballot]:
        """Those for which no more words will come. Each is given once."""
        due = sorted(cycle for cycle, each in self._ballots.items() if now - each["at_ms"] >= VOTE_WAITS_MS)
        found = [self._ballots.pop(cycle) for cycle in due]
        for each in found:
            word, count = Counter(each["words"].values()).most_common(1)[0]
            each["words"] = {name: each["words"][name] for name in CHANNELS if name in each["words"]}
            each["carried"] = [name for name, own in each["words"].items() if own == word and count > 1]
        # After a total restart the cycles may start again from a low number.
        self._told_cycle = due[-1] if due else self._told_cycle * bool(self._ballots)
        return found
