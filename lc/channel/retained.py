"""What a channel keeps across a restart: a number above every cycle that it has ever endorsed.

Locking is not retained, because empty memory already means that everything is locked. The number is
raised far ahead of need, so an SD card sees about one write an hour.
"""

import errno
import json
import os
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Protocol

from protocol.payloads import MAX_CYCLE

FORMAT = 1
LEASE_CYCLES = 72_000
DAMAGED = "its retained state was torn or foreign"
STATION_CHANGED = (
    "the station file has changed since it last ran, so it has started afresh. Nothing is damaged. "
    "Check that all units have the new file, and acknowledge this alarm"
)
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


def _with_crc(record: Mapping[str, object]) -> bytes:
    return json.dumps({**record, "crc": zlib.crc32(json.dumps(record).encode())}).encode()


def whole_record(data: bytes) -> dict[str, object]:
    """Empty if it is damaged."""
    try:
        record = {key: value for key, value in json.loads(data).items() if key != "crc"}
    except (ValueError, AttributeError, RecursionError):
        return {}
    return record if data.strip() == _with_crc(record) and record.get("format") == FORMAT else {}


class Lease:
    def __init__(self, store: Store, channel: int, configuration_hash: bytes) -> None:
        self.store = store
        self._owner = {"format": FORMAT, "channel": channel, "configuration": configuration_hash.hex()}
        # The three renew at different cycles, so that a slow card never stalls two at once.
        self._margin = LEASE_CYCLES // 4 + channel * LEASE_CYCLES // 16
        data = store.read()
        record = whole_record(data or b"")
        ceiling, is_own = record.get("ceiling"), record.keys() - self._owner.keys() == {"ceiling"}
        is_own &= self._owner.items() <= record.items()
        self.ceiling = ceiling if is_own and isinstance(ceiling, int) and 0 < ceiling < MAX_CYCLE else 0
        self.trusted = self.ceiling > 0
        has_changed = record.get("channel") == channel and record.get("configuration") != self._owner["configuration"]
        self._found = "" if self.trusted or data is None else STATION_CHANGED if has_changed else DAMAGED
        self.trouble, self.inherited = self._found, self.ceiling

    def _record(self, ceiling: int) -> bytes:
        return _with_crc({**self._owner, "ceiling": ceiling})

    def covers(self, cycle: int) -> bool:
        """Whether this cycle may be endorsed. Renews the lease when it runs low."""
        if cycle + self._margin > self.ceiling:
            try:
                self.store.write(self._record(cycle + LEASE_CYCLES))
            except OSError as error:
                self.trouble = f"it cannot write its retained state ({error.strerror})"
            else:
                # A bad file is reported until the first renewal after the one that replaced it.
                self.trouble = self._found if self.ceiling == 0 else ""
                self.ceiling = cycle + LEASE_CYCLES
        return cycle <= self.ceiling
