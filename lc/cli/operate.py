"""Runs a whole station on this host, and shows it in the terminal."""

import asyncio
import contextlib
import signal
import sys

import typer

from lc.cli.common import FAILED, note
from lc.cli.simulation import conclude
from lc.cli.trace import print_event
from lc.monitor.events import Event
from lc.site.network import Network
from lc.testbed.live import LiveRun, StartUpError
from lc.testbed.scenario import Scenario

REFRESH_S = 0.2


def operate(
    network: Network, commission: bool, scenario: Scenario | None, seconds: float | None, repeat: bool, as_json: bool
) -> None:
    from lc.cli.board import Board

    board = Board() if sys.stdout.isatty() and not as_json else None

    def on_event(event: Event) -> None:
        if board:
            board.log(event)
        else:
            print_event(event, as_json, flush=True)

    live = LiveRun(network, on_event)
    hint = f"Ctrl-C stops. From another terminal: kubun ctl status -n {network.file}"

    async def show() -> None:
        from rich.live import Live

        with Live(auto_refresh=False) as screen:
            while board:
                screen.update(board.render(live, hint), refresh=True)
                await asyncio.sleep(REFRESH_S)

    async def play() -> None:
        task = asyncio.ensure_future(live.play(commission, scenario, seconds, repeat))
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        showing = asyncio.ensure_future(show()) if board else None
        with contextlib.suppress(asyncio.CancelledError):
            await task
        if showing:
            showing.cancel()

    if not board:
        note(f"Starting {network.station.name}: channels A, B, C and {', '.join(network.controllers)}. {hint}")
    try:
        asyncio.run(play())
    except StartUpError as error:
        note(f"The station did not start: {error}.")
        raise typer.Exit(FAILED) from None
    if scenario or live.run.failures:
        conclude(live.run.failures, scenario.file if scenario else "")
