"""The promises that every kind of module keeps, as tests for pytest. docs/own-driver.md shows how to run them.

They work a signal H and a section T through the real driver, and look only at the far end: the device, or its stand-in.
"""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Protocol

import pytest

from fc.drivers.wired_driver import POLL_MS, WiredDriver
from lc.runtime.field_io import close_banks
from lc.site.network import load_network
from lc.station.loader import load_station
from lc.station.wiring import wire
from protocol import devices as d
from protocol.udp import now_ms

__all__ = ["Conformance", "Controller", "Rig"]

PATIENCE_S = 30.0
_STATION = """format: 1
station: Halt
line_speed: 60
ends: {west: line, east: line}
tracks:
  - {from: west, to: a, length: 900, section: W}
  - {from: a, to: east, length: 900, section: T}
signals:
  H: {kind: home, at: a, into: T}
"""
_WAITING = {
    "connect",
    "ioctl",
    "join",
    "poll",
    "read",
    "readline",
    "recv",
    "recv_into",
    "select",
    "sendall",
    "sleep",
    "wait",
}
_COMMANDS = {aspect: command for command, aspect in d.ASPECTS.items()}


class Rig(Protocol):
    """A module with the lamps R, Y and G of signal H, and the input `clear` of section T. It starts with T clear."""

    io: str  # the `io` of a field controller, as YAML. A kind with no inputs leaves T out.
    goes_safe_alone: bool  # its bank has a thread, and so sets the safe levels if the field controller stalls

    def lit(self) -> set[str]:
        """The lamps that are on, at the device."""

    def leave_green(self) -> None:
        """As a field controller that was killed would have."""

    def occupy(self, is_occupied: bool) -> None: ...

    def pass_briefly(self) -> None:
        """The shortest occupancy that the kind promises to see. It returns when T is clear again."""

    def faults(self) -> dict[str, Callable[[], contextlib.AbstractContextManager[object]]]:
        """By name, each way to fail for a while, such as `unplugged`, `hung` and `babbling`."""


class Controller:
    """The driver of a field controller, turned by the test."""

    def __init__(self, folder: Path, io: str, station: str = _STATION) -> None:
        (folder / "station.yaml").write_text(station)
        others = [*"ABC", *(each.name for each in wire(load_station(folder / "station.yaml"))[1:])]
        units = "".join(f"  {name}: {{address: 127.0.0.1:{port}}}\n" for port, name in enumerate(others, 7201))
        own = "  FC1:\n    address: 127.0.0.1:7111\n    io:\n" + "".join(f"      {x}\n" for x in io.splitlines())
        (folder / "network.yaml").write_text(f"format: 1\nstation: station.yaml\nunits:\n{units}{own}")
        self.plan = load_network(folder / "network.yaml").io["FC1"]
        self.banks = {name: self.plan.open(name, now_ms) for name in self.plan.banks}
        self.driver = WiredDriver(self.plan, self.banks, now_ms())
        self.commands = {device.name: 0 for device in self.plan.devices}
        self.readings: dict[str, int] = {}
        self._unsafe: list[str] | None = None

    def show(self, aspect: str, signal: str = "H") -> None:
        self.commands[signal] = _COMMANDS[aspect] * (aspect != "R")

    def work(self) -> None:
        self.driver.drive(bytes(self.commands.values()), now_ms())
        self.readings = dict(zip(self.commands, self.driver.sense(now_ms()), strict=True))

    def turn(self) -> None:
        self.work()
        time.sleep(POLL_MS / 1000)

    def until(self, holds: Callable[[], object], turning: bool = True) -> None:
        end = time.monotonic() + PATIENCE_S
        while True:
            self.turn() if turning else time.sleep(POLL_MS / 1000)
            if holds():
                return
            assert time.monotonic() < end, f"it never came about: {self.readings}, {self.driver.troubles()}"

    def is_clear(self, section: str = "T") -> bool:
        return bool(self.readings.get(section, d.TRACK_CLEAR) & d.TRACK_CLEAR)

    def close(self) -> bool:
        """Whether every module has confirmed its safe levels."""
        if self._unsafe is None:
            self._unsafe = close_banks(self.banks)
        return not self._unsafe


class Conformance:
    """Subclass it as `Test…`, with a fixture `rig` that gives a `Rig`."""

    @pytest.fixture
    def controller(self, rig: Rig, tmp_path: Path) -> Iterator[Controller]:
        rig.leave_green()
        with contextlib.closing(Controller(tmp_path, rig.io)) as controller:
            yield controller

    @staticmethod
    def _clear_the_signal(rig: Rig, controller: Controller) -> None:
        controller.show("G")
        controller.until(lambda: rig.lit() == {"G"} and controller.is_clear() and not controller.driver.troubles())

    def test_it_starts_at_its_safe_levels(self, rig: Rig, controller: Controller) -> None:
        controller.until(lambda: rig.lit() == {"R"}, turning=False)

    def test_it_goes_safe_without_a_vote(self, rig: Rig, controller: Controller) -> None:
        self._clear_the_signal(rig, controller)
        controller.show("R")
        controller.until(lambda: rig.lit() == {"R"} and controller.readings["H"] & d.SHOWS_NO_PROCEED)

    def test_it_goes_safe_at_exit(self, rig: Rig, controller: Controller) -> None:
        self._clear_the_signal(rig, controller)
        assert controller.close()
        controller.until(lambda: rig.lit() == {"R"}, turning=False)

    def test_it_goes_safe_if_its_field_controller_stalls(self, rig: Rig, controller: Controller) -> None:
        if not rig.goes_safe_alone:
            pytest.skip("only a heartbeat relay can do that for this kind")
        self._clear_the_signal(rig, controller)
        controller.until(lambda: rig.lit() == {"R"}, turning=False)

    def test_it_misses_no_train(self, rig: Rig, controller: Controller) -> None:
        if "T" not in controller.commands:
            pytest.skip("this kind has no inputs")
        controller.until(controller.is_clear)
        rig.occupy(True)
        controller.until(lambda: controller.readings["T"] == d.WATCHED)
        rig.occupy(False)
        controller.until(controller.is_clear)
        rig.pass_briefly()
        controller.until(lambda: not controller.is_clear())
        controller.until(controller.is_clear)

    def test_a_fault_restricts_holds_nothing_up_and_passes_by_itself(self, rig: Rig, controller: Controller) -> None:
        if not (faults := rig.faults()):
            pytest.skip("this kind cannot be seen to fail")
        for name, fault in faults.items():
            self._clear_the_signal(rig, controller)
            with fault():
                controller.until(lambda: not any(controller.readings.values()) and controller.driver.troubles())
                for _ in range(30):
                    assert not _waits_in(controller.work), f"{name}: it holds up the cycle"
                    controller.turn()
                    assert not controller.readings.get("T"), f"{name}: T is watched"
                controller.show("R")
                controller.turn()
            controller.until(lambda: rig.lit() == {"R"} and controller.is_clear())


def _waits_in(work: Callable[[], None]) -> set[str]:
    """The calls that it makes which can wait for the outside world."""
    called: set[str] = set()

    def note(frame: FrameType, event: str, builtin: object) -> None:
        if event == "c_call":
            # Joining text is no waiting.
            called.update({getattr(builtin, "__name__", "")} - {"join"})
        elif event == "call" and frame.f_globals["__name__"] == "threading":
            called.add(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return called & _WAITING
