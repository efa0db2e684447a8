"""What a field controller asks of whatever works its devices."""

from typing import Any, Protocol


class Driver(Protocol):
    """Commands and readings are one byte a device, in the order of the wiring."""

    deadline: int

    def drive(self, commands: bytes, now: int) -> None:
        """Hold these outputs. All zeros is the restrictive state."""

    def sense(self, now: int) -> bytes:
        """A section that has been occupied at any time since the last call reads occupied."""

    def details(self) -> dict[str, Any]:
        """What a console is told about the devices."""

    def milliamps(self, now: int) -> list[int | None]:
        """The current that each device draws, where it is measured."""

    def obey(self, request: dict[str, Any], now: int) -> None:
        """A console's request, for what only an emulation can do."""
