"""Modbus RTU frames on a serial port, which is opened again whenever it has been lost.

pymodbus's own serial client is not used. It has one timeout for all units, keeps no silence before a request, and
throws away unseen the late answers that `modbus_rtu` has to know of.
"""

import contextlib
import errno
import os
import select
import termios
import time
from collections.abc import Callable, Iterator
from typing import Any

import serial
from pymodbus.framer import FramerRTU

from fc.drivers.modbus_link import EXCEPTION, NO_ANSWER, ModuleError
from fc.drivers.modbus_serial import SerialLine

READS, WRITES = (1, 2, 3, 4), (15, 16)
LONGEST_FRAME = 256
# Before a request, noise is given so long to end. A write of safe levels may get through even if it does not.
NOISE_S = 0.01
_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


def _length(start: bytes) -> int:
    """Of an answer with these first three bytes; 0 if none of ours starts so."""
    if start[1] - EXCEPTION in READS + WRITES:
        return 5
    return 5 + start[2] if start[1] in READS else 8 * (start[1] in WRITES)


class Port:
    """Only one thread may use it at a time."""

    def __init__(self, line: SerialLine, overhear: Callable[[bytes], None]) -> None:
        """`overhear` is given each sound frame that was not being waited for."""
        self._line, self._overhear = line, overhear
        self._serial: Any = None
        self._buffer, self._request, self._busy_at = b"", b"", 0.0
        self._stray = 0  # bytes since the request that were in no sound frame

    def close(self) -> None:
        if self._serial:
            # What has not been sent by now must never be.
            with contextlib.suppress(OSError, termios.error):
                self._serial.reset_output_buffer()
            with contextlib.suppress(OSError):
                self._serial.close()
        self._serial, self._buffer = None, b""

    def _open(self) -> None:
        port, baud, parity, stop_bits = self._line
        try:
            self._serial = serial.Serial(
                port, baud, parity=_PARITIES[parity], stopbits=stop_bits, timeout=0, exclusive=True
            )
        except (termios.error, ValueError):
            raise ModuleError(f"is on {port}, which refuses {baud} baud with parity {parity}") from None
        except OSError as error:
            why = os.strerror(error.errno) if error.errno else "it is not a serial port"
            why = "another program has it" if error.errno == errno.EWOULDBLOCK else why
            raise ModuleError(f"is on {port}, which cannot be opened ({why})") from None
        self._busy_at = time.monotonic()

    @contextlib.contextmanager
    def _in_use(self) -> Iterator[None]:
        if not self._serial:
            self._open()
        try:
            yield
        except (OSError, termios.error):
            self.close()
            raise ModuleError(f"is on {self._line.port}, which has been lost") from None

    def _frames(self, wait_s: float) -> list[bytes]:
        """Found by length and CRC, since a USB adapter hides the silences between them."""
        if not select.select([self._serial], [], [], max(wait_s, 0))[0]:
            return []
        more, frames = self._serial.read(16 * LONGEST_FRAME), []
        data, at, used = self._buffer + more, 0, 0
        self._busy_at, self._stray = time.monotonic(), self._stray + len(more)
        while at + 5 <= len(data):
            # Some adapters hear what they send.
            is_echo = bool(self._request) and data.startswith(self._request, at)
            end = at + (len(self._request) if is_echo else _length(data[at : at + 3]))
            if at < end <= len(data) and FramerRTU.check_CRC(data[at : end - 2], int.from_bytes(data[end - 2 : end])):
                frames += [] if is_echo else [data[at:end]]
                self._stray -= end - at
                at = used = end
            else:
                at += 1
        self._buffer = data[used:][-LONGEST_FRAME:]
        return frames

    def wait_for_silence(self) -> None:
        """Nothing that has come so far can be the answer to the next request."""
        with self._in_use():
            end = time.monotonic() + self._line.silence_s + NOISE_S
            while True:
                before = self._busy_at
                for frame in self._frames(min(before + self._line.silence_s, end) - time.monotonic()):
                    self._overhear(frame)
                if self._busy_at == before or time.monotonic() >= end:
                    break
        self._buffer = b""

    def exchange(self, request: bytes, answer_bytes: int, reply_s: float) -> bytes:
        """The first frame from that unit, for that function."""
        with self._in_use():
            self._request, self._stray, answer = request, 0, b""
            # pyserial's own write would wait without end for an adapter that has hung.
            os.write(self._serial.fileno(), request)
            end = time.monotonic() + (len(request) + answer_bytes) * self._line.byte_s + self._line.silence_s + reply_s
            while True:
                # The last look comes after the end, in case it was this host that was slow.
                left_s = end - time.monotonic()
                for frame in self._frames(left_s):
                    if not answer and (frame[0], frame[1] & ~EXCEPTION) == (request[0], request[1]):
                        answer = frame
                    else:
                        self._overhear(frame)
                if answer:
                    return answer
                if left_s <= 0:
                    self._serial.reset_output_buffer()
                    noise = (
                        "gives no sound answer: check the line settings, the cable, and that no other unit is sending"
                    )
                    raise ModuleError(noise if self._stray > 0 else NO_ANSWER)
