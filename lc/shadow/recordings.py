"""Any recording as readings: a logger's CSV, or Kubun's own history, log or trace."""

import json
import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lc.console.events import Event, event_of
from lc.files.document import read_text
from lc.files.problems import InputError, Problem
from lc.logic.form import Logic
from lc.messages.alarms import Alarm
from lc.monitor.history import History
from lc.shadow.logger_csv import read_sheet, readings_in
from lc.shadow.mapping import Mapping
from lc.shadow.run import LEVER, Reading
from lc.shadow.times import seconds
from lc.shadow.trace_readings import Translator
from lc.table.table import Table

MAX_BYTES = 64 * 1024 * 1024
# A monitor hears of a station's first states over this long.
FIRST_STATES_S = 1.0
# A CSV log has no codes, and nor has anything that the first release recorded. These alarms are known by their start.
_UNCODED = {
    "emergency release of route ": Alarm.ROUTE_RELEASE,
    "emergency release of section ": Alarm.SECTION_RELEASE,
    "emergency release of crossing ": Alarm.CROSSING_RELEASE,
}


@dataclass(frozen=True)
class Recording:
    readings: list[Reading]
    seconds: float
    unused: list[str]


def our_names(table: Table, logic: Logic) -> Collection[str]:
    return dict.fromkeys((*logic.inputs, *(name for name, _ in logic.equations), *(r + LEVER for r in table.routes)))


def load_recording(path: Path, mapping: Mapping, table: Table, logic: Logic) -> Recording:
    with path.open("rb") as file:
        if file.read(16) == b"SQLite format 3\0":
            return from_events(_history(path), table)
    text = read_text(path, MAX_BYTES)
    if text.lstrip().startswith("{"):
        return from_events(_trace(text, str(path)), table)
    sheet = read_sheet(text, str(path), mapping)
    kind, name, state = (sheet.column([each]) for each in ("kind", "id", "state"))
    if kind is not None and name is not None and state is not None:
        rows = zip(sheet.times, sheet.rows, strict=True)
        return from_events((_recorded(t, cells[kind], cells[name], cells[state]) for t, (_, cells) in rows), table)
    readings, unused = readings_in(sheet, mapping, our_names(table, logic))
    return Recording(readings, sheet.times[-1], [*unused, *sheet.skipped])


def count_rows(path: Path) -> int:
    """Of a CSV file or a trace, which can be read so far with no station."""
    text = read_text(path, MAX_BYTES)
    if text.lstrip().startswith("{"):
        return sum(1 for _ in _trace(text, str(path)))
    return len(read_sheet(text, str(path), Mapping()).rows)


def from_events(events: Iterable[Event], table: Table) -> Recording:
    translator, readings, end, known = Translator(table), list[Reading](), 0.0, set[tuple[str, str]]()
    for event in events:
        end = max(end, event.t)
        is_first = end <= FIRST_STATES_S and (event.kind, event.id) not in known
        known.add((event.kind, event.id))
        readings += translator.readings(event_of(0.0 if is_first else end, *event[1:], event.code))
    readings += translator.due(end + 1)
    return Recording(sorted(readings, key=lambda each: each.t), end, list(translator.strangers))


def _recorded(t: float, kind: str, name: str, state: str, code: str = "") -> Event:
    if kind == "alarm" and not code:
        code = next((alarm.code for start, alarm in _UNCODED.items() if state.startswith(start)), "")
    return event_of(t, kind, name, state, code)


def _history(path: Path) -> Iterator[Event]:
    history = History(path, create=False)
    for kind, states in history.states_after(0).items():
        yield from (Event(0.0, kind, name, state) for name, state in states.items())
    for t, row in history.timeline.elapsed(history.events(-math.inf, math.inf)):
        yield _recorded(t, row["kind"], row["name"], row["state"], row["code"] or "")


def _trace(text: str, file: str) -> Iterator[Event]:
    rows = []
    for line, written in enumerate(text.split("\n"), 1):
        try:
            if written.strip():
                row = json.loads(written)
                at = f"{row['t']:.4f}" if "t" in row else str(row["time"])
                rows.append(
                    ((line, at), (str(row["kind"]), str(row["id"]), str(row["state"]), str(row.get("code", ""))))
                )
        except (ValueError, TypeError, KeyError, RecursionError, OverflowError):
            raise InputError(
                Problem(file, line, "this is not a line of a trace", "Use the output of --json.")
            ) from None
    for t, (_, rest) in zip(seconds([when for when, _ in rows], "s", file), rows, strict=True):
        yield _recorded(t, *rest)
