"""Faults that strike a whole live process. The unit does them to itself, so they work on any host."""

import json
import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from lc.runtime.supervision import reloading
from protocol.layout import MalformedError

# Carries a fault across the restart that it causes.
_AFTER = "KUBUN_AFTER_FAULT"


class UnitFault(NamedTuple):
    number: int
    kind: str
    seconds: float
    by: float


class ProcessFaults:
    def __init__(self) -> None:
        self.obeyed: list[int] = []
        self.foreign_s = 0.0
        self.before_restart: Callable[[], object] = lambda: None
        if carried := os.environ.pop(_AFTER, None):
            self.obeyed, off_s, self.foreign_s = json.loads(carried)
            time.sleep(off_s)

    def take(self, request: dict[str, Any]) -> list[UnitFault]:
        """Carry out what is asked of the process, and return the new faults that are for the unit inside."""
        inner = []
        for entry in request.get("faults", ()) if isinstance(request.get("faults", []), list) else [None]:
            match entry:
                case [int(number), str(kind), int() | float() as seconds, int() | float() as by] if 0 <= seconds < 1e7:
                    if number in self.obeyed:
                        continue
                    self.obeyed = [*self.obeyed[-63:], number]
                case _:
                    raise MalformedError("not a fault")
            if kind == "freeze":
                time.sleep(seconds)
            elif kind == "kill":
                self.restart(off_s=seconds)
            elif kind == "other-station":
                self.restart(foreign_s=seconds)
            else:
                inner.append(UnitFault(number, kind, seconds, by))
        return inner

    def restart(self, off_s: float = 0.0, foreign_s: float = 0.0) -> None:
        """Replace this process by a new one: all memory is lost, and only real outputs are tidied up."""
        self.before_restart()
        reloading()
        os.environ[_AFTER] = json.dumps([self.obeyed, off_s, foreign_s])
        signal.set_wakeup_fd(-1)
        os.execv(sys.executable, sys.orig_argv)
