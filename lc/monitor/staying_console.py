"""A console that stays on the network, in a thread of its own, for a program that has no event loop."""

import asyncio
import threading
from collections.abc import Coroutine
from typing import Any, TypeVar

from lc.files.problems import InputError
from lc.monitor.actions import FaultInjection
from lc.monitor.client import LOOK_S, Status, console_user, status_of
from lc.monitor.command_gate import CommandGate
from lc.monitor.command_json import Reply, Sent, stamped
from lc.monitor.history import History
from lc.monitor.live_state import LiveState
from lc.runtime.connection import ANSWER_S, Connection
from lc.runtime.errors import NoAnswerError
from lc.site.network import Network

_Result = TypeVar("_Result")


class StayingConsole:
    def __init__(self, network: Network, faults: FaultInjection | None = None) -> None:
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._staying: asyncio.Task[None] | None = None
        try:
            self._call(self._meet(network, faults))
        except BaseException:
            self.close()
            raise

    def _call(self, work: Coroutine[Any, Any, _Result]) -> _Result:
        if self._loop.is_closed():
            work.close()
            raise NoAnswerError("The connection has been closed.")
        return asyncio.run_coroutine_threadsafe(work, self._loop).result()

    async def _meet(self, network: Network, faults: FaultInjection | None) -> None:
        self._connection = connection = Connection(network)
        self._staying = asyncio.create_task(connection.runner.run())
        if not await connection.until(lambda: connection.console.details, ANSWER_S):
            raise NoAnswerError(f"No unit of {network.file} answers. Is the station running?")
        self._state = state = LiveState(connection)
        self._gate = CommandGate(connection, History(network.history_file, going_on_after=InputError), faults)
        await connection.until(
            lambda: state.is_live and connection.console.details.keys() >= network.addresses.keys(), LOOK_S
        )

    def give(self, sent: Sent) -> Reply:
        return self._call(self._gate.submit(console_user(), "python", stamped(sent)))

    def look(self) -> Status:
        return self._call(status_of(self._connection, self._state))

    def close(self) -> None:
        async def leave(staying: asyncio.Task[None]) -> None:
            staying.cancel()
            await asyncio.wait([staying])

        if not self._loop.is_closed():
            if self._staying:
                self._call(leave(self._staying))
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()
