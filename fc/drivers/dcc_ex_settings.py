"""Where a DCC-EX command station is, and how its sensors, outputs and turnouts are numbered as wires.

A sensor or an output has its own id as its number, and its level is that of its pin. The others come after those.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar

from fc.drivers.banks import HostDevice
from fc.drivers.lines import Bank

LAST_ID = 32767
TRACK_POWER = LAST_ID + 1  # low cuts the power; high only leaves it alone
_FIRST_DRIVE = TRACK_POWER + 1
POSITIONS = ("closed", "thrown")  # by the firmware's number for each
USUAL_BAUD = 115_200


def drive_number(turnout: int, position: int) -> int:
    return _FIRST_DRIVE + 2 * turnout + position


def turnout_of(drive: int) -> tuple[int, int]:
    """And the position that this wire drives it to."""
    return divmod(drive - _FIRST_DRIVE, 2)


@dataclass(frozen=True)
class DccExModule:
    package: ClassVar[str] = "serial"
    extra: ClassVar[str] = "dcc-ex"
    remedy: ClassVar[str] = "Check its port or address."
    name: str
    address: tuple[str, int] | None  # or else it is on `port`
    port: str
    baud: int
    timeout_ms: int
    stall_ms: int  # with no word from the field controller for so long, the outputs go safe
    needs_power: bool  # its detectors and turnouts cannot be trusted while the track is dead
    must_start_safe: frozenset[int]  # outputs that are permissive at their other level

    @property
    def title(self) -> str:
        return f"DCC-EX command station {self.name}"

    @property
    def host_device(self) -> HostDevice | None:
        drivers = ("ttyACM", "ttyAMA", "ttyS", "ttyUSB")
        return None if self.address else HostDevice(self.port, f"serial port {self.port}", "dialout", drivers)

    def place(self, number: int, is_output: bool) -> tuple[str, str]:
        if number <= LAST_ID:
            return f"{'output' if is_output else 'sensor'} {number}", ""
        if number == TRACK_POWER:
            return "all tracks", "not cut"
        turnout, position = turnout_of(number)
        return f"turnout {turnout}", POSITIONS[position]

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.dcc_ex import DccExBank

        return DccExBank(self, safe, active_high.keys(), clock)
