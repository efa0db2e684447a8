"""What a scenario needs of a running station, be it live, simulated, or the logic alone."""

from collections.abc import Mapping
from typing import Protocol

from lc.console.orders import Order
from lc.console.view import View
from lc.faults.kinds import Fault
from lc.testbed.rigs.far_ends import FarEnd
from protocol.devices import Device


class Rig(Protocol):
    view: View
    stand_ins: Mapping[str, FarEnd]  # by link

    def give(self, order: Order, now: int) -> None: ...

    def shunt(self, section: str, occupied: bool, now: int) -> None: ...

    def fail(self, device: Device, failed: bool, now: int, lamp: str | None = None) -> None: ...

    def wear(self, device: Device, now: int) -> None:
        """Until it is repaired."""

    def fail_link(self, link: str, failed: bool) -> None: ...

    def blades(self, lever: str) -> str:
        """Where the points really lie, detected or not."""

    def power(self, unit: str, on: bool, now: int) -> None: ...

    def inject(self, fault: Fault, now: int) -> None: ...
