"""GPIO pins, through gpiozero."""

import contextlib
import sys
import tempfile
import warnings
from collections.abc import Mapping
from typing import Any

from gpiozero import BadPinFactory, Device, PinFactoryFallback

LEVELS = {False: frozenset([False]), True: frozenset([True])}


def _load_back_end() -> None:
    with contextlib.ExitStack() as stack, warnings.catch_warnings(record=True, action="always") as passed_over:
        # As it is imported, lgpio makes a pipe in the working folder, and fails if it may not write there.
        with contextlib.suppress(OSError):
            stack.enter_context(contextlib.chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        try:
            Device.ensure_pin_factory()
        except BadPinFactory as error:
            # gpiozero tells only in a warning why each back end failed.
            whys = [str(each.message) for each in passed_over or () if each.category is PinFactoryFallback]
            raise OSError(whys[0].removeprefix("Falling back from ") if whys else error) from None


class GpioBank:
    def __init__(self, safe: Mapping[int, bool], active_high: Mapping[int, bool]) -> None:
        _load_back_end()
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
