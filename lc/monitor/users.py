"""The users file, format 1. Each user has a role and a random secret; nothing has a default password."""

import contextlib
import hashlib
import hmac
import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path

from lc.console.verbs import Role
from lc.files.document import read_text
from lc.files.problems import InputError, Problem

FORMAT = 1


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    secret: str = ""


def signature(secret: str, text: str) -> str:
    return hmac.new(secret.encode(), text.encode(errors="replace"), hashlib.sha256).hexdigest()


def _same(one: str, other: str) -> bool:
    return hmac.compare_digest(one.encode(errors="replace"), other.encode(errors="replace"))


class Users:
    """Read at each use, so that a user who is removed is out at once."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def all(self) -> dict[str, User]:
        if not self._path.exists():
            return {}
        with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
            record = json.loads(read_text(self._path))
            users = {name: User(name, Role(each["role"]), each["secret"]) for name, each in record["users"].items()}
            if record["format"] == FORMAT and all(len(user.secret.strip()) >= 16 for user in users.values()):
                return users
        remedy = "Remove it, and add the users again with `kubun user add`."
        raise InputError(Problem(str(self._path), None, "the users file is damaged, or has a short secret", remedy))

    def _save(self, users: dict[str, User]) -> None:
        draft = self._path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            listed = {name: {"role": user.role, "secret": user.secret} for name, user in users.items()}
            json.dump({"format": FORMAT, "users": listed}, file, indent=1)
        draft.replace(self._path)

    def add(self, name: str, role: Role) -> User:
        user = User(name, role, secrets.token_hex(24))
        self._save({**self.all(), name: user})
        return user

    def remove(self, name: str) -> None:
        self._save({each: user for each, user in self.all().items() if each != name})

    def by_secret(self, secret: str) -> User | None:
        return next((user for user in self.all().values() if _same(user.secret, secret)), None)

    def by_signature(self, name: str, text: str, signed: str) -> User | None:
        user = self.all().get(name)
        return user if user and _same(signature(user.secret, text), signed.lower()) else None
