"""Figures from real processes on loopback."""

import asyncio
import contextlib
import random
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from lc.benchmark.line import line_text
from lc.console.verbs import Command
from lc.runtime.connection import Connection
from lc.runtime.launcher import Launcher
from lc.site.folder import DISPOSABLE, SiteOptions, write_site
from lc.site.network import Network
from protocol.devices import Device

PATIENCE_S = 60.0
WITHOUT_MONITOR = SiteOptions(monitor=False)


def resident_mb(pid: int | str) -> float:
    found = re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


@contextlib.contextmanager
def temporary_site(text: str, options: SiteOptions = WITHOUT_MONITOR) -> Iterator[Network]:
    with tempfile.TemporaryDirectory(prefix="kubun-bench-") as folder:
        (station := Path(folder, "line.yaml")).write_text(text)
        yield write_site(station, Path(folder), DISPOSABLE, options)


async def in_service(connection: Connection, patience_s: float = PATIENCE_S, controllers: int = 0) -> None:
    def voting() -> bool:
        return sum(key[0] == "channel" and state == "voting" for key, state in connection.states.items()) == 3

    if not await connection.until(voting, patience_s):
        raise RuntimeError("the benchmark's channels did not come to vote")
    # A large station's field controllers may still be starting, and leave the channels little time.
    await connection.until(lambda: len(connection.console.fields) >= controllers, patience_s)
    if refusal := (await connection.order(Command("commission"))).refusal:
        raise RuntimeError(f"the benchmark's station did not come into service: {refusal}")


def memory_mb(text: str) -> tuple[float, float]:
    """Of a field controller and of a channel, after some seconds of service. Only one field controller is started."""

    async def measure(network: Network, launcher: Launcher) -> tuple[float, float]:
        connection, field = Connection(network, lambda *_: None), network.controllers[0]
        for name in (field, "A", "B", "C"):
            launcher.start(name)
        async with connection.running():
            await in_service(connection)
            await asyncio.sleep(3)
        return resident_mb(launcher.processes[field].pid), resident_mb(launcher.processes["A"].pid)

    with temporary_site(text) as network, contextlib.ExitStack() as stack:
        launcher = Launcher(network, lambda name, words: None)
        stack.push(launcher)
        return asyncio.run(measure(network, launcher))


def occupancy_to_lamp_ms(samples: int) -> list[float]:
    """From asking one field controller to shunt a platform, until another says that the home signal shows stop."""
    stations, heard = 2, dict[tuple[str, str], float]()

    async def one_signal(connection: Connection, home: str, route: str, section: str, count: int) -> list[float]:
        rng, times = random.Random(home), []
        await connection.order(Command("set", route))
        for _ in range(count):
            connection.ask_device(Device("section", section), "shunted", False)
            if not await connection.until(lambda: connection.states["signal", home] != "R", PATIENCE_S):
                raise RuntimeError(f"signal {home} did not clear")
            # Any phase of the cycle.
            await asyncio.sleep(rng.random() / 10)
            start = time.perf_counter()
            connection.ask_device(Device("section", section), "shunted", True)
            await connection.until(lambda: connection.states["signal", home] == "R", PATIENCE_S)
            times.append(1000 * (heard[home, "R"] - start))
        return times

    async def measure(network: Network) -> list[float]:
        connection = Connection(
            network, lambda kind, name, state, now: heard.update({(name, str(state)): time.perf_counter()})
        )
        async with connection.running():
            await in_service(connection)
            await asyncio.sleep(3)
            each = (
                one_signal(connection, f"{s}WH", f"{s}WH-{s}ES1", f"{s}P1T", samples // stations)
                for s in range(stations)
            )
            return sorted(ms for times in await asyncio.gather(*each) for ms in times)

    with (
        temporary_site(line_text(stations, 2 * stations, "{clear_delay: 0.1}")) as network,
        Launcher(network, lambda *_: None),
    ):
        return asyncio.run(measure(network))
