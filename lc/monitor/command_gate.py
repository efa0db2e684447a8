"""The one gate for commands, whether they come from the panel, `kubun ctl` or MQTT.

A command is written down before it acts. So it acts at most once, even across a crash, and one that
cannot be written down does not act.
"""

import json
import math
import secrets
import sqlite3
import time
from typing import Any

from lc.files.problems import suggest
from lc.monitor.actions import Actions, Command, ExpiredError, InvalidError, UnansweredError
from lc.monitor.alarm_log import AlarmLog
from lc.monitor.history import History
from lc.monitor.users import User
from lc.runtime.connection import Connection

MAX_LIFE_S = 300
USUAL_LIFE_S = 10
MAX_ID = 64
MAX_AUDIT_TEXT = 300
# Anyone can send a bad login, so only this many a second may use up the history.
STRANGERS_LOGGED_EVERY_S = 1.0

Reply = dict[str, Any]


def stamped(command: Command, life_s: float = USUAL_LIFE_S) -> dict[str, Any]:
    return {"id": secrets.token_hex(8), "expires": round(time.time() + life_s, 3), **command}


def in_words(command: Command) -> str:
    parts = [command.get(key) for key in ("command", "kind", "target", "to", "fault")]
    parts += [word for key, word in (("force", "forced"), ("local", "locally")) if command.get(key) is True]
    words = " ".join(str(part) for part in parts if part is not None)[:MAX_AUDIT_TEXT]
    return "".join(each if each.isprintable() or each == "\u3000" else "?" for each in words)


def _reply(command: Command, result: str, reason: str = "") -> Reply:
    given = command.get("id")
    reason = "".join(each if each.isprintable() or each == "\u3000" else "?" for each in reason)
    return {"id": given if _is_id(given) else None, "result": result, "reason": reason}


def _is_id(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= MAX_ID and value.isprintable()


class CommandGate:
    def __init__(self, connection: Connection, history: History) -> None:
        self._history = history
        self._actions = Actions(connection, AlarmLog(history)).table
        self._stranger_logged_at = -math.inf

    def turn_away(self, command: Command, via: str, result: str, reason: str) -> Reply:
        """For a command from nobody known."""
        reply = _reply(command, result, reason)
        if time.monotonic() - self._stranger_logged_at >= STRANGERS_LOGGED_EVERY_S:
            self._stranger_logged_at = time.monotonic()
            self._audit("(unknown)", via, command, reply)
        return reply

    async def submit(self, user: User, via: str, command: Command, ignore_because: str = "") -> Reply:
        reply = self._objection(user, command) or self._claim(user, via, command)
        if reply is None:
            reply = _reply(command, "ignored", ignore_because) if ignore_because else await self._act(user, command)
            self._write(
                "UPDATE commands SET reply = ? WHERE user = ? AND id = ?", json.dumps(reply), user.name, command["id"]
            )
        self._audit(user.name, via, command, reply)
        return reply

    def _objection(self, user: User, command: Command) -> Reply | None:
        verb, expires = command.get("command"), command.get("expires")
        if not _is_id(command.get("id")):
            return _reply(command, "invalid", f"'id' must be text of 1 to {MAX_ID} characters, new for each command")
        if not isinstance(verb, str) or verb not in self._actions:
            return _reply(command, "invalid", f"unknown command. {suggest(str(verb)[:100], self._actions)}")
        if not user.role.covers(self._actions[verb][0]):
            return _reply(command, "forbidden", f"'{verb}' needs the role {self._actions[verb][0]}")
        if not isinstance(expires, int | float) or not expires <= time.time() + MAX_LIFE_S:
            return _reply(command, "invalid", f"'expires' must be a Unix time, at most {MAX_LIFE_S} s from now")
        if expires < time.time():
            return _reply(command, "expired", "it had expired when it arrived")
        return None

    def _claim(self, user: User, via: str, command: Command) -> Reply | None:
        """None if this is the first time that the command is seen."""
        db, key = self._history.db, (user.name, command["id"])
        unfinished = _reply(command, "unknown", "it was taken, but its result is not known yet")
        try:
            with db:
                db.execute("INSERT INTO commands VALUES (?, ?, ?, ?)", (*key, time.time(), json.dumps(unfinished)))
                self._history.add_event(time.time(), "command", user.name, f"{in_words(command)} [{via} {key[1]}]")
        except sqlite3.IntegrityError:
            first = db.execute("SELECT reply FROM commands WHERE user = ? AND id = ?", key).fetchone()[0]
            return {**json.loads(first), "repeated": True}
        except sqlite3.Error as error:
            return _reply(command, "refused", f"the audit log cannot be written ({error})")
        return None

    async def _act(self, user: User, command: Command) -> Reply:
        try:
            refusal = await self._actions[command["command"]][1](command, user.name)
        except InvalidError as error:
            return _reply(command, "invalid", str(error))
        except ExpiredError as error:
            return _reply(command, "expired", str(error))
        except (UnansweredError, sqlite3.Error) as error:
            return _reply(command, "unknown", str(error))
        return _reply(command, "refused" if refusal else "accepted", refusal)

    def _audit(self, user: str, via: str, command: Command, reply: Reply) -> None:
        outcome = "repeated, and not done again" if reply.get("repeated") else reply["result"]
        words = (
            f"{in_words(command)} [{via} {reply['id']}]: {outcome}{': ' if reply['reason'] else ''}{reply['reason']}"
        )
        self._write("INSERT INTO events VALUES (NULL, ?, 'reply', ?, ?)", time.time(), user, words)

    def _write(self, statement: str, *values: object) -> None:
        try:
            with self._history.db:
                self._history.db.execute(statement, values)
        except sqlite3.Error:
            # The command has had its answer; the monitor raises an alarm of its own for a failing history.
            return
