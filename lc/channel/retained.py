"""What a channel keeps across a restart: a number above every cycle that it has ever endorsed.

Locking is not retained, because empty memory already means that everything is locked. The number is
raised far ahead of need, so an SD card sees about one write an hour.
"""

import errno
import json
import os
import zlib
from pathlib import Path
from typing import Protocol

from protocol.payloads import MAX_CYCLE

FORMAT = 1
LEASE_CYCLES = 72_000
_MAX_BYTES = 4096


class Store(Protocol):
    def read(self) -> bytes | None:
        """None if nothing was ever written."""

    def write(self, data: bytes) -> None:
        """All or nothing. Raises `OSError`."""


class FileStore:
    def __init__(self, path: Path) -> None:
        self._path = path

    def read(self) -> bytes | None:
        try:
            with self._path.open("rb") as file:
                return file.read(_MAX_BYTES)
        except FileNotFoundError:
            return None
        except OSError:
            return b""

    def write(self, data: bytes, sync: bool = True) -> None:
        """A full disk has no room for a new file, so the old one is then overwritten, and may be left torn."""
        try:
            self._replace(data, sync)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT) or not self._path.is_file():
                raise
            with self._path.open("r+b") as file:
                file.write(data.ljust(os.fstat(file.fileno()).st_size))
                file.flush()
                os.fsync(file.fileno())

    def _replace(self, data: bytes, sync: bool) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        draft = self._path.with_name(self._path.name + ".new")
        with draft.open("wb") as file:
            file.write(data)
            if sync:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(self._path)
        if not sync:
            return
        folder = os.open(self._path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Lease:
    def __init__(self, store: Store, channel: int, configuration_hash: bytes) -> None:
        self.store = store
        self._owner = {"format": FORMAT, "channel": channel, "configuration": configuration_hash.hex()}
        # The three renew at different cycles, so that a slow card never stalls two at once.
        self._margin = LEASE_CYCLES // 4 + channel * LEASE_CYCLES // 16
        data = store.read()
        self.ceiling = self._ceiling_in(data or b"")
        self.trusted = self.ceiling > 0
        self.trouble = "" if self.trusted or data is None else "its retained state was torn or foreign"
        self.inherited = self.ceiling

    def _record(self, ceiling: int) -> bytes:
        record = {**self._owner, "ceiling": ceiling}
        return json.dumps({**record, "crc": zlib.crc32(json.dumps(record).encode())}).encode()

    def _ceiling_in(self, data: bytes) -> int:
        try:
            ceiling = json.loads(data)["ceiling"]
        except (ValueError, TypeError, KeyError, RecursionError):
            return 0
        whole = isinstance(ceiling, int) and 0 < ceiling < MAX_CYCLE and data.strip() == self._record(ceiling)
        return int(ceiling) if whole else 0

    def covers(self, cycle: int) -> bool:
        """Whether this cycle may be endorsed. Renews the lease when it runs low."""
        if cycle + self._margin > self.ceiling:
            try:
                self.store.write(self._record(cycle + LEASE_CYCLES))
            except OSError as error:
                self.trouble = f"it cannot write its retained state ({error.strerror})"
            else:
                # A bad file is reported until the first renewal after the one that replaced it.
                self.trouble = self.trouble if self.ceiling == 0 and "torn" in self.trouble else ""
                self.ceiling = cycle + LEASE_CYCLES
        return cycle <= self.ceiling
