"""A Modbus TCP module, through pymodbus. A thread does the talking, so a slow module never stalls the cycle."""

import logging
import socket
import struct
import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from pymodbus.client import ModbusTcpClient

from fc.drivers.lines import Module
from protocol.link import NEVER

POLL_S, CLOSING_S = 0.02, 1.5
READ_INPUTS, WRITE_COILS = 2, 15
MAX_BITS = 1000


def _runs(numbers: Collection[int]) -> Iterator[range]:
    """Only what is wired is touched: the coils between may be someone else's."""
    for first in sorted(number for number in numbers if number - 1 not in numbers or not number % MAX_BITS):
        last = first
        while last + 1 in numbers and (last + 1) % MAX_BITS:
            last += 1
        yield range(first, last + 1)


class ModbusBank:
    def __init__(
        self, module: Module, safe: Mapping[int, bool], inputs: Collection[int], clock: Callable[[], int]
    ) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._module, self._safe, self._clock = module, safe, clock
        self._coil_runs, self._input_runs = list(_runs(safe)), list(_runs(inputs))
        self._client: Any = ModbusTcpClient(module.host, port=module.port, timeout=module.timeout_ms / 1000, retries=0)
        self._lock, self._stirred, self._closing = threading.Lock(), threading.Event(), False
        self._wanted, self._wanted_at = safe, NEVER
        self._latest: dict[int, frozenset[bool]] = {}
        self._unread: dict[int, frozenset[bool]] = {}
        self._written: Mapping[int, bool] = {}
        self._asked_at, self._failed, self._doubt_until = NEVER, False, 0.0
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            changed, self._wanted, self._wanted_at = levels != self._wanted, levels, now
        if changed:
            self._stirred.set()

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            levels, self._unread = self._latest | self._unread, {}
            failed, self._failed = self._failed, False
            # Aged from when it was asked for, so that a slow answer is an old one.
            return levels if now - self._asked_at < self._module.timeout_ms and not failed else None

    def close(self) -> bool:
        self._closing = True
        self._stirred.set()
        self._thread.join(CLOSING_S + 4 * self._module.timeout_ms / 1000)
        return not self._thread.is_alive() and self._written == self._safe

    def _talk(self) -> None:
        while not self._closing:
            self._stirred.clear()
            now = self._clock()
            with self._lock:
                # A module that has been lost, or a field controller that has stalled, gets the safe levels.
                fresh = now - min(self._wanted_at, self._asked_at) < self._module.timeout_ms
                levels = self._wanted if fresh else self._safe
            # Break before make: nothing is energised until every withdrawal has been acknowledged.
            kept = {n: level if level == self._written.get(n) else self._safe[n] for n, level in levels.items()}
            withdrawn = kept in (levels, self._written) or self._put(kept)
            if not (withdrawn and self._put(levels) and self._get(now)):
                with self._lock:
                    self._failed, self._asked_at = True, NEVER
            self._stirred.wait(POLL_S)
        self._leave_safe()

    def _leave_safe(self) -> None:
        # A write that timed out may still land, so after one the safe levels are repeated.
        start = time.monotonic()
        doubtful = start < self._doubt_until
        while (not self._put(self._safe) or doubtful) and time.monotonic() < start + CLOSING_S:
            time.sleep(POLL_S)
        self._client.close()

    def _put(self, levels: Mapping[int, bool]) -> bool:
        """One run that is refused does not keep the others from their safe levels."""
        good = True
        for run in self._coil_runs:
            values = [(levels if good else self._safe)[number] for number in run]
            echo = self._ask(self._client.write_coils, WRITE_COILS, run.start, values)
            good &= echo is not None and (echo.address, echo.count) == (run.start, len(run))
        self._written = levels if good else {}
        return good

    def _get(self, now: int) -> bool:
        found: dict[int, frozenset[bool]] = {}
        for run in self._input_runs:
            answer = self._ask(self._client.read_discrete_inputs, READ_INPUTS, run.start, count=len(run))
            if answer is None or len(answer.bits) != (len(run) + 7) // 8 * 8:
                return False
            found |= {number: frozenset([bool(answer.bits[index])]) for index, number in enumerate(run)}
        with self._lock:
            self._latest, self._asked_at = found, now
            self._unread = {number: each | self._unread.get(number, each) for number, each in found.items()}
        return True

    def _ask(self, request: Callable[..., Any], function: int, *args: object, **more: object) -> Any:
        try:
            if self._client.connect():
                # What has not been sent when the connection is dropped must never be.
                self._client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                answer = request(*args, **more, device_id=self._module.unit)
                return answer if answer.function_code == function else None
        except Exception:
            # Whatever went wrong, a late answer must not be taken for the next question's.
            self._client.close()
            self._doubt_until = time.monotonic() + CLOSING_S
        return None
