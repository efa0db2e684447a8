"""Requests to one Modbus TCP module, over one connection, through pymodbus."""

import logging
import socket
import struct
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise
from typing import Any

from pymodbus.client import ModbusTcpClient

from fc.drivers.lines import Module

READ_COILS, READ_INPUTS, WRITE_COILS = 1, 2, 15
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
# The most coils that one request may write.
MAX_BITS = 1968
MEANINGS = {
    ILLEGAL_FUNCTION: "illegal function",
    ILLEGAL_ADDRESS: "illegal data address",
    ILLEGAL_VALUE: "illegal data value",
    4: "server device failure",
    5: "acknowledge",
    6: "server device busy",
    7: "negative acknowledge",
    8: "memory parity error",
    10: "gateway path unavailable",
    11: "gateway target device failed to respond",
}
_DOING = {READ_COILS: "reading coil", READ_INPUTS: "reading input", WRITE_COILS: "writing coil"}


class ModuleError(Exception):
    """The words go on from the module's name."""

    def __init__(self, words: str, code: int = 0) -> None:
        super().__init__(words)
        self.code = code


def runs(numbers: Collection[int]) -> Iterator[range]:
    """For writing, with no gaps: the coils between may be someone else's."""
    run = range(0)
    for number in sorted(numbers):
        if run and (number != run.stop or len(run) == MAX_BITS):
            yield run
            run = range(0)
        run = range(run.start if run else number, number + 1)
    yield from [run] if run else []


def spans(numbers: Collection[int]) -> list[list[int]]:
    """For reading: the fewest requests, each from one wired number to another."""
    found: list[list[int]] = []
    for number in sorted(numbers):
        if not found or number - found[-1][0] >= MAX_BITS:
            found.append([])
        found[-1].append(number)
    return found


class Requests:
    """Each raises `ModuleError`."""

    def __init__(self, module: Module) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._unit = module.unit
        self._client: Any = ModbusTcpClient(module.host, port=module.port, timeout=module.timeout_ms / 1000, retries=0)
        self.unanswered_at = -float("inf")  # on the clock of `time.monotonic`

    def close(self) -> None:
        self._client.close()

    def write(self, run: range, levels: Sequence[bool]) -> None:
        echo = self._ask(self._client.write_coils, WRITE_COILS, run, list(levels))
        if (echo.address, echo.count) != (run.start, len(run)):
            raise ModuleError("answers for other coils than were written")

    def read(self, function: int, wired: list[list[int]], index: int) -> dict[int, bool]:
        """One of the `spans`. If the module lacks an address within it, it is split after the most that can be read."""
        span, found, refusal = wired[index], dict[int, bool](), None
        ends = [at for at, (before, after) in enumerate(pairwise(span), 1) if after > before + 1] + [len(span)]
        low, high, middle = 0, len(ends), len(ends) - 1
        while low < high:
            try:
                found, low = self._read(function, span[: ends[middle]]), middle + 1
            except ModuleError as error:
                if error.code not in (ILLEGAL_ADDRESS, ILLEGAL_VALUE):
                    raise
                high, refusal = middle, error
            middle = (low + high) // 2
        if refusal and not found:
            # It refuses wired addresses too, so what was learnt of its gaps may have been this same trouble.
            wired[:] = spans([number for each in wired for number in each])
            raise refusal
        wired[index : index + 1] = filter(None, (span[: len(found)], span[len(found) :]))
        return found

    def _read(self, function: int, numbers: list[int]) -> dict[int, bool]:
        request = self._client.read_coils if function == READ_COILS else self._client.read_discrete_inputs
        whole = range(numbers[0], numbers[-1] + 1)
        bits = self._ask(request, function, whole, count=len(whole)).bits
        if len(bits) != (len(whole) + 7) // 8 * 8:
            raise ModuleError("answers with the wrong number of bits")
        return {number: bool(bits[number - whole.start]) for number in numbers}

    def _ask(self, request: Callable[..., Any], function: int, about: range, *args: object, **more: object) -> Any:
        if not self._client.connect():
            raise ModuleError("takes no connection")
        try:
            # What has not been sent when the connection is dropped must never be.
            self._client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            answer = request(about.start, *args, **more, device_id=self._unit)
        except Exception:
            # Whatever went wrong, a late answer must not be taken for the next question's.
            self._client.close()
            self.unanswered_at = time.monotonic()
            raise ModuleError("does not answer in time") from None
        if answer.function_code == function:
            return answer
        if answer.function_code != function | 0x80:
            raise ModuleError("answers another question than was asked")
        code, which = answer.exception_code, f"s {about.start} to {about[-1]}" if len(about) > 1 else f" {about.start}"
        meaning = MEANINGS.get(code, "not a standard one")
        raise ModuleError(f"answers exception {code:02X} ({meaning}) to {_DOING[function]}{which}", code)
