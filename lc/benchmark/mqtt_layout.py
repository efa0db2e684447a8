"""How soon a lamp follows a train, with every section, signal and set of points on a real Mosquitto."""

import asyncio
import contextlib
import getpass
import os
import random
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import aiomqtt

from lc.benchmark.line import line_text
from lc.benchmark.processes import PATIENCE_S, in_service, resident_mb, temporary_site
from lc.console.verbs import Command
from lc.files.problems import InputError, Problem
from lc.files.writing import as_yaml
from lc.runtime.connection import Connection
from lc.runtime.launcher import Launcher
from lc.site.addresses import LOOPBACK
from lc.site.network import Network, load_network
from lc.station.model import Station

STATIONS = 9  # 208 devices
_MODULE = {"module": "layout"}
_ASPECTS = {"R": "Stop", "YY": "Restricting", "Y": "Approach", "YG": "Approach Limited", "G": "Clear"}
_NO_DELAY = (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


def find_mosquitto() -> str | None:
    return shutil.which("mosquitto", path=f"{os.environ.get('PATH', '')}:/usr/sbin")


@contextlib.contextmanager
def _broker(folder: Path) -> Iterator[int]:
    if not (program := find_mosquitto()):
        raise InputError(Problem("kubun", None, "this part needs an MQTT broker", "Install Mosquitto."))
    with socket.create_server((LOOPBACK, 0)) as free:
        port = free.getsockname()[1]
    lines = f"user {getpass.getuser()}", f"listener {port} {LOOPBACK}", "set_tcp_nodelay true", "allow_anonymous true"
    (settings := folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
    with subprocess.Popen([program, "-c", settings], stderr=subprocess.DEVNULL) as process:
        try:
            yield port
        finally:
            process.kill()


def _io(station: Station, port: int) -> dict[str, Any]:
    def sensor(name: str) -> dict[str, str]:
        return {**_MODULE, "sensor": name}

    def points(name: str) -> dict[str, Any]:
        return {"drive": {**_MODULE, "turnout": name}, "normal": sensor(f"{name}N"), "reverse": sensor(f"{name}R")}

    return {
        "modules": {"layout": {"kind": "mqtt", "address": f"{LOOPBACK}:{port}", "timeout": 3}},
        "sections": {name: {"clear": sensor(name)} for name in station.sections},
        "points": {name: points(name) for name in station.levers},
        "signals": {
            name: {"mast": {**_MODULE, "mast": name, "aspects": {x: _ASPECTS[x] for x in each.aspects}}}
            for name, each in station.signals.items()
        },
    }


class _Nodes:
    """The layout's own electronics. The points stay normal, and each sensor says its state again every second."""

    def __init__(self, client: aiomqtt.Client, station: Station) -> None:
        self._client = client
        self._sensors = dict.fromkeys([*station.sections, *(f"{x}R" for x in station.levers)], False)
        self._sensors |= {f"{name}N": True for name in station.levers}
        self.at_stop: dict[str, float | None] = {}  # by mast: since when

    async def sense(self, name: str, is_active: bool) -> None:
        self._sensors[name] = is_active
        await self._client.publish(f"track/sensor/{name}", "ACTIVE" if is_active else "INACTIVE")

    async def repeat(self) -> None:
        while True:
            for name in self._sensors:
                await self.sense(name, self._sensors[name])
                await asyncio.sleep(1 / len(self._sensors))

    async def listen(self) -> None:
        await self._client.subscribe("track/signalmast/#")
        async for message in self._client.messages:
            name = message.topic.value.rpartition("/")[2]
            is_stop = isinstance(message.payload, bytes) and message.payload.startswith(b"Stop")
            self.at_stop[name] = (self.at_stop.get(name) or time.perf_counter()) if is_stop else None

    async def until(self, mast: str, is_stop: bool) -> float:
        async with asyncio.timeout(PATIENCE_S):
            while bool(self.at_stop.get(mast)) != is_stop:
                await asyncio.sleep(0.02)
        return self.at_stop[mast] or 0.0


async def _one_signal(connection: Connection, nodes: _Nodes, station: int, count: int) -> list[float]:
    home, platform, rng, times = f"{station}WH", f"{station}P1T", random.Random(station), []
    async with asyncio.timeout(PATIENCE_S):
        while (await connection.order(Command("set", f"{home}-{station}ES1"))).refusal:
            await asyncio.sleep(1)
    for _ in range(count):
        await nodes.sense(platform, False)
        await nodes.until(home, is_stop=False)
        # Any phase of the cycle.
        await asyncio.sleep(rng.random() / 10)
        start = time.perf_counter()
        await nodes.sense(platform, True)
        times.append(1000 * (await nodes.until(home, is_stop=True) - start))
    return times


async def _measure(network: Network, port: int, samples: int) -> list[float]:
    connection, station = Connection(network), network.station
    async with connection.running():
        await in_service(connection, PATIENCE_S, 1)
        async with aiomqtt.Client(LOOPBACK, port, socket_options=[_NO_DELAY]) as client, asyncio.TaskGroup() as tasks:
            nodes = _Nodes(client, station)
            chores = [tasks.create_task(each) for each in (nodes.listen(), nodes.repeat())]
            await asyncio.sleep(3)
            await connection.order(Command("commission"))
            each = (_one_signal(connection, nodes, number, samples // 2) for number in (0, 1))
            times = [ms for found in await asyncio.gather(*each) for ms in found]
            for chore in chores:
                chore.cancel()
    return sorted(times)


def occupancy_to_lamp(samples: int) -> tuple[int, list[float], float]:
    """The devices; the milliseconds from a sensor's message to the mast's; and the field controller's megabytes."""
    with temporary_site(line_text(STATIONS, 1, "{clear_delay: 0.1}")) as emulated:
        file, (name,) = Path(emulated.file), emulated.controllers
        with _broker(file.parent) as port:
            # The field controller is the file's last unit.
            file.write_text(f"{file.read_text().rstrip()[:-1]}, io: {as_yaml(_io(emulated.station, port))}}}\n")
            with Launcher(network := load_network(file), lambda *_: None) as launcher:
                times = asyncio.run(_measure(network, port, samples))
                return len(network.io[name].devices), times, resident_mb(launcher.processes[name].pid)
