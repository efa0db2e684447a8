"""The PCA9685: sixteen outputs, each steady for a lamp or pulsed for a servo. Names are those of NXP's data sheet.

A servo's channel is written only to throw its points, and then keeps that pulse, even through a restart of the field
controller. A pulse that is switched off may be cut short, and a servo takes a short pulse as an order to move.
"""

import time
from collections.abc import Mapping
from typing import ClassVar

from fc.drivers.i2c_registers import ChangedError, Registers
from fc.drivers.i2c_settings import CHANNELS

MODE1, MODE2, LED0, ALL_LED_OFF_H, PRE_SCALE = 0x00, 0x01, 0x06, 0xFD, 0xFE
AUTO_INCREMENT, SLEEP = 0x20, 0x10  # of MODE1. Its other bits stay clear, so it ignores the All Call address.
INVERTED, TOTEM_POLE = 0x10, 0x04  # of MODE2. Its other bits stay clear, so every output is low while OE is high.
FULL = 0x10
HIGH, LOW = bytes([0, FULL, 0, 0]), bytes([0, 0, 0, FULL])
# A period is 4,096 steps of the 25 MHz oscillator, divided by one more than this: 20 ms.
PRESCALE_50_HZ = 121
STEP_US = (PRESCALE_50_HZ + 1) / 25
WAKING_S = 0.0005
_RUNNING = bytes([AUTO_INCREMENT, TOTEM_POLE, PRESCALE_50_HZ])


class Pca9685:
    POLL_S: ClassVar[float] = 0.05

    def __init__(self, registers: Registers, safe: Mapping[int, bool], pulses_us: Mapping[int, int]) -> None:
        self._registers, self._safe, self._pulses_us = registers, safe, pulses_us
        self._channels = {number % CHANNELS: LOW for number in safe}  # as they were left

    def set_up(self) -> None:
        modes = b"".join(map(self._registers.read, (MODE1, MODE2, PRE_SCALE)))
        if modes != _RUNNING:
            self._start(is_inverted=bool(modes[1] & INVERTED))
        for number, level in self._safe.items():
            self.put(number, level)
        for channel in self._pulses_us.keys() & self._channels.keys():
            self._channels[channel] = self._registers.read(LED0 + 4 * channel, 4)

    def _start(self, is_inverted: bool) -> None:
        write = self._registers.write
        # If it was inverted, what was low is now high. Open-drain outputs cannot light a lamp meanwhile.
        write(MODE2, 0 if is_inverted else TOTEM_POLE)
        # Or an old pulse would come back as it wakes, and with another length.
        write(ALL_LED_OFF_H, FULL)
        # It takes a prescale only while it sleeps.
        write(MODE1, AUTO_INCREMENT | SLEEP)
        write(PRE_SCALE, PRESCALE_50_HZ)
        write(MODE1, AUTO_INCREMENT)
        time.sleep(WAKING_S)
        for channel in self._channels:
            self._write(channel, LOW)
        write(MODE2, TOTEM_POLE)

    def put(self, number: int, level: bool) -> None:
        if number not in self._pulses_us:
            self._write(number, HIGH if level else LOW)
        elif level:
            steps = round(self._pulses_us[number] / STEP_US)
            self._write(number % CHANNELS, bytes(2) + steps.to_bytes(2, "little"))

    def _write(self, channel: int, values: bytes) -> None:
        self._registers.write(LED0 + 4 * channel, *values)
        self._channels[channel] = values

    def sample(self) -> dict[int, frozenset[bool]]:
        found = self._registers.read(MODE1, LED0 + 4 * (max(self._channels) + 1))
        if found[:2] + self._registers.read(PRE_SCALE) != _RUNNING:
            raise ChangedError
        if any(found[LED0 + 4 * channel :][:4] != values for channel, values in self._channels.items()):
            raise ChangedError
        return {}
