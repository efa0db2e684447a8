"""Where a Modbus RTU module is, and how long its requests take on the line."""

from collections.abc import Sequence
from typing import NamedTuple

from fc.drivers.modbus_addresses import BITS, addresses_of, table_of


class SerialLine(NamedTuple):
    """The defaults are those of the Modbus serial line specification."""

    port: str
    baud: int = 19200
    parity: str = "even"
    stop_bits: int = 1

    @property
    def byte_s(self) -> float:
        return (1 + 8 + (self.parity != "none") + self.stop_bits) / self.baud

    @property
    def silence_s(self) -> float:
        """That parts two frames. The specification counts 11 bits to a byte, and fixes it above 19,200 baud."""
        return max(3.5 * max(self.byte_s, 11 / self.baud), 0.00175)

    def exchange_s(self, numbers: Sequence[int], is_write: bool) -> float:
        """A request for those wires and its answer, if the module needs no time to think."""
        count = len(addresses_of(numbers))
        data = (count + 7) // 8 if table_of(numbers[0]) == BITS else 2 * count
        return ((9 + 8 if is_write else 8 + 5) + data) * self.byte_s + 2 * self.silence_s


class SerialModule(NamedTuple):
    line: SerialLine
    unit: int
    timeout_ms: int  # with no word from the field controller for so long, its outputs go safe
    oldest_ms: int  # that a reading of its inputs may be
    reply_ms: int  # for one answer, beyond the time that the bytes take
