"""A loss of detection is held until two channels have worked on it, however short it was."""

from fc.occupancy import NUMBERS
from protocol.devices import DEVICE_KINDS, Wiring, traits


class HeldLosses:
    def __init__(self, wiring: Wiring) -> None:
        kinds = [kind for kind in DEVICE_KINDS if traits(kind).holds_losses]
        self._watched = [index for index, device in enumerate(wiring.devices) if device.kind in kinds]
        self._before = bytes(len(wiring.devices))
        self._lost: dict[int, tuple[int, int]] = {}  # device → the bits, and the first report without them

    def apply(self, readings: bytes, next_report: int) -> bytes:
        for index in self._watched if readings != self._before else ():
            if fell := self._before[index] & ~readings[index]:
                self._lost[index] = fell | self._lost.get(index, (0, 0))[0], next_report
        self._before = readings
        if not self._lost:
            return readings
        held = bytearray(readings)
        for index, (bits, _) in self._lost.items():
            held[index] &= ~bits
        return bytes(held)

    def seen(self, answered: tuple[int, int], next_report: int) -> None:
        for index, (_, since) in list(self._lost.items()):
            if all((number - since) % NUMBERS < (next_report - since) % NUMBERS for number in answered):
                del self._lost[index]
