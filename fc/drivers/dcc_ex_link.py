"""The serial port or TCP connection to a DCC-EX command station, and the messages in what comes over it."""

import contextlib
import errno
import os
import re
import select
import socket
import struct
import termios
from collections.abc import Iterator

import serial

from fc.drivers.dcc_ex_settings import DccExModule

CONNECT_S, WRITE_S = 1.0, 0.1
READ_BYTES = 4096
LINK_ERRORS = (OSError, ValueError, termios.error)
# A diagnostic, `<* … *>`, may hold anything. Any other message has one line, and brackets only within quotes.
_MESSAGE = re.compile(r'<(\*.*?\*|(?!\*)(?:"[^"\n]*"|[^<>"\n])*)>', re.DOTALL)


class Messages:
    def __init__(self) -> None:
        self._rest = ""

    def split(self, data: bytes) -> Iterator[str | None]:
        """Each without its brackets. None stands for something that is no message."""
        self._rest += data.decode("ascii", "replace")
        while rest := self._rest.lstrip():
            if found := _MESSAGE.match(rest):
                self._rest = rest[found.end() :]
                yield found[1]
            elif len(rest) < READ_BYTES and (rest.startswith("<*") or (rest[0] == "<" and "\n" not in rest)):
                break
            else:
                self._rest = "".join(rest[1:].partition("<")[1:])
                yield None
        self._rest = rest


class SerialLink:
    def __init__(self, module: DccExModule) -> None:
        self._port = serial.Serial(module.port, module.baud, timeout=0, exclusive=True)

    def send(self, data: bytes) -> None:
        # What does not fit is never answered. pyserial's own write may wait, or fail only because the host is busy.
        with contextlib.suppress(BlockingIOError):
            os.write(self._port.fileno(), data)

    def receive(self, wait_s: float) -> bytes:
        return bytes(self._port.read(READ_BYTES)) if select.select([self._port], [], [], wait_s)[0] else b""

    def withdraw(self) -> None:
        """What has not been sent by now must never be."""
        self._port.reset_output_buffer()

    def close(self) -> None:
        with contextlib.suppress(*LINK_ERRORS):
            self.withdraw()
        with contextlib.suppress(*LINK_ERRORS):
            self._port.close()


class TcpLink:
    def __init__(self, address: tuple[str, int]) -> None:
        self._socket = socket.create_connection(address, CONNECT_S)
        self._socket.settimeout(WRITE_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Closing then throws away what has not been sent.
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def receive(self, wait_s: float) -> bytes:
        if not select.select([self._socket], [], [], wait_s)[0]:
            return b""
        if data := self._socket.recv(READ_BYTES):
            return data
        raise ConnectionResetError

    def close(self) -> None:
        self._socket.close()


Link = SerialLink | TcpLink


def open_link(module: DccExModule) -> Link:
    return TcpLink(module.address) if module.address else SerialLink(module)


def why_not_open(module: DccExModule, error: Exception) -> str:
    """Words that go on from the command station's name."""
    if module.address:
        return "takes no connection"
    code = getattr(error, "errno", None)
    why = "another program has it" if code == errno.EAGAIN else os.strerror(code) if code else error
    return f"cannot be opened at {module.port} ({why})"
