"""Several drivers as the one that a field controller asks for. Each device belongs to just one of them."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from fc.drivers.base import DeviceDriver
from protocol.devices import Device
from protocol.layout import MalformedError
from protocol.status import CONDITIONS, Condition, DevicesStatus, Request

_Value = TypeVar("_Value")


class CombinedDriver:
    def __init__(self, devices: Iterable[Device], drivers: Sequence[DeviceDriver]) -> None:
        """A device that two drivers list belongs to the first. One that none lists is an error."""
        self._drivers = drivers
        places = {device: place for place, device in enumerate(devices)}
        self._places = [[places[device] for device in driver.devices] for driver in drivers]
        owners: dict[Device, tuple[int, int]] = {}  # its driver, and its place there
        for number, driver in enumerate(drivers):
            for index, device in enumerate(driver.devices):
                owners.setdefault(device, (number, index))
        if left_out := [" ".join(device) for device in places if device not in owners]:
            raise ValueError(f"no driver works {', '.join(left_out)}")
        self._owners = [owners[device] for device in places]
        self._devices = {str(place): (device, drivers[owners[device][0]]) for device, place in places.items()}
        self._note_deadline()

    def _note_deadline(self) -> None:
        self.deadline = min((driver.deadline for driver in self._drivers), default=0)

    def drive(self, commands: bytes, now: int) -> None:
        for driver, places in zip(self._drivers, self._places, strict=True):
            driver.drive(bytes(commands[place] for place in places), now)
        self._note_deadline()

    def _gathered(self, from_each: Sequence[Sequence[_Value]]) -> list[_Value]:
        return [from_each[number][index] for number, index in self._owners]

    def sense(self, now: int) -> bytes:
        return bytes(self._gathered([driver.sense(now) for driver in self._drivers]))

    def milliamps(self, now: int) -> list[int | None]:
        return self._gathered([driver.milliamps(now) for driver in self._drivers])

    def details(self) -> DevicesStatus:
        found = {place: (device, driver.status(device)) for place, (device, driver) in self._devices.items()}

        def those(condition: Condition) -> list[str]:
            return [place for place, (_, status) in found.items() if condition in status.conditions]

        details = DevicesStatus(
            shunted=those("shunted"),
            failed=those("failed"),
            worn=those("worn"),
            R=those("R"),
            Y=those("Y"),
            G=those("G"),
            states=[status.state for _, status in found.values()],
            blades={
                each.name: status.blades or status.state for each, status in found.values() if each.kind == "points"
            },
        )
        if any(driver.is_real for driver in self._drivers):
            details["wired"] = [place for place, (_, driver) in self._devices.items() if driver.is_real]
            details["io_troubles"] = [words for driver in self._drivers for words in driver.troubles()]
        return details

    def obey(self, request: Request, now: int) -> None:
        for condition in CONDITIONS:
            changes = request.get(condition, {})
            if not isinstance(changes, dict) or not changes.keys() <= self._devices.keys():
                raise MalformedError(f"'{condition}' names no device")
            for place, on in changes.items():
                device, driver = self._devices[place]
                driver.put_in(device, condition, bool(on), now)
