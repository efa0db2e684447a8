"""The audit log: who gave which command, and what came of it. It also tells a repeat from a new command."""

import contextlib
import json
import sqlite3
import sys
import time
from collections import deque

from lc.monitor.command_json import Reply
from lc.monitor.history import Change, History
from lc.monitor.spare_log import Entry, SpareLog


class Audit:
    def __init__(self, history: History, unsaved: deque[tuple[float, Change]] | None = None) -> None:
        """`unsaved` are the changes that wait to be written, if this is the monitor."""
        self._unsaved = deque() if unsaved is None else unsaved
        self._history, self._spare = history, SpareLog(history.path.with_name("spare-audit.jsonl"))
        self._spare.prepare()

    def catch_up(self) -> None:
        """Moves the spare log into the history, each entry among the changes of its time. Raises `sqlite3.Error`."""
        if self._spare.entries():
            with contextlib.suppress(OSError), self._spare.emptied() as entries:
                changes = deque(self._unsaved)
                with self._history.durably():
                    for each in entries:
                        while changes and changes[0][0] <= each.time:
                            self._history.add_change(*changes.popleft())
                        self._write(each)
                for _ in range(len(self._unsaved) - len(changes)):
                    self._unsaved.popleft()

    def _write(self, entry: Entry) -> None:
        if entry.reply:
            row = entry.user, entry.id, entry.time, entry.reply
            self._history.db.execute("INSERT OR REPLACE INTO commands VALUES (?, ?, ?, ?)", row)
        self._history.add_event(entry.time, entry.kind, entry.user, entry.words)

    def _first_reply(self, user: str, key: str) -> Reply | None:
        spare = [each.reply for each in self._spare.entries() if (each.user, each.id) == (user, key) and each.reply]
        query = "SELECT reply FROM commands WHERE user = ? AND id = ?"
        with contextlib.suppress(sqlite3.Error):
            spare[:0] = (reply for (reply,) in self._history.db.execute(query, (user, key)))
        return json.loads(spare[-1]) if spare else None

    def claim(self, user: str, words: str, unfinished: Reply, come_what_may: bool) -> Reply | None:
        """Puts a command on the disk before it acts. For one that has been seen before, returns the first reply.

        Raises `sqlite3.Error` if the history cannot take it, unless it is to act `come_what_may`.
        """
        entry = Entry(time.time(), user, unfinished["id"] or "", "command", words, json.dumps(unfinished))
        try:
            self.catch_up()
            with self._history.durably():
                if not (first := self._first_reply(user, entry.id)):
                    self._write(entry)
        except sqlite3.Error:
            if not (first := self._first_reply(user, entry.id)):
                if not come_what_may:
                    raise
                self._set_aside(entry)
        return first

    def replied(self, user: str, words: str, reply: Reply, is_first: bool) -> None:
        """`is_first`: the command was claimed, and a repeat is to get this reply."""
        entry = Entry(time.time(), user, reply["id"] or "", "reply", words, json.dumps(reply) if is_first else "")
        try:
            self.catch_up()
            with self._history.db:
                self._write(entry)
        except sqlite3.Error:
            # What did not act must not use up the spare log.
            if is_first:
                self._set_aside(entry)

    def _set_aside(self, entry: Entry) -> None:
        if not self._spare.add(entry):
            with contextlib.suppress(OSError):
                print(f"warning: the audit log cannot take this: {entry.user}: {entry.words}", file=sys.stderr)
