"""Reading and writing one Modbus module's wires, in pymodbus's requests."""

import logging
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest, WriteMultipleCoilsRequest
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
)

from fc.drivers.lines import Module
from fc.drivers.modbus_addresses import (
    BITS,
    HOLDING_REGISTERS,
    REGISTER_BITS,
    Run,
    address_of,
    addresses_of,
    noun_of,
    spans,
    table_of,
)
from fc.drivers.modbus_link import EXCEPTION, Link, ModuleError, TcpLink
from fc.drivers.modbus_serial import SerialModule

READ_INPUTS, WRITE_COILS = 2, 15
INPUTS, OUTPUTS = False, True  # which are read
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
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


def _link_to(module: Module | SerialModule) -> Link:
    if isinstance(module, Module):
        return TcpLink(module)
    from fc.drivers.modbus_rtu import RtuLink

    return RtuLink(module)


class Requests:
    """Each raises `ModuleError`."""

    def __init__(self, module: Module | SerialModule) -> None:
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        self._unit, self.link = module.unit, _link_to(module)

    def write(self, run: Run, levels: Sequence[bool]) -> None:
        """A register's other bits are written low. To keep them would be to write back what may be out of date."""
        whole, noun = addresses_of(run), noun_of(run[0], is_output=True)
        request: Any
        if table_of(run[0]) == BITS:
            request = WriteMultipleCoilsRequest(address=whole.start, bits=list(levels))
        else:
            value = sum(level << number % REGISTER_BITS for number, level in zip(run, levels, strict=True))
            request = WriteMultipleRegistersRequest(address=whole.start, registers=[value])
        echo = self._ask(request, f"writing {noun}", whole)
        if (echo.address, echo.count) != (whole.start, len(whole)):
            raise ModuleError(f"answers for other {noun}s than were written")

    def read(self, wired: list[list[int]], index: int, are_outputs: bool) -> dict[int, bool]:
        """One of the `spans`. If the module lacks an address within it, it is split after the most that can be read."""
        span, found, refusal = wired[index], dict[int, bool](), None
        ends = [at for at, (before, after) in enumerate(pairwise(map(address_of, span)), 1) if after > before + 1] + [
            len(span)
        ]
        low, high, middle = 0, len(ends), len(ends) - 1
        while low < high:
            try:
                found, low = self._read(span[: ends[middle]], are_outputs), middle + 1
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

    def _read(self, numbers: list[int], are_outputs: bool) -> dict[int, bool]:
        table, whole = table_of(numbers[0]), addresses_of(numbers)
        doing = f"reading {noun_of(numbers[0], are_outputs)}"
        kind: Any
        if table == BITS:
            kind = ReadCoilsRequest if are_outputs else ReadDiscreteInputsRequest
            bits = self._ask(kind(address=whole.start, count=len(whole)), doing, whole).bits
            if len(bits) != (len(whole) + 7) // 8 * 8:
                raise ModuleError("answers with the wrong number of bits")
            return {number: bool(bits[number - whole.start]) for number in numbers}
        kind = ReadHoldingRegistersRequest if table == HOLDING_REGISTERS else ReadInputRegistersRequest
        values = self._ask(kind(address=whole.start, count=len(whole)), doing, whole).registers
        if len(values) != len(whole):
            raise ModuleError("answers with the wrong number of registers")
        return {n: bool(values[address_of(n) - whole.start] >> n % REGISTER_BITS & 1) for n in numbers}

    def _ask(self, request: Any, doing: str, about: range) -> Any:
        request.dev_id = self._unit
        answer = self.link.ask(request)
        if answer.function_code == request.function_code:
            return answer
        if answer.function_code != request.function_code | EXCEPTION:
            raise ModuleError("answers another question than was asked")
        code, which = answer.exception_code, f"s {about.start} to {about[-1]}" if len(about) > 1 else f" {about.start}"
        meaning = MEANINGS.get(code, "not a standard one")
        raise ModuleError(f"answers exception {code:02X} ({meaning}) to {doing}{which}", code)
