"""Faults that strike a whole live process. The unit does them to itself, so they work on any host."""

import json
import os
import time
from collections.abc import Callable
from typing import NamedTuple

from lc.runtime.restart import restart_process
from protocol.layout import MalformedError
from protocol.status import Request

# Carries a fault across the restart that it causes.
_AFTER = "KUBUN_AFTER_FAULT"


class UnitFault(NamedTuple):
    number: int
    kind: str
    seconds: float
    by: float


class ProcessFaults:
    def __init__(self, restart: Callable[[], None] = restart_process) -> None:
        self.obeyed: list[int] = []
        self.foreign_s = 0.0
        self._restart = restart
        if carried := os.environ.pop(_AFTER, None):
            self.obeyed, off_s, self.foreign_s = json.loads(carried)
            time.sleep(off_s)

    def take(self, request: Request) -> list[UnitFault]:
        """Carry out what is asked of the process, and return the new faults that are for the unit inside."""
        inner, asked = [], request.get("faults", [])
        for entry in asked if isinstance(asked, list) else [None]:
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
        """The next life is told which faults are done with, so that a repeated request cannot strike it again."""
        os.environ[_AFTER] = json.dumps([self.obeyed, off_s, foreign_s])
        self._restart()
