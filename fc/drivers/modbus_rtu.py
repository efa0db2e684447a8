"""Requests to one module on a serial bus, such that no late answer is taken for another request's.

An RTU answer names only its unit and its function. So once a request has gone unanswered, answers for that function
are in doubt. Requests are still sent, since the module may hear them, and they carry its safe levels.

A module answers in order. So an answer for a function that is not in doubt shows that nothing older is on its way.
When a module is heard again, it is asked for one such answer. If it gives none, it must be silent for `QUIET_S`.
"""

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.bit_message import ReadCoilsRequest, ReadDiscreteInputsRequest
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from fc.drivers.modbus_bus import bus_on
from fc.drivers.modbus_link import NO_ANSWER, ModuleError
from fc.drivers.modbus_port import WRITES
from fc.drivers.modbus_serial import SerialModule

QUIET_S = 2.0
_ANY_READS: tuple[Any, ...] = (
    ReadCoilsRequest,
    ReadDiscreteInputsRequest,
    ReadInputRegistersRequest,
    ReadHoldingRegistersRequest,
)


def _answer_bytes(request: Any) -> int:
    if request.function_code in WRITES:
        return 8
    is_of_bits = isinstance(request, ReadCoilsRequest | ReadDiscreteInputsRequest)
    return int(5 + ((request.count + 7) // 8 if is_of_bits else 2 * request.count))


class RtuLink:
    def __init__(self, module: SerialModule) -> None:
        self.unanswered_at = -float("inf")
        self._unit, self._reply_s = module.unit, module.reply_ms / 1000
        self._framer: Any = FramerRTU(DecodePDU(is_server=False))
        self._in_doubt: set[int] = set()  # functions
        self._answered_reads: dict[int, Any] = {}  # the last for each function
        self._is_back = False
        self._objection = ""  # to its next answer
        self._sent_while_quiet: set[bytes] | None = None  # None unless it is being left alone
        self._heard_at = 0.0
        self._bus = bus_on(module.line)
        self._bus.join(module.unit, self._overhear)

    def close(self) -> None:
        self._bus.leave(self._unit)

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        if self._bus.is_held_by(self._unit):
            yield
            return
        if self._is_back:
            with self._bus.turn(self._unit):
                self._end_the_doubt()
        with self._bus.turn(self._unit):
            yield

    def ask(self, request: Any) -> Any:
        with self.turn():
            self._bus.port.wait_for_silence()
            self._keep_quiet(request)
            is_in_doubt = request.function_code in self._in_doubt
            answer = self._exchange(request)
            if is_in_doubt:
                self._is_back, self.unanswered_at = self._sent_while_quiet is None, time.monotonic()
                raise ModuleError(NO_ANSWER)
            objection, self._objection = self._objection, ""
            if objection:
                raise ModuleError(objection)
            return answer

    def _overhear(self, frame: bytes) -> None:
        """In the thread of whichever module has the turn."""
        self._heard_at = time.monotonic()
        if not self._in_doubt:
            self._objection = "answers when it is not asked: check that no other unit has its number"

    def _exchange(self, request: Any) -> Any:
        function = request.function_code
        try:
            frame = self._bus.port.exchange(self._framer.buildFrame(request), _answer_bytes(request), self._reply_s)
        except ModuleError:
            self._in_doubt.add(function)
            self._heard_at = self.unanswered_at = time.monotonic()
            self._bus.note(self._unit, has_answered=False, is_believed=False)
            raise
        self._heard_at = time.monotonic()
        self._bus.note(self._unit, has_answered=True, is_believed=function not in self._in_doubt)
        if function not in self._in_doubt:
            self._in_doubt, self._sent_while_quiet = set(), None
        if function not in WRITES:
            self._answered_reads[function] = request
        with contextlib.suppress(Exception):
            # Versions of pymodbus differ in how they refuse a frame.
            if answer := self._framer.decoder.decode(frame[1:-2]):
                return answer
        raise ModuleError("gives an answer that makes no sense")

    def _end_the_doubt(self) -> None:
        """A refusal will do as well as any answer. But some modules ignore a function that they lack."""
        self._is_back, self._sent_while_quiet = False, set()
        reads = (*self._answered_reads.values(), *(each(address=0, count=1, dev_id=self._unit) for each in _ANY_READS))
        if request := next((each for each in reads if each.function_code not in self._in_doubt), None):
            with contextlib.suppress(ModuleError):
                self._bus.port.wait_for_silence()
                self._exchange(request)

    def _keep_quiet(self, request: Any) -> None:
        """Each write is still sent once, so that no safe level has to wait."""
        if self._sent_while_quiet is None:
            return
        if time.monotonic() >= self._heard_at + QUIET_S:
            # One that is slower still might get one old answer in, but not two in a row.
            self._in_doubt, self._sent_while_quiet, self._objection = set(), None, NO_ANSWER
        elif (
            request.function_code in WRITES
            and (frame := self._framer.buildFrame(request)) not in self._sent_while_quiet
        ):
            self._sent_while_quiet.add(frame)
        else:
            raise ModuleError(NO_ANSWER)
