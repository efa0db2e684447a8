"""What runs in a field controller's process. It loads none of the logic, and not even the station file."""

import contextlib
import errno
import json
import os
import pickle
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from fc.controller import FieldController
from fc.drivers.base import Driver
from fc.drivers.emulated import EmulatedDriver, Model
from fc.drivers.lines import GPIO, Bank
from fc.drivers.mixed import Io, MixedDriver, open_bank
from lc.channel.retained import FileStore
from lc.faults.process_faults import ProcessFaults
from lc.files.problems import InputError, Problem
from lc.runtime.serve import runner_for, serve
from lc.site.addresses import UnitAddresses
from protocol.devices import Device, Wiring
from protocol.port import Identity
from protocol.telegram import Mode
from protocol.udp import bound_socket, now_ms

PLAN = "KUBUN_FIELD_PLAN"
SETTLE_MS = 100


@dataclass(frozen=True)
class FieldPlan:
    """All that one field controller needs to know."""

    identity: Identity
    wiring: Wiring
    model: Model
    cycle_ms: int
    place: UnitAddresses
    state: Path
    is_testbed: bool
    io: Io | None


def start_afresh(plan: FieldPlan) -> NoReturn:
    """Reading a large station takes memory that is never given back, so the same command starts again without it."""
    file = os.memfd_create("plan", 0)
    os.write(file, pickle.dumps(plan))
    os.execve(sys.executable, sys.orig_argv, {**os.environ, PLAN: str(file)})


def run_handed_plan() -> None:
    with open(int(os.environ.pop(PLAN)), "rb") as file:
        file.seek(0)
        plan: FieldPlan = pickle.load(file)
    run_field(plan)


@contextlib.contextmanager
def banks_of(io: Io | None, file: str) -> Iterator[dict[str, Bank]]:
    """Each that can be is opened and left safe, whatever is wrong with another."""
    banks, problems = {}, []
    for name in (io := io or Io({})).banks:
        try:
            banks[name] = open_bank(io, name, now_ms)
        except ModuleNotFoundError as error:
            remedy = f"Install Kubun with [{'gpio' if name == GPIO else 'modbus'}]."
            problems.append(Problem(file, None, f"{error.name} is not installed", remedy))
        except Exception as error:
            # Each of gpiozero's back ends has errors of its own.
            remedy = "Check the pin numbers, that no other program has them, and that this user is in the group gpio."
            problems.append(Problem(file, None, f"cannot take the GPIO pins ({error})", remedy))
    try:
        if not problems:
            yield banks
    finally:
        # Pins first: they cannot keep the others waiting.
        for name in (name for name in sorted(banks) if not banks[name].close()):
            cause = f"module '{name}' has not confirmed its safe levels"
            problems.append(Problem(file, None, cause, "Its outputs may still be on. Cut their supply."))
    if problems:
        raise InputError(*problems)


def make_safe(io: Io | None, place: UnitAddresses) -> None:
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(bound_socket(place.own[0]))
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError(Problem(place.file, None, "the field controller is running", "Stop it.")) from None
        held.enter_context(banks_of(io, place.file))


def _emulation(plan: FieldPlan) -> EmulatedDriver:
    # Real points stay where they are when their controller restarts, so emulated ones must too.
    store = FileStore(plan.state / f"emulated-points-{plan.wiring.id}.json")

    def remember(device: Device, state: str, now: int) -> None:
        if device.kind == "points" and state == "moving" and not (plan.io and device in plan.io.devices):
            lying = [each.name for each, machine in driver.devices.items() if machine.target == "reverse"]
            with contextlib.suppress(OSError):
                store.write(json.dumps({"format": 1, "reverse": lying}).encode(), sync=False)

    driver = EmulatedDriver(plan.wiring.devices, plan.model, remember)
    with contextlib.suppress(ValueError, KeyError, TypeError):
        driver.lay_reverse(json.loads(store.read() or b"")["reverse"], now_ms())
    return driver


def run_field(plan: FieldPlan) -> None:
    faults, emulated = ProcessFaults(), _emulation(plan)
    # Someone may be working on the devices, so a restart must not put them back in service.
    mode_store = FileStore(plan.state / f"mode-{plan.wiring.id}.json")

    class Controller(FieldController):
        def obey(self, request: dict[str, Any], now: int) -> None:
            if plan.is_testbed:
                faults.take(request)
            before = self.port.mode
            super().obey(request, now)
            if self.port.mode is not before:
                with contextlib.suppress(OSError):
                    mode_store.write(json.dumps({"format": 1, "mode": self.port.mode.name.lower()}).encode())

    def restart_if_asked() -> None:
        # Only once the devices have reached their safe state.
        if controller.resetting and emulated.deadline > now_ms() + SETTLE_MS:
            faults.restart()

    controller = Controller(plan.identity, plan.wiring, emulated, plan.cycle_ms, now_ms())
    controller.port.mode = _mode_in(mode_store.read())
    # The port first: a second copy of a running controller must not touch its wires.
    runner = runner_for(plan.place, controller, restart_if_asked)
    with contextlib.ExitStack() as safe:
        banks = safe.enter_context(banks_of(plan.io, plan.place.file))
        faults.before_restart = lambda: [banks[name].close() for name in sorted(banks)]
        driver: Driver = MixedDriver(emulated, plan.io, banks, now_ms()) if plan.io else emulated
        controller.driver = driver
        serve(runner)


def _mode_in(data: bytes | None) -> Mode:
    try:
        return Mode.SERVICE if data is None else Mode[json.loads(data)["mode"].upper()]
    except (ValueError, KeyError, TypeError, AttributeError):
        return Mode.MAINTENANCE
