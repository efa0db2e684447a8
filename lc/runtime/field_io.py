"""Taking a field controller's banks of wires, and leaving them safe."""

import contextlib
import errno
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

from fc.drivers.banks import how_to_install
from fc.drivers.lines import Bank
from fc.drivers.wired_driver import IoPlan
from lc.files.problems import InputError, Problem
from lc.site.addresses import UnitAddresses
from protocol.udp import bound_socket, now_ms


@contextlib.contextmanager
def open_banks(io: IoPlan, file: str) -> Iterator[dict[str, Bank]]:
    """Each that can be is opened and left safe, whatever is wrong with another."""
    banks, problems = {}, []
    # The host's own pins come first: taking them changes the working folder for a moment.
    for name, settings in sorted(io.banks.items(), key=lambda item: item[1].address is not None):
        try:
            banks[name] = io.open(name, now_ms)
        except ModuleNotFoundError as error:
            problems.append(Problem(file, None, f"{error.name} is not installed", how_to_install(settings.extra)))
        except Exception as error:
            # Each library, and each of gpiozero's back ends, has errors of its own.
            problems.append(Problem(file, None, f"cannot take {settings.title} ({error})", settings.remedy))
    try:
        if not problems:
            yield banks
    finally:
        for name in close_banks(banks):
            cause = f"{io.banks[name].title} has not confirmed its safe levels"
            problems.append(Problem(file, None, cause, "Its outputs may still be on. Cut their supply."))
    if problems:
        raise InputError(*problems)


def close_banks(banks: Mapping[str, Bank]) -> list[str]:
    """All at once, so that a dead module keeps no other waiting. Returns those that are not known to be safe."""
    with ThreadPoolExecutor(max(len(banks), 1)) as pool:
        closing = {name: pool.submit(bank.close) for name, bank in banks.items()}
    return [name for name, each in closing.items() if not each.result()]


@contextlib.contextmanager
def while_stopped(addresses: UnitAddresses, must_be_sure: bool = True) -> Iterator[None]:
    """Holds a field controller's port, so that it cannot start meanwhile. That works only on its own host."""
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(bound_socket(addresses.own[0]))
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError(Problem(addresses.file, None, "the field controller is running", "Stop it.")) from None
            if must_be_sure:
                cause = f"cannot tell from here whether the field controller is running ({error.strerror})"
                raise InputError(Problem(addresses.file, None, cause, "Run this on its own host.")) from None
        yield


def make_safe(io: IoPlan | None, addresses: UnitAddresses) -> None:
    """Even when the host has lost its address."""
    with (
        while_stopped(addresses, must_be_sure=False),
        open_banks(io, addresses.file) if io else contextlib.nullcontext(),
    ):
        pass
