"""What carries requests to one Modbus module, and the TCP connection that is the simpler way to do it."""

import contextlib
import socket
import struct
import time
from typing import Any, Protocol

from pymodbus.client import ModbusTcpClient

from fc.drivers.lines import Module

EXCEPTION = 0x80  # added to the function of an answer that is a refusal
NO_ANSWER = "does not answer in time"


class ModuleError(Exception):
    """The words go on from the module's name."""

    def __init__(self, words: str, code: int = 0) -> None:
        super().__init__(words)
        self.code = code


class Link(Protocol):
    """Requests and answers are pymodbus's. Each call but `close` may raise `ModuleError`."""

    unanswered_at: float  # on the clock of `time.monotonic`

    def turn(self) -> contextlib.AbstractContextManager[None]:
        """Within it, a request does not have to wait for other modules."""

    def ask(self, request: Any) -> Any: ...

    def close(self) -> None: ...


class TcpLink:
    def __init__(self, module: Module) -> None:
        self._client: Any = ModbusTcpClient(module.host, port=module.port, timeout=module.timeout_ms / 1000, retries=0)
        self.unanswered_at = -float("inf")

    def turn(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()

    def ask(self, request: Any) -> Any:
        if not self._client.connect():
            raise ModuleError("takes no connection")
        try:
            # What has not been sent when the connection is dropped must never be.
            self._client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            return self._client.execute(False, request)
        except Exception:
            # Whatever went wrong, a late answer must not be taken for the next question's.
            self._client.close()
            self.unanswered_at = time.monotonic()
            raise ModuleError(NO_ANSWER) from None

    def close(self) -> None:
        self._client.close()
