"""The time and memory of the whole command `kubun prove`."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lc.files.problems import InputError, Problem

LOOK_S = 0.5


def _megabytes(pid: int) -> float:
    """With its workers. Memory that they share is counted once."""
    with contextlib.suppress(OSError):
        share = re.search(r"^Pss:\s*(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(), re.MULTILINE)
        workers = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(share[1] if share else 0) / 1024 + sum(_megabytes(int(each)) for each in workers)
    return 0.0


def proved(station: Path | str) -> tuple[float, float]:
    """Seconds, and the most megabytes seen, for a station's file or text."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(text := station, str):
            (station := Path(folder, "station.yaml")).write_text(text, encoding="utf-8")
        command = [sys.executable, "-m", "lc", "prove", str(station), "--seconds", "3600", "--out", folder]
        start, most, quiet = time.perf_counter(), 0.0, subprocess.DEVNULL
        with subprocess.Popen(
            command, stdout=quiet, stderr=quiet, env={**os.environ, "KUBUN_PROOFS": folder}
        ) as process:
            while process.returncode is None:
                most = max(most, _megabytes(process.pid))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(LOOK_S)
        if process.returncode:
            raise InputError(Problem(str(station), None, "it was not proved", "Run `kubun prove` on it to see why."))
        return time.perf_counter() - start, most
