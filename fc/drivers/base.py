"""The two interfaces of this folder. Commands and readings are one byte a device, and no call may wait."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from protocol.devices import Device
from protocol.status import Condition, DevicesStatus, Request


class DeviceStatus(NamedTuple):
    state: str  # as in the trace
    conditions: Collection[Condition] = ()
    blades: str | None = None  # where points really lie, if that is not what they report


class DeviceDriver(Protocol):
    """One way of working some of a controller's devices: by emulation, over wires, or however else."""

    @property
    def devices(self) -> Collection[Device]:
        """Those that it works, in the order of its bytes."""

    @property
    def deadline(self) -> int:
        """When `drive` must next be called."""

    @property
    def is_real(self) -> bool: ...

    def drive(self, commands: bytes, now: int) -> None:
        """Hold these outputs. All zeros is the restrictive state."""

    def sense(self, now: int) -> bytes:
        """A section that has been occupied at any time since the last call reads occupied."""

    def milliamps(self, now: int) -> list[int | None]:
        """The current that each device draws, where it is measured."""

    def status(self, device: Device) -> DeviceStatus: ...

    def put_in(self, device: Device, condition: Condition, on: bool, now: int) -> None:
        """A console's request. It is ignored if the device cannot be told to do that."""

    def troubles(self) -> Sequence[str]:
        """Each becomes an alarm."""


class Driver(Protocol):
    """What a field controller is given: all of its devices, in the order of its wiring."""

    deadline: int

    def drive(self, commands: bytes, now: int) -> None: ...

    def sense(self, now: int) -> bytes: ...

    def milliamps(self, now: int) -> list[int | None]: ...

    def details(self) -> DevicesStatus:
        """What a console is told about the devices."""

    def obey(self, request: Request, now: int) -> None:
        """The conditions that a console asks for."""
