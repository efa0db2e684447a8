"""The kind of module `udp-box`: a home-made box with eight outputs and eight inputs, on UDP.

Kubun sends `17 01000000`: a serial number, and the outputs' levels. The box sets them all at once, and answers
`17 10x00000`: the same number, and its inputs. An `x` has been both high and low since the box last answered.
The box ignores a request that has been overtaken, and puts every output low if it hears nothing for half a second.
"""

import re
import socket
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from kubun.modules import LEVEL, TIMEOUT, ModuleReader, Name, Number, Placed, Record, Wire, read_address

PINS = 8
POLL_S = 0.02
_LEVELS = {"0": frozenset([False]), "1": frozenset([True]), "x": frozenset([False, True])}


@dataclass(frozen=True)
class Box:
    """The settings: all that the field controller's process needs to open the box."""

    package: ClassVar[str] = "kubun_udp_box"
    extra: ClassVar[str] = ""
    remedy: ClassVar[str] = "Check its address."
    address: ClassVar[None] = None  # it takes no TCP connection
    title: str
    where: tuple[str, int]
    timeout_ms: int

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> "BoxBank":
        return BoxBank(self, safe, clock)


class BoxReader(ModuleReader):
    """Reads the box's part of a network file."""

    MODULE = Record({"address": Name(), "timeout": TIMEOUT}, ("address",))
    INPUT = Record({"pin": Number(0, PINS - 1, whole=True), "active": LEVEL}, ("pin", "active"))
    OUTPUT = Record({**INPUT.keys, "safe": LEVEL}, ("pin", "active", "safe"))

    def _pin(self, wire: Wire, noun: str) -> Placed:
        number = wire.entry.value("pin", -wire.entry.line)
        self.site.take((self.entry.get("address"), noun, number), noun, wire.entry.line)
        return self.levelled(wire, number)

    def input(self, wire: Wire) -> Placed:
        return self._pin(wire, "input")

    def output(self, wire: Wire) -> Placed:
        if wire.entry.get("safe") == "high":
            self.problems.add(wire.entry.line, "the box goes low when it is cut off", "Make the safe level low.")
        return self._pin(wire, "output")

    def settings(self) -> Box:
        where = read_address(self.entry.value("address", "127.0.0.1:1"), self.entry.line, self.problems)
        return Box(f"UDP box {self.name}", where, self.timeout_ms(0.3))


class BoxBank:
    """A thread does the talking, so `read` and `write` never wait."""

    def __init__(self, box: Box, safe: Mapping[int, bool], clock: Callable[[], int]) -> None:
        self.lagging = frozenset[int]()
        self._box, self._safe, self._clock = box, safe, clock
        self._wanted, self._wanted_at = safe, clock()
        self._taken: Mapping[int, bool] | None = None  # None while the box does not answer
        self._latest = self._unread = dict[int, frozenset[bool]]()
        self._asked_at, self._has_failed = clock(), False
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            self._wanted, self._wanted_at = levels, now

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            levels, has_failed = self._latest | self._unread, self._has_failed
            self._unread, self._has_failed = {}, False
            if has_failed or self._taken is None or now - self._asked_at > self._box.timeout_ms:
                return None
            self.lagging = frozenset(pin for pin, level in self._wanted.items() if self._taken[pin] != level)
            return levels

    def close(self) -> bool:
        self._closing.set()
        self._thread.join(1.5)
        return self._taken == self._safe

    def _talk(self) -> None:
        is_last = False
        while not is_last:
            is_last, now = self._closing.wait(POLL_S), self._clock()
            with self._lock:
                has_stalled = now - self._wanted_at > self._box.timeout_ms
                levels = self._safe if is_last or has_stalled or self._taken is None else self._wanted
            inputs = self._ask(levels)
            with self._lock:
                if inputs is None:
                    # The lost answer may have told of a train.
                    self._taken, self._wanted, self._has_failed = None, self._safe, True
                    continue
                self._taken, self._asked_at = levels, now
                self._latest = {pin: _LEVELS[each] for pin, each in enumerate(inputs)}
                self._unread = {pin: each | self._unread.get(pin, each) for pin, each in self._latest.items()}

    def _ask(self, levels: Mapping[int, bool]) -> str | None:
        serial, outputs = time.time_ns(), "".join(str(int(levels.get(pin, False))) for pin in range(PINS))
        # A new socket each time, so that no late answer or babble is left in it.
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            sock.settimeout(self._box.timeout_ms / 1000)
            try:
                sock.connect(self._box.where)
                sock.send(f"{serial} {outputs}".encode())
                answer = re.fullmatch(f"{serial} ([01x]{{{PINS}}})", sock.recv(100).decode("latin-1"))
            except OSError:
                return None
        return answer[1] if answer else None
