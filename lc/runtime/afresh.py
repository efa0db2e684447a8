"""Reading a large station takes memory that is never given back, so a unit's command starts again without it."""

import os
import pickle
import sys
from collections.abc import Callable
from typing import NoReturn, Protocol, TypeVar

from lc.files.collector import collector_paused

HANDED = "KUBUN_HANDED_PLAN"
# With a fixed threshold, glibc gives large blocks back to the system, such as those that unpacking needs for a moment.
_GIVES_BACK = {"MALLOC_MMAP_THRESHOLD_": "131072"}

Plan = TypeVar("Plan")


class Runs(Protocol):
    def run(self) -> None: ...


def start_afresh(unit: Callable[[Plan], Runs], plan: Plan) -> NoReturn:
    """The plan holds keys, and the disk may be full, so a child hands it over through a pipe."""
    with collector_paused():
        handed = pickle.dumps((unit, plan))
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.close(reading)
            with open(writing, "wb") as pipe:
                pipe.write(handed)
        finally:
            os._exit(0)
    os.close(writing)
    os.set_inheritable(reading, True)
    os.execve(sys.executable, sys.orig_argv, {**_GIVES_BACK, **os.environ, HANDED: f"{reading} {child}"})


def run_handed_plan() -> None:
    reading, child = map(int, os.environ.pop(HANDED).split())
    with open(reading, "rb") as pipe, collector_paused():
        unit, plan = pickle.load(pipe)
    os.waitpid(child, 0)
    unit(plan).run()
