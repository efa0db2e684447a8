"""One unit as one process."""

import asyncio
import contextlib
import os
import signal
import sys
from collections.abc import Awaitable, Callable

from lc.files.problems import InputError, Problem
from lc.site.network import Network
from protocol.port import EMULATOR, Unit
from protocol.udp import Runner

# Set for a unit that a launcher started: it ends when its standard input does, so none is ever left behind.
TIED = "KUBUN_TIED_TO_PARENT"


def runner_for(network: Network, unit: Unit, after_poll: Callable[[], None] = lambda: None) -> Runner:
    own = unit.port.identity.id
    via = network.addresses.get(EMULATOR) if own != EMULATOR else None
    peers = {peer: via or network.addresses[peer] for peer in network.ids.values()}
    try:
        return Runner(unit, network.addresses[own], peers, after_poll)
    except OSError as error:
        where = " and ".join(f"{host}:{port}" for host, port in network.addresses[own])
        remedy = "Is the unit already running? Is this the host with that address?"
        raise InputError(
            Problem(str(network.file), None, f"cannot listen on {where} ({error.strerror})", remedy)
        ) from None


def serve(runner: Runner) -> None:
    serve_until_stopped(runner.run)


def serve_until_stopped(work: Callable[[], Awaitable[None]]) -> None:
    async def until_told_to_stop() -> None:
        loop = asyncio.get_running_loop()
        task = asyncio.ensure_future(work())
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, task.cancel)
        if os.environ.get(TIED):
            loop.add_reader(sys.stdin, lambda: loop.remove_reader(sys.stdin) and task.cancel())
        with contextlib.suppress(asyncio.CancelledError):
            await task

    asyncio.run(until_told_to_stop())
