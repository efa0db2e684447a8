"""Starts a station's units as processes of this host, starts again any that dies, and ends them all."""

import os
import subprocess
import sys
import time
from collections.abc import Callable

from lc.runtime.serve import ENDS_WITHIN_S, TIED
from lc.site.network import MONITOR_UNIT, Network
from protocol.port import CHANNELS

RESTART_AFTER_S = 5.0
BAD_INPUT = 2


class Launcher:
    def __init__(self, network: Network, on_exit: Callable[[str, str], None]) -> None:
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._network, self._on_exit = network, on_exit
        self._commands = {name: ["channel" if name in CHANNELS else "field", name] for name in network.ids}
        if network.is_testbed:
            # No unit can have these names, since names are trimmed.
            self._commands[" emulator"] = ["emulator"]
        if network.monitor.enabled:
            self._commands[MONITOR_UNIT] = ["monitor"]
        if network.monitor.broker and network.monitor.broker.embedded:
            self._commands[" broker"] = ["broker"]
        self._restart_at: dict[str, float] = {}

    def __enter__(self) -> "Launcher":
        try:
            for name in self._commands:
                self.start(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.processes.values():
            process.terminate()
        end = time.monotonic() + ENDS_WITHIN_S
        for name, process in list(self.processes.items()):
            try:
                process.wait(max(end - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                pass
            finally:
                self.kill(name)

    def start(self, name: str) -> None:
        self._restart_at.pop(name, None)
        if name not in self.processes:
            role, *unit = self._commands[name]
            command = [sys.executable, "-P", "-m", "lc", role, "--network", str(self._network.file), "--", *unit]
            if name == MONITOR_UNIT and (listen := self._network.monitor.listen):
                command[5:5] = ["--port", str(listen[1])]
            # In a session of its own, Ctrl-C reaches only the launcher, which then ends the units in order.
            self.processes[name] = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                env={**os.environ, TIED: "1"},
                start_new_session=True,
            )

    def kill(self, name: str) -> None:
        self._restart_at.pop(name, None)
        if process := self.processes.pop(name, None):
            process.kill()
            process.communicate()

    def tend(self) -> None:
        for name, process in list(self.processes.items()):
            if (code := process.poll()) is not None:
                self.kill(name)
                if code != BAD_INPUT:
                    self._restart_at[name] = time.monotonic() + RESTART_AFTER_S
                then = "it cannot start" if code == BAD_INPUT else f"it starts again in {RESTART_AFTER_S:g} s"
                self._on_exit(name.strip(), f"the process of {name.strip()} ended with code {code}; {then}")
        for name, at in list(self._restart_at.items()):
            if time.monotonic() >= at:
                self.start(name)
