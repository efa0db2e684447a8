"""One unit as one process."""

import asyncio
import contextlib
import os
import signal
import sys
from collections.abc import Awaitable, Callable

from lc.files.problems import InputError, Problem
from lc.runtime.supervision import Supervision
from lc.site.addresses import UnitAddresses
from protocol.port import Unit
from protocol.udp import Runner

# Set for a unit that a launcher started: it ends when its standard input does, so none is ever left behind.
TIED = "KUBUN_TIED_TO_PARENT"


def runner_for(
    addresses: UnitAddresses, unit: Unit, after_poll: Callable[[], None] = lambda: None, fingerprint: bytes = b""
) -> Runner:
    def polled() -> None:
        supervision.tend()
        after_poll()

    try:
        runner = Runner(unit, addresses.own, addresses.peers, polled)
    except OSError as error:
        where = " and ".join(f"{host}:{port}" for host, port in addresses.own)
        remedy = "Is the unit already running? Is this the host with that address?"
        raise InputError(
            Problem(addresses.file, None, f"cannot listen on {where} ({error.strerror})", remedy)
        ) from None
    supervision = Supervision(unit.port, addresses.own[0], fingerprint)
    return runner


def serve(runner: Runner) -> None:
    serve_until_stopped(runner.run)


def serve_until_stopped(work: Callable[[], Awaitable[None]]) -> None:
    async def until_told_to_stop() -> None:
        loop = asyncio.get_running_loop()
        task = asyncio.ensure_future(work())
        hang_up = () if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else (signal.SIGHUP,)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, *hang_up):
            loop.add_signal_handler(number, task.cancel)
        if os.environ.get(TIED):
            loop.add_reader(sys.stdin, lambda: loop.remove_reader(sys.stdin) and task.cancel())
        with contextlib.suppress(asyncio.CancelledError):
            await task

    asyncio.run(until_told_to_stop())
