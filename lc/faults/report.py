"""What came of each injected fault: how many, which check caught them, and the time to the safe state."""

from collections import Counter
from collections.abc import Iterable
from typing import TypedDict

from lc.console.events import Event
from lc.faults.kinds import CHANNEL_KINDS, Tally
from lc.messages.alarms import Alarm
from lc.station.model import Presets

# An alarm may take this long to follow its cause.
ALARM_WITHIN_S = 3.0

# The check that raises each alarm about a channel.
_CHECKS = {
    Alarm.UNIT_UNHEARD.code: "timeout",
    Alarm.UNIT_LINKS_FAULTY.code: "timeout",
    Alarm.OTHER_STATION_FILE.code: "configuration",
    Alarm.CHANNEL_OUT.code: "result comparison",
    Alarm.RESULTS_DIFFER.code: "result comparison",
    Alarm.INPUTS_DIFFER.code: "input vote",
    Alarm.OUTVOTED.code: "field vote",
    Alarm.CLOCK_FAULT.code: "clock comparison",
}


class FaultTotal(TypedDict):
    kind: str
    fault: str
    injected: int
    caught_by: dict[str, int]
    safe_after: float | None


# `for` is the scenario's word, and cannot be the name of a class's field.
FaultRow = TypedDict(
    "FaultRow",
    {
        "kind": str,
        "fault": str,
        "at": float,
        "for": float,
        "rate": float,
        "injected": int,
        "caught_by": dict[str, int],
        "restrictive": list[str],
        "safe_after": float | None,
        "alarms": list[str],
    },
)


class Report:
    def __init__(self, presets: Presets) -> None:
        self._lapse_s = presets.telegram_timeout_s + presets.cycle_s
        self._safe: list[Event] = []
        self._alarms: list[Event] = []

    def see(self, event: Event) -> None:
        if (event.kind, event.state) in (
            ("field_controller", "restrictive"),
            ("field_controller", "down"),
            ("link", "lost"),
        ):
            self._safe.append(event)
        elif event.kind == "alarm":
            self._alarms.append(event)

    def row(self, tally: Tally, origin: int) -> FaultRow:
        fault = tally.fault
        start, until = (tally.start - origin) / 1000, (tally.until - origin) / 1000
        safe_at: dict[str, float] = {}
        for event in self._safe:
            if start <= event.t <= until + self._lapse_s:
                safe_at.setdefault(event.id, event.t)
        alarms = [event for event in self._alarms if start <= event.t <= until + ALARM_WITHIN_S]
        caught = tally.outcomes
        if fault.kind in CHANNEL_KINDS:
            named = [
                (each.id, each.code) for each in alarms if each.code in _CHECKS and each.id in (fault.units or "ABC")
            ]
            caught = Counter(_CHECKS[code] for code in dict(reversed(named)).values())
        return {
            "kind": fault.kind,
            "fault": str(fault),
            "at": start,
            "for": fault.seconds,
            "rate": fault.rate,
            "injected": tally.injected,
            "caught_by": dict(caught.most_common()),
            "restrictive": list(safe_at),
            "safe_after": round(max(safe_at.values()) - start, 3) if safe_at else None,
            "alarms": list(dict.fromkeys(event.state for event in alarms)),
        }


def ran_alone(rows: list[FaultRow]) -> list[FaultRow]:
    """Among other faults, a time to the safe state says nothing about this one."""

    def overlap(one: FaultRow, other: FaultRow) -> bool:
        return bool(
            one["at"] <= other["at"] + other["for"] + ALARM_WITHIN_S and other["at"] <= one["at"] + one["for"] + 1
        )

    def is_clean(row: FaultRow) -> bool:
        return row["rate"] == 1 and not any(overlap(row, other) for other in rows if other is not row)

    return [row if is_clean(row) else {**row, "safe_after": None} for row in rows]


def by_kind(rows: Iterable[FaultTotal]) -> list[FaultTotal]:
    """Totals for each kind of fault; `safe_after` is the longest."""
    kinds: dict[str, list[FaultTotal]] = {}
    for row in rows:
        kinds.setdefault(row["kind"], []).append(row)
    return [_total(kind, kinds[kind]) for kind in sorted(kinds)]


def _total(kind: str, rows: list[FaultTotal]) -> FaultTotal:
    caught = Counter[str]()
    for row in rows:
        caught.update(row["caught_by"])
    return FaultTotal(
        kind=kind,
        fault=kind,
        injected=sum(row["injected"] for row in rows),
        caught_by=dict(caught.most_common()),
        safe_after=max((row["safe_after"] for row in rows if row["safe_after"] is not None), default=None),
    )
