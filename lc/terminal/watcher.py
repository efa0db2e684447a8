"""Follows stations on a broker, as a board in a terminal or as lines in a pipe."""

import asyncio
import contextlib
import json
from collections import defaultdict, deque
from datetime import datetime
from typing import Any

import aiomqtt
from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from lc.monitor.mqtt_client import Client
from lc.monitor.topics import ROOT, client_options, level, names_in
from lc.site.monitor_settings import Broker
from lc.terminal.notes import note

MAX_ALARMS_SHOWN = 3
_UNSHOWN = ("segment", "monitor")


def _plain(text: object) -> str:
    """Anyone may publish to a broker, so nothing from it may steer the terminal."""
    return "".join(each if each.isprintable() else " " for each in str(text)[:300])


class Watcher:
    def __init__(self, broker: Broker, stations: list[str], as_json: bool, on_screen: bool) -> None:
        self._options, self._as_json, self._on_screen = client_options(broker), as_json, on_screen
        self._filters = [
            f"{ROOT}/{station}/{rest}"
            for station in [*map(level, stations)] or ["+"]
            for rest in ("status", "alarms", "alarm", "state/#")
        ]
        self._states: dict[str, dict[tuple[str, str], str]] = defaultdict(dict)
        self._alarms: dict[str, list[str]] = {}
        self._log: deque[str] = deque(maxlen=6)
        self._away = "not reached yet"
        self._reached = False

    def follow(self, seconds: float | None) -> bool:
        """False if the broker was never reached."""

        async def run() -> None:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(seconds), asyncio.TaskGroup() as group:
                    group.create_task(self._listen())
                    if self._on_screen:
                        group.create_task(self._show())

        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(run())
        return self._reached

    async def _listen(self) -> None:
        while True:
            try:
                async with Client(**self._options) as client:
                    for each in self._filters:
                        await client.subscribe(each, qos=1)
                    self._away, self._reached = "", True
                    async for message in client.messages:
                        with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
                            self._hear(names_in(message.topic.value), message.payload, message.retain)
            except aiomqtt.MqttError as error:
                if str(error) != self._away and not self._on_screen:
                    note(f"The broker is away ({error}). Trying again.")
                self._away = str(error)
            await asyncio.sleep(1)

    def _hear(self, names: list[str], payload: Any, retained: bool) -> None:
        match names:
            case [station, "status"]:
                self._change(station, "status", station, payload.decode(), False)
            case [station, "state", kind, name]:
                self._change(station, kind, name, json.loads(payload)["state"], retained)
            case [station, "alarms"]:
                standing = [each for each in json.loads(payload) if each["cleared"] is None]
                self._alarms[station] = [_plain(each["state"]) for each in standing]
                for each in standing if retained else ():
                    self._print(station, "alarm", each["id"], each["state"])
            case [station, "alarm"]:
                event = json.loads(payload)
                self._print(station, event["kind"], event["id"], event["state"])

    def _change(self, station: str, kind: str, name: str, state: object, at_start: bool) -> None:
        if self._states[station].get((kind, name)) != state:
            self._states[station][kind, name] = _plain(state)
            if kind not in _UNSHOWN and (self._as_json or not at_start):
                self._print(station, kind, name, state)

    def _print(self, station: str, kind: str, name: str, state: object) -> None:
        line = _plain(f"{datetime.now():%H:%M:%S}  {station}  {kind} {name}: {state}")
        if self._on_screen:
            self._log.append(line)
        else:
            print(
                json.dumps({"station": station, "kind": kind, "id": name, "state": state}) if self._as_json else line,
                flush=True,
            )

    async def _show(self) -> None:
        with Live(auto_refresh=False) as screen:
            while True:
                screen.update(self._board(), refresh=True)
                await asyncio.sleep(0.25)

    def _board(self) -> RenderableType:
        """Two or three lines a station, and the worst first, so that a small terminal hides the least."""
        blocks = sorted((self._station_lines(station) for station in self._states), key=len, reverse=True)
        away = [Text(f"The broker is away: {self._away}", "bold white on red")] if self._away else []
        log = [Text(line, "dim") for line in self._log]
        lines = [*away, *(line for block in blocks for line in block), Text(), *log]
        for line in lines:
            line.no_wrap, line.overflow = True, "ellipsis"
        return Group(*lines)

    def _station_lines(self, station: str) -> list[Text]:
        states = self._states[station]
        if states.get(("status", station)) != "online" or self._away:
            return [Text.assemble((_plain(station), "bold"), "  ", (" OFFLINE ", "bold white on red"))]

        def named(kind: str, *but: str) -> str:
            found = sorted((name, state) for (each, name), state in states.items() if each == kind and state not in but)
            return (
                _plain(", ".join(name if state == "occupied" else f"{name} {state}" for name, state in found)) or "none"
            )

        stale = "STALE" if states.get(("monitor", "vote")) != "live" else "PARTLY STALE" * ("stale" in states.values())
        status = (f" {stale} ", "bold white on red") if stale else ("online", "green")
        return [
            Text.assemble((_plain(station), "bold"), "  ", status, f"  {named('channel')}"),
            Text(f"  Signals not at stop: {named('signal', 'R')}.  Occupied: {named('section', 'clear')}."),
            *(Text(f"  ALARM: {words}", "bold red") for words in self._alarms.get(station, ())[:MAX_ALARMS_SHOWN]),
        ]
