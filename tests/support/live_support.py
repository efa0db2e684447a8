"""A real station in real processes, and a way to follow its trace."""

import contextlib
import json
import signal
import socket
import subprocess
import threading
import time
import urllib.error
import urllib.request
from pathlib import Path

from support import KUBUN, Trace, kubun

from lc.console.events import event_of
from lc.console.verbs import Role
from lc.monitor.command_json import stamped
from lc.monitor.users import Users

PATIENCE_S = 30


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Live:
    def __init__(self, folder, *args):
        self.folder = folder
        self.trace = Trace([])
        self._changed = threading.Condition()
        self.process = subprocess.Popen([*KUBUN, *map(str, args), "--json"], stdout=subprocess.PIPE, cwd=folder)
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.send_signal(signal.SIGINT)
        self.process.wait(PATIENCE_S)
        self._reader.join()
        self.process.stdout.close()

    def _read(self):
        for line in self.process.stdout:
            with self._changed:
                self.trace.events.append(event_of(*json.loads(line).values()))
                self._changed.notify_all()

    def wait_for(self, kind, name, state, times=1, patience_s=PATIENCE_S):
        def seen():
            return (
                sum(state in each if " " in state else state == each for each in self.trace.states(kind, name)) >= times
            )

        with self._changed:
            assert self._changed.wait_for(seen, patience_s), (kind, name, state, self.trace.events[-10:])

    def run(self, *args):
        return kubun(*args, cwd=self.folder)

    def children(self):
        """The processes that the launcher started, by their unit or their job."""
        pid = self.process.pid
        pids = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        commands = {}
        for each in pids:
            # One that is ending has no command line, and may be gone before it is read.
            with contextlib.suppress(OSError):
                if command := Path(f"/proc/{each}/cmdline").read_text():
                    commands[int(each)] = command.split("\0")
        return {words[4] if words[-2] == "--" else words[-2]: each for each, words in commands.items()}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def eventually(attempt):
    """The first true result. A refused connection is one more false one."""
    for _ in range(10 * PATIENCE_S):
        try:
            if result := attempt():
                return result
        except OSError:
            pass
        time.sleep(0.1)
    raise AssertionError("it never came true")


class Api:
    """A monitor's HTTP API, with a secret for each role."""

    def __init__(self, port, secrets):
        self.port, self.url, self.secrets = port, f"http://127.0.0.1:{port}", secrets

    def http(self, path, body=None, role=None, **headers):
        headers = {
            "Content-Type": "application/json",
            **{key.replace("_", "-"): value for key, value in headers.items()},
        }
        headers |= {"Authorization": f"Bearer {self.secrets[role]}"} if role else {}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            response = opener.open(urllib.request.Request(self.url + path, data, headers), timeout=PATIENCE_S)
        except urllib.error.HTTPError as error:
            response = error
        with response:
            text = response.read().decode()
            return response.status, json.loads(text) if "json" in response.headers.get("Content-Type") else text

    def state(self):
        return self.http("/api/state")[1]

    def command(self, verb, target=None, role="maintainer", **more):
        return self.http("/api/commands", stamped({"command": verb, "target": target, **more}), role)[1]

    def shows(self, kind, name, state):
        eventually(lambda: self.state()["states"][kind][name] == state)

    def standing(self):
        return [alarm["state"] for alarm in self.state()["alarms"] if alarm["cleared"] is None]


class Monitored(Live, Api):
    """A commissioned testbed with its monitor, and a user of each role."""

    def __init__(self, folder, station, *args, testbed=True, site="", commission=True):
        """On a line, `site` is the folder of the first station."""
        self._site = folder / ".kubun" / site
        Api.__init__(self, free_port(), {})
        options = ["--commission"] * commission + ["--testbed"] * testbed
        super().__init__(folder, "up", station, *options, "--port", self.port, *args)

    def __enter__(self):
        try:
            with self._changed:
                assert self._changed.wait_for(lambda: "voting" in self.trace.words("channel"), PATIENCE_S)
            users = Users(self._site / "keys/users.json")
            self.secrets = {role.value: users.add(role.value, role).secret for role in Role}
            eventually(lambda: not self.state()["stale"])
        except BaseException:
            self.__exit__()
            raise
        return self
