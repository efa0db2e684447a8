"""What came of each injected fault: how many, which check caught them, and the time to the safe state."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from lc.console.events import Event
from lc.console.indications import Alarms
from lc.faults.kinds import CHANNEL_KINDS, Tally
from lc.station.model import Presets

# An alarm may take this long to follow its cause.
ALARM_WITHIN_S = 3.0

# The check that raises each kind of alarm, by the first word of the alarm's key.
_CHECKS = {
    "unheard": "timeout",
    "links": "timeout",
    "foreign": "configuration",
    "out": "result comparison",
    "results": "result comparison",
    "inputs": "input vote",
    "outputs": "field vote",
    "clock": "clock comparison",
}

Row = dict[str, Any]


class Report:
    def __init__(self, presets: Presets) -> None:
        self._lapse_s = presets.telegram_timeout_s + presets.cycle_s
        self._safe: list[Event] = []
        self._alarms: list[tuple[Event, str]] = []

    def see(self, event: Event, alarms: Alarms) -> None:
        if (event.kind, event.state) in (
            ("field_controller", "restrictive"),
            ("field_controller", "down"),
            ("link", "lost"),
        ):
            self._safe.append(event)
        elif event.kind == "alarm":
            key = next((key for key, alarm in alarms.items() if alarm == (event.id, event.state)), "")
            self._alarms.append((event, key.partition(" ")[0]))

    def row(self, tally: Tally, origin: int) -> Row:
        fault = tally.fault
        start, until = (tally.start - origin) / 1000, (tally.until - origin) / 1000
        safe_at: dict[str, float] = {}
        for event in self._safe:
            if start <= event.t <= until + self._lapse_s:
                safe_at.setdefault(event.id, event.t)
        alarms = [(event, key) for event, key in self._alarms if start <= event.t <= until + ALARM_WITHIN_S]
        caught = tally.outcomes
        if fault.kind in CHANNEL_KINDS:
            named = [(event.id, key) for event, key in alarms if key in _CHECKS and event.id in (fault.units or "ABC")]
            caught = Counter(_CHECKS[key] for key in dict(reversed(named)).values())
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
            "alarms": list(dict.fromkeys(event.state for event, _ in alarms)),
        }


def ran_alone(rows: list[Row]) -> list[Row]:
    """Among other faults, a time to the safe state says nothing about this one."""

    def overlap(one: Row, other: Row) -> bool:
        return bool(
            one["at"] <= other["at"] + other["for"] + ALARM_WITHIN_S and other["at"] <= one["at"] + one["for"] + 1
        )

    def is_clean(row: Row) -> bool:
        return row["rate"] == 1 and not any(overlap(row, other) for other in rows if other is not row)

    return [row if is_clean(row) else {**row, "safe_after": None} for row in rows]


def by_kind(rows: Iterable[Row]) -> list[Row]:
    """Totals for each kind of fault; `safe_after` is the longest."""
    totals: dict[str, Row] = {}
    for row in rows:
        total = totals.setdefault(
            row["kind"],
            {"kind": row["kind"], "fault": row["kind"], "injected": 0, "caught_by": Counter(), "safe_after": None},
        )
        total["injected"] += row["injected"]
        total["caught_by"].update(row["caught_by"])
        if row["safe_after"] is not None:
            total["safe_after"] = max(total["safe_after"] or 0, row["safe_after"])
    return [{**total, "caught_by": dict(total["caught_by"].most_common())} for _, total in sorted(totals.items())]
