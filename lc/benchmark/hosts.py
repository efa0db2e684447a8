"""Figures for real hosts: the largest station under loss, what an idle monitor writes, and how processes end."""

import asyncio
import contextlib
import random
import re
import subprocess
import time
from pathlib import Path

from lc.benchmark.line import line_text
from lc.benchmark.processes import PATIENCE_S, in_service, temporary_site
from lc.console.verbs import Command
from lc.faults.live_injection import MonitorFaults
from lc.runtime.connection import Connection
from lc.runtime.launcher import Launcher
from lc.site.folder import EMBEDDED, SiteOptions
from lc.site.host_sockets import host_sockets
from lc.site.network import MONITOR_UNIT, Network
from protocol.devices import Device

LOSS, CONTROLLERS, SIGNALS = 0.01, 12, 10


def under_loss(stations: int, slower: int, seconds: float) -> tuple[int, float]:
    """How often a clear signal went back to stop, and the longest cycle in ms. One channel is restarted at the end.

    The cycle and the timeout are `slower` times the usual.
    """
    shown: list[str] = []
    homes = [f"{each}WH" for each in range(0, stations, max(stations // SIGNALS, 1))]

    async def measure(network: Network, launcher: Launcher) -> tuple[int, float]:
        connection = Connection(network, lambda kind, name, state, now: shown.extend([str(state)] * (name in homes)))
        async with connection.running():
            await in_service(connection, 5 * PATIENCE_S, CONTROLLERS)
            await asyncio.sleep(3 * slower)
            for home in homes:
                await connection.order(Command("set", f"{home}-{home[:-2]}ES1"))
            if not await connection.until(
                lambda: all(connection.states["signal", x] != "R" for x in homes), PATIENCE_S
            ):
                raise RuntimeError("the benchmark's signals did not clear")
            shown.clear()
            MonitorFaults().inject(connection, {"fault": "drop", "rate": LOSS, "for": seconds + 5 * PATIENCE_S})
            rng, longest_ms, end = random.Random(0), 0, time.monotonic() + seconds
            while time.monotonic() < end:
                platform = Device("section", f"{rng.randrange(stations)}P3T")
                connection.ask_device(platform, "shunted", connection.states[platform] == "clear")
                await asyncio.sleep(0.2)
                longest_ms = max(longest_ms, *(each["cycle_ms"] or 0 for each in connection.console.channels.values()))
            launcher.kill("B")
            launcher.start("B")
            await connection.until(lambda: connection.states["channel", "B"] != "voting", PATIENCE_S)
            if not await connection.until(lambda: connection.states["channel", "B"] == "voting", 5 * PATIENCE_S):
                raise RuntimeError("channel B did not vote again")
        return shown.count("R"), longest_ms

    presets = f"{{cycle: {100 * slower} ms, telegram_timeout: {500 * slower} ms}}"
    site = temporary_site(line_text(stations, CONTROLLERS, presets), SiteOptions(testbed=True, monitor=False))
    with site as network, Launcher(network, lambda *_: None) as launcher:
        return asyncio.run(measure(network, launcher))


def idle_mb_a_day(station: Path, seconds: float) -> float:
    """What the monitor has the kernel write to the disk, in whole pages."""

    def written(pid: int) -> int:
        counts = re.findall(r"^(?:wchar|write_bytes): (\d+)", Path(f"/proc/{pid}/io").read_text(), re.MULTILINE)
        return max(map(int, counts))

    async def measure(network: Network, pid: int) -> float:
        async with (connection := Connection(network)).running():
            await in_service(connection)
        await asyncio.sleep(15)
        before = written(pid)
        await asyncio.sleep(seconds)
        return (written(pid) - before) / 1e6 * 86_400 / seconds

    site = temporary_site(station.read_text(encoding="utf-8"), SiteOptions(broker=EMBEDDED))
    with site as network, Launcher(network, lambda *_: None) as launcher:
        return asyncio.run(measure(network, launcher.processes[MONITOR_UNIT].pid))


def _is_up(network: Network) -> bool:
    """Every unit has its port, and the monitor has reached its broker."""
    broker, ports = network.monitor.broker, {each.port for each in host_sockets("udp")}
    is_connected = broker is not None and any(each.peer_port == broker.port for each in host_sockets("tcp"))
    return is_connected and all(port in ports for each in network.addresses.values() for _, port in each)


def longest_ending_s(station: Path, rounds: int) -> float:
    """From SIGTERM until the process has ended, for every process of a testbed. The monitor goes first."""
    rng, longest_s = random.Random(0), 0.0
    for _ in range(rounds):
        site = temporary_site(station.read_text(encoding="utf-8"), SiteOptions(testbed=True, broker=EMBEDDED))
        with site as network, Launcher(network, lambda *_: None) as launcher:
            end = time.monotonic() + PATIENCE_S
            while not _is_up(network) and time.monotonic() < end:
                time.sleep(0.1)
            # At any point of the monitor's first publishing.
            time.sleep(rng.uniform(0.2, 0.6))
            for name in sorted(launcher.processes, key=lambda each: each != MONITOR_UNIT):
                start = time.monotonic()
                launcher.processes[name].terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    launcher.processes[name].wait(PATIENCE_S)
                longest_s = max(longest_s, time.monotonic() - start)
    return longest_s
