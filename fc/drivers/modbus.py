"""A Modbus TCP module, through pymodbus. A thread does the talking, so a slow module never stalls the cycle."""

import logging
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from protocol.link import NEVER

POLL_S = 0.02
MAX_BITS = 1000


@dataclass(frozen=True)
class Module:
    host: str
    port: int
    unit: int
    timeout_ms: int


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
        self._asked_at = NEVER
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
            # Aged from when it was asked for, so that a slow answer is an old one.
            return levels if now - self._asked_at < self._module.timeout_ms else None

    def close(self) -> None:
        self._closing = True
        self._stirred.set()
        self._thread.join(4 * self._module.timeout_ms / 1000)

    def _talk(self) -> None:
        while True:
            self._stirred.clear()
            last, now = self._closing, self._clock()
            with self._lock:
                # A module that has been lost, or a field controller that has stalled, gets the safe levels.
                fresh = now - min(self._wanted_at, self._asked_at) < self._module.timeout_ms
                levels = self._wanted if fresh and not last else self._safe
            try:
                self._exchange(levels, now)
            except (ModbusException, OSError, IndexError):
                # A late answer must not be taken for the next question's.
                self._client.close()
            if last:
                self._client.close()
                return
            self._stirred.wait(POLL_S)

    def _exchange(self, levels: Mapping[int, bool], now: int) -> None:
        client, unit = self._client, self._module.unit
        for run in self._coil_runs:
            _checked(client.write_coils(run.start, [levels[number] for number in run], device_id=unit))
        found: dict[int, frozenset[bool]] = {}
        for run in self._input_runs:
            bits = _checked(client.read_discrete_inputs(run.start, count=len(run), device_id=unit)).bits
            found |= {number: frozenset([bool(bits[index])]) for index, number in enumerate(run)}
        with self._lock:
            self._latest, self._asked_at = found, now
            self._unread = {number: each | self._unread.get(number, each) for number, each in found.items()}


def _checked(response: Any) -> Any:
    if response.isError():
        raise OSError("the module refused")
    return response
