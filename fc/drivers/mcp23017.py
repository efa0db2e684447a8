"""The MCP23017: sixteen pins, each an input or an output. Names are those of Microchip's data sheet, DS20001952.

Each register is a pair of bytes, for port A and port B, and is held here as one number with a bit for each pin.
"""

import struct
from collections.abc import Iterable, Mapping
from typing import ClassVar

from fc.drivers.i2c_registers import ChangedError, Registers

IPOL, GPINTEN_B, IOCON, OLAT = 0x02, 0x05, 0x0A, 0x14
# It only makes the two unused interrupt pins open-drain. A chip that has reset, or a bus stuck low, lacks it.
ODR = 0x04
# If A7 or B7 changes as an input, the chip may corrupt the bus. So those must not float.
PINS_7 = 0x8080
_ALL = struct.Struct("<11H")


def _bits(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


def _bytes(*pairs: int) -> bytes:
    return struct.pack(f"<{len(pairs)}H", *pairs)


class Mcp23017:
    POLL_S: ClassVar[float] = 0.02

    def __init__(self, registers: Registers, safe: Mapping[int, bool], active_high: Mapping[int, bool]) -> None:
        self._registers, self._safe, self._inputs, self._latch = registers, safe, list(active_high), 0
        self._directions = 0xFFFF & ~_bits(safe)
        # So that a broken wire reads inactive. It has no pull-downs.
        pulled_up = _bits(number for number, is_high in active_high.items() if not is_high) | PINS_7 & self._directions
        # IPOL, GPINTEN, DEFVAL, INTCON, IOCON and GPPU: any change of an input is captured.
        self._settings = [0, _bits(active_high), 0, 0, ODR << 8 | ODR, pulled_up]

    def set_up(self) -> None:
        # Another program may have chosen the other numbering of the registers. There, this one is IOCON.
        self._registers.write(GPINTEN_B, 0)
        self._registers.write(IOCON, ODR)
        self._latch = int.from_bytes(self._registers.read(OLAT, 2), "little")
        for number, level in self._safe.items():
            if bool(self._latch >> number & 1) != level:
                self.put(number, level)
        # The address rolls over from OLAT to IODIR. In one transfer, no reset can clear the latch between them.
        self._registers.write(OLAT, *_bytes(self._latch, self._directions))
        self._registers.write(IPOL, *_bytes(*self._settings))

    def put(self, number: int, level: bool) -> None:
        self._latch = self._latch & ~(1 << number) | level << number
        port = number // 8
        self._registers.write(OLAT + port, _bytes(self._latch)[port])

    def sample(self) -> dict[int, frozenset[bool]]:
        directions, *settings, flags, captured, levels, latch = _ALL.unpack(self._registers.read(0, _ALL.size))
        if (directions, settings, latch) != (self._directions, self._settings, self._latch):
            raise ChangedError
        found = {}
        for number in self._inputs:
            seen = {bool(levels >> number & 1)}
            # A port flags only the first pin to change, but captures all of its pins at that moment.
            if flags & 0xFF << number // 8 * 8:
                seen.add(bool(captured >> number & 1))
            found[number] = frozenset((False, True) if flags >> number & 1 else seen)
        return found
