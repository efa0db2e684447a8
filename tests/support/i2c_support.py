"""An I2C bus with models of chips on it, in place of the kernel: smbus2 runs unchanged down to its `ioctl`.

The models follow the data sheets byte by byte, and share nothing with the drivers.
"""

import contextlib
import errno
import os
import threading
from types import SimpleNamespace

import pytest

I2C_SLAVE, I2C_FUNCS, I2C_SMBUS, I2C_BLOCK_DATA = 0x0703, 0x0705, 0x0720, 8


def _error(number):
    return OSError(number, os.strerror(number))


class Bus:
    """/dev/i2c-1, while it is entered."""

    def __init__(self, *chips):
        self.chips, self.exists, self.stuck_low = list(chips), True, False
        self.lock = threading.RLock()  # held for a transfer, as the kernel does
        self.watch = lambda: None  # called whenever a pin may have changed
        self.before = lambda address, written, count: None  # called ahead of each transfer
        self._addresses, self._patch = {}, pytest.MonkeyPatch()

    def __enter__(self):
        self._patch.setattr("smbus2.smbus2.ioctl", self._ioctl)
        self._patch.setattr("smbus2.smbus2.os", SimpleNamespace(open=self._open, close=os.close, O_RDWR=os.O_RDWR))
        return self

    def __exit__(self, *_):
        self._patch.undo()

    def _open(self, path, flags):
        if path != "/dev/i2c-1" or not self.exists:
            raise _error(errno.ENOENT)
        return os.open(os.devnull, flags)

    def _ioctl(self, file, request, argument):
        if request == I2C_SLAVE:
            self._addresses[file] = argument
        elif request != I2C_FUNCS:
            assert (request, argument.size) == (I2C_SMBUS, I2C_BLOCK_DATA)
            block, address = argument.data.contents.block, self._addresses[file]
            if argument.read_write:
                block[1 : block[0] + 1] = self.transfer(address, [argument.command], block[0])
            else:
                self.transfer(address, [argument.command, *block[1 : block[0] + 1]])

    def transfer(self, address, written, count=0):
        """START, the bytes written, a repeated START and `count` bytes read, STOP."""
        with self.lock:
            self.before(address, written, count)
            if self.stuck_low:
                return [0] * count
            chips = [each for each in self.chips if each.answers_to(address)]
            if not chips:
                raise _error(errno.EREMOTEIO)
            for chip in chips:
                chip.pointer = written[0]
                for value in written[1:]:
                    chip.write(value)
                    self.watch()
            found = [chips[0].read() for _ in range(count)]
            for chip in chips:
                chip.stop()
            self.watch()
            return found

    @contextlib.contextmanager
    def unplugged(self, chip):
        """Its supply too."""
        with self.lock:
            self.chips.remove(chip)
            chip.reset()
        yield
        self.chips.append(chip)

    @contextlib.contextmanager
    def hung(self):
        with self.lock:
            yield

    @contextlib.contextmanager
    def babbling(self):
        self.stuck_low = True
        yield
        self.stuck_low = False

    def faults(self, chip):
        return {"unplugged": lambda: self.unplugged(chip), "hung": self.hung, "babbling": self.babbling}


class Mcp23017Model:
    NAMES = ("IODIR", "IPOL", "GPINTEN", "DEFVAL", "INTCON", "IOCON", "GPPU", "INTF", "INTCAP", "GPIO", "OLAT")
    BANK, SEQOP = 0x80, 0x20

    def __init__(self, address=0x20):
        self.address, self.outside = address, {}  # the level to which each pin is wired, if it is
        self.reset()

    def reset(self):
        self.ports = [dict.fromkeys(self.NAMES, 0) | {"IODIR": 0xFF} for _ in "AB"]
        self.pointer, self._before = 0, [self._levels(0), self._levels(1)]

    def answers_to(self, address):
        return address == self.address

    def driven(self, pin):
        """None while it is an input."""
        port, bit = self.ports[pin // 8], 1 << pin % 8
        return None if port["IODIR"] & bit else bool(port["OLAT"] & bit)

    def wire(self, levels):
        """Of pins, all at one moment. None is an open contact, or a broken wire."""
        self.outside |= levels
        self._compare()

    def _level(self, pin):
        # A pin that floats is taken as low, which is the worse for an input that is active low.
        pulled_up = bool(self.ports[pin // 8]["GPPU"] >> pin % 8 & 1)
        return next(each for each in (self.driven(pin), self.outside.get(pin), pulled_up) if each is not None)

    def _levels(self, side):
        return sum(self._level(8 * side + bit) << bit for bit in range(8))

    def _compare(self):
        for side, port in enumerate(self.ports):
            levels = self._levels(side)
            expected = port["DEFVAL"] & port["INTCON"] | self._before[side] & ~port["INTCON"]
            causes = (levels ^ expected) & port["GPINTEN"] & port["IODIR"]
            if causes and not port["INTF"]:
                # Only one pin is flagged, as Linux's pinctrl-mcp23s08 notes.
                port["INTF"], port["INTCAP"] = causes & -causes, levels ^ port["IPOL"] & port["IODIR"]
            self._before[side] = levels

    def _next(self):
        """The port and the register at the pointer, which then moves on."""
        at, iocon = self.pointer, self.ports[0]["IOCON"]
        side, index = divmod(at, 16) if iocon & self.BANK else (at % 2, at // 2)
        if iocon & self.SEQOP:
            self.pointer = at if iocon & self.BANK else at ^ 1
        else:
            self.pointer = 0 if (side, index) == (1, 10) else at + 1
        return side % 2, self.NAMES[index] if index < len(self.NAMES) and side < 2 else ""

    def write(self, value):
        side, name = self._next()
        if name == "IOCON":
            self.ports[0][name] = self.ports[1][name] = value & 0xFE
        elif name not in ("INTF", "INTCAP", ""):
            self.ports[side]["OLAT" if name == "GPIO" else name] = value
        self._compare()

    def read(self):
        side, name = self._next()
        port = self.ports[side]
        value = self._levels(side) ^ port["IPOL"] & port["IODIR"] if name == "GPIO" else port.get(name, 0)
        if name in ("GPIO", "INTCAP"):
            port["INTF"] = 0
            self._compare()
        return value

    def stop(self):
        pass


class Pca9685Model:
    RESTART, EXTCLK, AI, SLEEP, ALLCALL = 0x80, 0x40, 0x20, 0x10, 0x01
    INVRT, OUTDRV, FULL = 0x10, 0x04, 0x1000

    def __init__(self, address=0x40):
        self.address, self.oe_high = address, False
        self.reset()

    def reset(self):
        self.registers = dict(enumerate([0x11, 0x04, 0xE2, 0xE4, 0xE8, 0xE0, *[0, 0, 0, 0x10] * 16])) | {0xFE: 0x1E}
        self.pointer, self._loaded = 0, False
        self._counts = [(0, self.FULL)] * 16  # what the outputs follow

    def answers_to(self, address):
        return address == self.address or (self.registers[0] & self.ALLCALL and address == self.registers[5] >> 1)

    def driven(self, channel):
        """True or False if it is steady, None if it floats, or else the length of its pulse in microseconds."""
        (on, off), mode1, mode2 = self._counts[channel], self.registers[0], self.registers[1]
        if self.oe_high:
            return False if not mode2 & 3 else True if mode2 & 7 == 5 else None
        if off & self.FULL or mode1 & (self.SLEEP | self.RESTART):
            steps = 0
        else:
            steps = 4096 if on & self.FULL else (off - on) % 4096
        steps = 4096 - steps if mode2 & self.INVRT else steps
        if steps and not mode2 & self.OUTDRV:
            return None
        return bool(steps) if steps in (0, 4096) else round(steps * (self.registers[0xFE] + 1) / 25)

    def _next(self):
        at = self.pointer
        if at not in self.registers and at not in range(0xFA, 0xFE):
            raise _error(errno.EREMOTEIO)
        if self.registers[0] & self.AI:
            self.pointer = 0 if at in (0x45, 0xFE) else at + 1
        return at

    def write(self, value):
        at, mode1 = self.pointer, self.registers[0]
        if at == 0:
            was_running = not mode1 & self.SLEEP and any(not off & self.FULL for _, off in self._counts)
            restart = mode1 & ~value & self.RESTART | self.RESTART * bool(value & self.SLEEP and was_running)
            self.registers[0] = value & ~self.RESTART | restart | mode1 & self.EXTCLK
        elif at == 0xFE:
            self.registers[at] = max(value, 3) if mode1 & self.SLEEP else self.registers[at]
        elif at < 6:
            self.registers[at] = value
        elif at <= 0x45 or at >= 0xFA:
            for each in [at] if at <= 0x45 else range(at - 0xFA + 6, 0x46, 4):
                self.registers[each] = value & 0x1F if each % 2 else value
            self._loaded = True
        self._next()

    def read(self):
        return self.registers.get(self._next(), 0)

    def stop(self):
        if self._loaded:
            words = [self.registers[at] | self.registers[at + 1] << 8 for at in range(6, 0x46, 2)]
            self._counts, self._loaded = list(zip(words[::2], words[1::2], strict=True)), False
            self.registers[0] &= ~self.RESTART
