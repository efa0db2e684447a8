"""Jobs shared out over all cores. Workers are forked, so they have what the work needs without its being sent."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, Generic, TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")

ASIDE_NICENESS = 7

_work: Callable[[Any], Any] | None = None  # only in a worker


def cores() -> int:
    """One in a worker, which must not start more."""
    return 1 if _work else len(os.sched_getaffinity(0))


class Workers(Generic[Job, Result]):
    """`with Workers(work, jobs) as results` gives each job's result, in order."""

    def __init__(self, work: Callable[[Job], Result], jobs: Sequence[Job], aside: bool = False) -> None:
        """With `aside`, the workers give way to the caller, who has work of its own meanwhile."""
        self._work, self._jobs, self._aside = work, jobs, aside
        self._pool: ProcessPoolExecutor | None = None

    def __enter__(self) -> Iterator[Result]:
        if (count := min(cores(), len(self._jobs))) < 2:
            return map(self._work, self._jobs)
        niceness = ASIDE_NICENESS * self._aside
        self._pool = ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, (self._work, niceness))
        return self._pool.map(_do, self._jobs)

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


def _start(work: Callable[[Any], Any], niceness: int) -> None:
    global _work
    _work = work
    os.nice(niceness)
    # The collector would otherwise visit, and so copy, all that the worker shares with its parent.
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(job: Any) -> Any:
    return _work(job) if _work else None
