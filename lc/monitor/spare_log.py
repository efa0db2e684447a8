"""Where a command that restricts is written down while the history cannot be, format 1.

The file is made at its full size in advance and overwritten in place, so it needs no room on a full disk. It holds a
line of JSON for each command, and then zeros.
"""

import contextlib
import fcntl
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

FORMAT = 1
SIZE = 256 * 1024


class Entry(NamedTuple):
    time: float
    user: str
    id: str
    kind: str  # of event: `command`, or `reply`
    words: str
    reply: str  # as JSON


class SpareLog:
    def __init__(self, path: Path) -> None:
        self._path = path

    def prepare(self) -> None:
        with contextlib.suppress(OSError), open(os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", 0) as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            file.write(bytes(max(SIZE - file.seek(0, os.SEEK_END), 0)))

    @contextlib.contextmanager
    def _locked(self) -> Iterator[tuple[BinaryIO, bytes]]:
        with self._path.open("r+b", buffering=0) as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield file, file.read(SIZE).partition(b"\0")[0]

    def add(self, entry: Entry) -> bool:
        line = f"\n{json.dumps({'format': FORMAT, **entry._asdict()})}\n".encode()
        with contextlib.suppress(OSError), self._locked() as (file, used):
            if len(used) + len(line) < SIZE and os.pwrite(file.fileno(), line, len(used)) == len(line):
                os.fdatasync(file.fileno())
                return True
        return False

    def entries(self) -> list[Entry]:
        with contextlib.suppress(OSError), self._path.open("rb") as file:
            return _entries(file.read(SIZE).partition(b"\0")[0]) if file.peek(1)[:1].strip(b"\0") else []
        return []

    @contextlib.contextmanager
    def emptied(self) -> Iterator[list[Entry]]:
        """Gives the entries, and wipes them unless the block raises."""
        with self._locked() as (file, used):
            yield _entries(used)
            os.pwrite(file.fileno(), bytes(len(used)), 0)
            os.fdatasync(file.fileno())


def _entries(used: bytes) -> list[Entry]:
    found = []
    for line in used.splitlines():
        # A power cut may have torn one.
        with contextlib.suppress(ValueError, KeyError, TypeError):
            found.append(Entry(*map(json.loads(line).__getitem__, Entry._fields)))
    return found
