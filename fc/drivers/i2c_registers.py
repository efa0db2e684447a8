"""The registers of one chip on an I2C bus, through smbus2. Any call may wait for as long as the bus hangs."""

import contextlib
import errno
from collections.abc import Iterator

from smbus2 import SMBus

from fc.drivers.i2c_settings import I2cModule

LONGEST_BLOCK = 32
# Adapters differ in how they say that nothing acknowledged.
_NO_ANSWER = (errno.ENXIO, errno.EREMOTEIO, errno.EIO)
_REMEDIES = {errno.ENOENT: "; switch I2C on", errno.EACCES: "; join the group i2c"}


class ChipError(Exception):
    """The words go on from the chip's name."""


class ChangedError(ChipError):
    def __init__(self) -> None:
        super().__init__("has reset, or something else has written to it")


class Registers:
    def __init__(self, module: I2cModule) -> None:
        self._address, self._path, self._bus = module.chip_address, module.host_device.path, SMBus()

    def read(self, first: int, count: int = 1) -> bytes:
        found = []
        with self._opened():
            for start in range(0, count, LONGEST_BLOCK):
                found += self._bus.read_i2c_block_data(self._address, first + start, min(count - start, LONGEST_BLOCK))
        return bytes(found)

    def write(self, first: int, *values: int) -> None:
        """In one transfer."""
        with self._opened():
            self._bus.write_i2c_block_data(self._address, first, values)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._bus.close()

    @contextlib.contextmanager
    def _opened(self) -> Iterator[None]:
        try:
            if self._bus.fd is None:
                self._bus.open(self._path)
            yield
        except OSError as error:
            why = self._in_words(error)
            # An adapter that is plugged in again is a new file.
            self.close()
            raise ChipError(why) from error

    def _in_words(self, error: OSError) -> str:
        where = f"{self._address:#04x} on {self._path}"
        if self._bus.fd is None:
            return f"cannot open {self._path} ({error.strerror}){_REMEDIES.get(error.errno or 0, '')}"
        if error.errno == errno.EBUSY:
            return f"is not free: a driver of the kernel may have {where}"
        return f"does not answer at {where}" + ("" if error.errno in _NO_ANSWER else f" ({error.strerror})")
