"""The history, format 1: every change, alarm and command, in SQLite.

The write-ahead log keeps the file whole after `kill -9`, and lets `kubun log` and `kubun ctl` use it
beside the monitor. Times are Unix seconds.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from lc.files.problems import InputError, Problem
from lc.messages.message import Message

FORMAT = 1
# Commands are remembered for longer than any can be valid, whatever the retention.
KEEP_COMMANDS_S = 3600
PRUNE_BATCH = 20_000
ALARM_KINDS = ("alarm", "alarm_acknowledged", "alarm_cleared")

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS events (
    number INTEGER PRIMARY KEY AUTOINCREMENT, time REAL, kind TEXT, name TEXT, state TEXT);
CREATE INDEX IF NOT EXISTS events_by_object ON events (kind, name, time);
CREATE INDEX IF NOT EXISTS events_by_time ON events (time);
CREATE TABLE IF NOT EXISTS objects (kind TEXT, name TEXT, first_state TEXT, PRIMARY KEY (kind, name));
CREATE TABLE IF NOT EXISTS samples (number INTEGER PRIMARY KEY, time REAL, series TEXT, value REAL);
CREATE INDEX IF NOT EXISTS samples_by_series ON samples (series, time);
CREATE TABLE IF NOT EXISTS alarms (
    number INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT, subject TEXT, words TEXT,
    raised REAL, acknowledged REAL, acknowledged_by TEXT, cleared REAL);
CREATE INDEX IF NOT EXISTS open_alarms ON alarms (number) WHERE cleared IS NULL OR acknowledged IS NULL;
CREATE TABLE IF NOT EXISTS commands (user TEXT, id TEXT, time REAL, reply TEXT, PRIMARY KEY (user, id));
CREATE TABLE IF NOT EXISTS marks (name TEXT PRIMARY KEY, value REAL);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
# The first release's histories have no such table, and that release takes no notice of it. So the format is still 1.
_CODES = "CREATE {} TABLE IF NOT EXISTS codes (words TEXT PRIMARY KEY, code TEXT, fields TEXT)"
_WITH_CODE = "SELECT e.*, code FROM ({}) e LEFT JOIN codes ON words = state AND kind LIKE 'alarm%' ORDER BY number"

Change = tuple[str, str, str]  # kind, name, state


class History:
    def __init__(self, path: Path, create: bool = True) -> None:
        def refusal(cause: str, remedy: str) -> InputError:
            return InputError(Problem(str(path), None, cause, remedy))

        if not create and not path.exists():
            raise refusal("there is no history", "Run the station with its monitor first, or check the path.")
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            self.db = sqlite3.connect(path, timeout=0.3)
            self.db.row_factory = sqlite3.Row
            version = self.db.execute("PRAGMA user_version").fetchone()[0]
            if version > FORMAT:
                raise refusal(f"history format {version} is newer than this release", "Upgrade Kubun.")
            if not version and self.db.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise refusal("this database is not a Kubun history", "Check the path.")
            if not version:
                self.db.execute("PRAGMA journal_mode = WAL")
                self.db.executescript(_SCHEMA)
            self.db.execute("PRAGMA synchronous = NORMAL")
            if not self.db.execute("SELECT 1 FROM sqlite_master WHERE name = 'codes'").fetchone():
                # A reader leaves the file as it is.
                self.db.execute(_CODES.format("" if create else "TEMP"))
        except sqlite3.Error as error:
            raise refusal(f"cannot open the history ({error})", "Move the file aside; a new one is made.") from None

    def add_event(self, time: float, kind: str, name: str, state: str) -> None:
        """Within the caller's transaction."""
        self.db.execute("INSERT INTO events VALUES (NULL, ?, ?, ?, ?)", (time, kind, name, state))

    def add_code(self, message: Message) -> None:
        """What an alarm's words stand for. Within the caller's transaction."""
        self.db.execute(
            "INSERT OR REPLACE INTO codes VALUES (?, ?, ?)", (message.words, message.code, json.dumps(message.fields))
        )

    def record(self, changes: Iterable[tuple[float, Change]], samples: Iterable[tuple[float, str, float]]) -> None:
        with self.db:
            for time, change in changes:
                self.add_event(time, *change)
                self.db.execute("INSERT OR IGNORE INTO objects VALUES (?, ?, NULL)", change[:2])
            self.db.executemany("INSERT INTO samples VALUES (NULL, ?, ?, ?)", samples)

    def mark(self, name: str) -> float | None:
        row = self.db.execute("SELECT value FROM marks WHERE name = ?", (name,)).fetchone()
        return row[0] if row else None

    def set_mark(self, name: str, value: float) -> None:
        with self.db:
            self.db.execute("INSERT OR REPLACE INTO marks VALUES (?, ?)", (name, value))

    def states_at(self, time: float) -> dict[str, dict[str, str]]:
        states: dict[str, dict[str, str]] = {}
        for kind, name, state in self.db.execute(
            """SELECT kind, name, coalesce((SELECT state FROM events WHERE kind = o.kind AND name = o.name AND time <= ?
               ORDER BY time DESC, number DESC LIMIT 1), first_state) FROM objects o""",
            (time,),
        ):
            if state is not None:
                states.setdefault(kind, {})[name] = state
        return states

    def earliest(self) -> float | None:
        return self.db.execute("SELECT min(time) FROM events").fetchone()[0]  # type: ignore[no-any-return]

    def events(
        self, since: float, until: float, kinds: Sequence[str] = (), name: str | None = None, last: int = -1
    ) -> Iterator[sqlite3.Row]:
        """In order; with `last`, only that many of the newest."""
        where = "time BETWEEN ? AND ?" + (" AND name = ?" if name else "")
        where += f" AND kind IN ({', '.join('?' * len(kinds))})" if kinds else ""
        query = _WITH_CODE.format(f"SELECT * FROM events WHERE {where} ORDER BY number DESC LIMIT ?")
        return self.db.execute(query, (since, until, *([name] if name else ()), *kinds, last))

    def alarm_events_after(self, number: float, most: int) -> list[sqlite3.Row]:
        """The newest `most` of them, oldest first."""
        query = "SELECT * FROM events WHERE number > ? AND +kind IN (?, ?, ?) ORDER BY number DESC LIMIT ?"
        return self.db.execute(_WITH_CODE.format(query), (number, *ALARM_KINDS, most)).fetchall()

    def samples(self, series: str, since: float, until: float) -> list[tuple[float, float]]:
        """With the value that stood at the start, since only changes are kept."""
        query = "SELECT time, value FROM samples WHERE series = ? AND time {} ORDER BY time DESC LIMIT {}"
        before = self.db.execute(query.format("< ?", 1), (series, since)).fetchall()
        within = self.db.execute(query.format("BETWEEN ? AND ?", 5000), (series, since, until)).fetchall()
        return [(max(time, since), value) for time, value in (*before, *reversed(within))]

    def prune(self, now: float, days: float, rows: int) -> None:
        """One batch, so that the monitor is never held up for long."""
        cutoff = now - days * 86400
        with self.db:
            for table in ("events", "samples"):
                low, high = self.db.execute(
                    f"SELECT (SELECT min(number) FROM {table}), (SELECT max(number) FROM {table})"
                ).fetchone()
                if low is None:
                    continue
                old = "number < :batch AND (time < :cutoff OR number <= :surplus)"
                bounds = {"batch": low + PRUNE_BATCH, "cutoff": cutoff, "surplus": high - rows}
                if table == "events":
                    # What a pruned change left standing is still needed to replay the rest.
                    standing = self.db.execute(
                        f"SELECT state, kind, name FROM events WHERE {old} ORDER BY number", bounds
                    )
                    update = "UPDATE objects SET first_state = ? WHERE kind = ? AND name = ?"
                    self.db.executemany(update, map(tuple, standing.fetchall()))
                self.db.execute(f"DELETE FROM {table} WHERE {old}", bounds)
            pruned = self.db.execute(
                "DELETE FROM alarms WHERE cleared < ? OR (cleared AND number <= (SELECT max(number) FROM alarms) - ?)",
                (cutoff, rows // 10),
            )
            if pruned.rowcount:
                self.db.execute("DELETE FROM codes WHERE words NOT IN (SELECT words FROM alarms)")
            self.db.execute("DELETE FROM commands WHERE time < ?", (now - KEEP_COMMANDS_S,))
