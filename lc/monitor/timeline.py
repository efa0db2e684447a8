"""Finds a place in the history, whatever the clock has done.

The order of events is their number. A host with no clock of its own may boot into the past and then jump ahead, so the
same time can come twice. An *era* is a run of events over which the clock behaved. A *moment* is a place on all the
eras laid end to end, counted so that in the newest it is the time itself.
"""

import math
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from time import time as wall_clock

LONGEST_GAP_S = 86400.0
# Only the monitor writes the others, and it writes them in order.
IS_A_CHANGE = "+kind NOT IN ('alarm', 'alarm_acknowledged', 'alarm_cleared', 'command', 'reply')"


@dataclass
class Era:
    first: int
    last: int
    start: float
    end: float


class Timeline:
    def __init__(self, db: sqlite3.Connection) -> None:
        self._db, self._eras, self._read = db, list[Era](), 0

    def catch_up(self, most: int = -1) -> None:
        query = f"SELECT number, time FROM events WHERE number > ? AND {IS_A_CHANGE} ORDER BY number LIMIT ?"
        eras = self._eras
        for number, time in self._db.execute(query, (self._read, most)):
            self._read = number
            if eras and 0 <= time - eras[-1].end <= LONGEST_GAP_S:
                eras[-1].last, eras[-1].end = number, time
            else:
                eras.append(Era(number, number, time, time))

    def _shifted(self) -> Iterator[tuple[Era, float]]:
        """Newest first, each with what turns its times into moments."""
        self.catch_up()
        oldest = self._db.execute(f"SELECT number, time FROM events WHERE {IS_A_CHANGE} ORDER BY number").fetchone()
        self._eras = [each for each in self._eras if oldest and each.last >= oldest[0]]
        if self._eras:
            self._eras[0].first, self._eras[0].start = oldest
        starts_at = self._eras[-1].end if self._eras else 0.0
        for era in reversed(self._eras):
            yield era, (shift := starts_at - era.end)
            starts_at = era.start + shift

    def first_moment(self) -> float | None:
        return min((era.start + shift for era, shift in self._shifted()), default=None)

    def elapsed(self, events: Iterable[sqlite3.Row]) -> Iterator[tuple[float, sqlite3.Row]]:
        """Each event, in order, with the seconds since the first."""
        eras, start, reached = list(self._shifted()), None, -math.inf
        for row in events:
            while len(eras) > 1 and row["number"] > eras[-1][0].last:
                eras.pop()
            era, shift = eras[-1] if eras else (Era(0, 0, 0.0, 0.0), 0.0)
            # An alarm or a command that falls between two eras is put where they meet.
            if start is None or row["number"] >= era.first:
                reached = max(reached, min(row["time"], era.end if row["number"] <= era.last else math.inf) + shift)
            start = reached if start is None else start
            yield reached - start, row

    def at_moment(self, moment: float) -> tuple[int, float]:
        """The number of the last change by then, or 0; and what the clock said."""
        for era, shift in self._shifted():
            if era.start + shift <= moment:
                return self._last_in(era, moment - shift), moment - shift
        return 0, moment

    def at_time(self, time: float) -> int:
        """The same for a time of day. If that came twice, it is the later."""
        eras = [era for era, _ in self._shifted() if era.start <= time]
        # The newest era runs on beyond its last change, but not into times that the clock has yet to reach again.
        runs_to = min(wall_clock(), self._eras[-1].end + LONGEST_GAP_S) if eras else 0.0
        within = (era for era in eras if time <= era.end or (era is self._eras[-1] and time <= runs_to))
        era = next(within, None) or max(eras, key=lambda each: each.end, default=None)
        return self._last_in(era, time) if era else 0

    def _last_in(self, era: Era, time: float) -> int:
        query = f"""SELECT number FROM events WHERE time BETWEEN ? AND ? AND +number BETWEEN ? AND ? AND {IS_A_CHANGE}
                    ORDER BY time DESC, number DESC LIMIT 1"""
        row = self._db.execute(query, (era.start, min(time, era.end), era.first, era.last)).fetchone()
        return int(row[0]) if row else era.first
