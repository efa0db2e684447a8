"""An occupancy is held until the logic has seen it, so that a cycle without agreement loses none."""

from protocol import devices as d
from protocol.devices import Wiring

NUMBERS = 1 << 32


class HeldOccupancy:
    def __init__(self, wiring: Wiring, first_report: int) -> None:
        self._sections = [index for index, device in enumerate(wiring.devices) if device.kind == "section"]
        # Section → the first report that carried what it is held for. At first that is the gap in
        # the watch: anything may have run past, but it is no evidence that something did.
        self._since = dict.fromkeys(self._sections, first_report)
        self._unwatched = dict.fromkeys(self._sections, False)  # → whether it has really been occupied since
        self._occupied: set[int] = set()

    def apply(self, readings: bytes, next_report: int) -> bytes:
        occupied = set()
        for index in self._sections:
            if not readings[index] & d.WATCHED:
                # Its input cannot be read. That is a gap in the watch, like a restart.
                self._unwatched.setdefault(index, index in self._since)
                self._since[index] = next_report
            elif not readings[index] & d.TRACK_CLEAR:
                occupied.add(index)
        for index in occupied - self._occupied:
            if index in self._unwatched:
                self._unwatched[index] = True
            else:
                self._since[index] = next_report
        self._occupied = occupied
        if not self._since:
            return readings
        held = bytearray(readings)
        for index in self._since:
            held[index] = 0 if index in self._unwatched else d.WATCHED
        return bytes(held)

    def seen(self, commands: bytes, answered: tuple[int, int], next_report: int) -> None:
        """`answered` is the report on which each of the two voters worked this cycle out."""
        for index, since in list(self._since.items()):
            sent = (next_report - since) % NUMBERS
            if commands[index] == d.OCCUPANCY_SEEN and all((number - since) % NUMBERS < sent for number in answered):
                del self._since[index]
                if self._unwatched.pop(index, False):
                    self._since[index] = next_report
