"""An alarm's life: raised, acknowledged, cleared. It stays on the list until it is both of the last two."""

from typing import Any

from lc.console.indications import Alarms
from lc.monitor.history import History

MAX_LISTED = 200
_STANDING = "SELECT * FROM alarms WHERE cleared IS NULL"


class AlarmLog:
    def __init__(self, history: History) -> None:
        self._history, self._db = history, history.db

    def standing(self) -> Alarms:
        return {row["key"]: (row["subject"], row["words"]) for row in self._db.execute(_STANDING)}

    def keep_up(self, present: Alarms, now: float) -> None:
        standing = {row["key"]: row for row in self._db.execute(_STANDING)}
        with self._db:
            for key, row in standing.items():
                if key not in present or present[key][1] != row["words"]:
                    self._db.execute("UPDATE alarms SET cleared = ? WHERE number = ?", (now, row["number"]))
                    self._history.add_event(now, "alarm_cleared", row["subject"], row["words"])
            for key, (subject, words) in present.items():
                if key not in standing or standing[key]["words"] != words:
                    insert = "INSERT INTO alarms (key, subject, words, raised) VALUES (?, ?, ?, ?)"
                    self._db.execute(insert, (key, subject, words, now))
                    self._history.add_event(now, "alarm", subject, words)

    def acknowledge(self, number: int | None, user: str, now: float) -> int:
        """None acknowledges them all. Returns how many there were."""
        query = "SELECT * FROM alarms WHERE acknowledged IS NULL AND number = coalesce(?, number)"
        with self._db:
            rows = self._db.execute(query, (number,)).fetchall()
            for row in rows:
                update = "UPDATE alarms SET acknowledged = ?, acknowledged_by = ? WHERE number = ?"
                self._db.execute(update, (now, user, row["number"]))
                self._history.add_event(now, "alarm_acknowledged", row["subject"], f"{row['words']} (by {user})")
        return len(rows)

    def listed(self) -> list[dict[str, Any]]:
        """Those that still stand first, then the newest."""
        rows = self._db.execute(
            """SELECT number, subject AS id, words AS state, raised, acknowledged, acknowledged_by, cleared FROM alarms
               WHERE cleared IS NULL OR acknowledged IS NULL ORDER BY cleared IS NOT NULL, number DESC LIMIT ?""",
            (MAX_LISTED,),
        )
        return [dict(row) for row in rows]
