"""A real station in real processes, and a way to follow its trace."""

import json
import signal
import subprocess
import threading
from pathlib import Path

from support import KUBUN, Trace, kubun

from lc.monitor.events import Event

PATIENCE_S = 60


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
                self.trace.events.append(Event(**json.loads(line)))
                self._changed.notify_all()

    def wait_for(self, kind, name, state, times=1):
        def seen():
            return (
                sum(state in each if " " in state else state == each for each in self.trace.states(kind, name)) >= times
            )

        with self._changed:
            assert self._changed.wait_for(seen, PATIENCE_S), (kind, name, state, self.trace.events[-10:])

    def run(self, *args):
        return kubun(*args, cwd=self.folder)

    def children(self):
        """The processes that the launcher started, by their last argument."""
        pid = self.process.pid
        pids = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return {Path(f"/proc/{each}/cmdline").read_text().split("\0")[-2]: int(each) for each in pids}
