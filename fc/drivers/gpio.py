"""GPIO pins, through gpiozero."""

import sys
import warnings
from collections.abc import Mapping
from typing import Any

from gpiozero import Device

LEVELS = {False: frozenset([False]), True: frozenset([True])}


class GpioBank:
    def __init__(self, safe: Mapping[int, bool], active_high: Mapping[int, bool]) -> None:
        with warnings.catch_warnings(action="ignore"):
            Device.ensure_pin_factory()
        # Taken out of gpiozero's hands, which at exit would let every output float.
        self._factory, Device.pin_factory = Device.pin_factory, None
        self._safe, self._levels = safe, dict(safe)
        self._outputs: dict[int, Any] = {number: self._factory.pin(number) for number in safe}
        for number, pin in self._outputs.items():
            if type(pin).__name__ == "LGPIOPin":
                # gpiozero would drive it low first, which for an instant works an active-low output.
                sys.modules["lgpio"].gpio_claim_output(self._factory._handle, number, int(safe[number]))
            else:
                pin.output_with_state(safe[number])
        self._inputs: dict[int, Any] = {number: self._factory.pin(number) for number in active_high}
        for number, pin in self._inputs.items():
            # So that a broken wire reads inactive.
            pin.input_with_pull("down" if active_high[number] else "up")

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        # What is withdrawn goes first, so that two lamps or two drives are never on together.
        for number in sorted(levels, key=lambda number: levels[number] != self._safe[number]):
            if levels[number] != self._levels[number]:
                self._outputs[number].state = self._levels[number] = levels[number]

    def read(self, now: int) -> Mapping[int, frozenset[bool]]:
        return {number: LEVELS[bool(pin.state)] for number, pin in self._inputs.items()}

    def close(self) -> bool:
        self.write(self._safe, 0)
        return True
