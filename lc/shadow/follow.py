"""A whole monitor run, on a recording or on a live station."""

import asyncio
import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lc.files.problems import InputError, Problem
from lc.logic.form import Logic
from lc.shadow.compare import Difference, differences
from lc.shadow.live import LiveShadow
from lc.shadow.mapping import Mapping, load_mapping
from lc.shadow.recordings import load_recording, our_names
from lc.shadow.run import ShadowRun
from lc.site.network import Network
from lc.table.table import Table


class Followed(NamedTuple):
    run: ShadowRun
    until: float
    unused: list[str]  # names that mean nothing to our logic


def follow_recording(
    path: Path, names: Path | None, table: Table, logic: Logic, seconds: float | None, tolerance_s: float
) -> Followed:
    mapping = load_mapping(names, our_names(table, logic)) if names else Mapping()
    recording = load_recording(path, mapping, table, logic)
    first = [each for each in recording.readings if not each.t]
    run = ShadowRun(table, logic, first, {each.name for each in recording.readings})
    for reading in recording.readings[len(first) :]:
        run.feed(reading)
    # A little beyond the end, so that the very last change is compared too.
    until = recording.seconds + tolerance_s + 0.5 if seconds is None else min(seconds, recording.seconds)
    run.run_until(until)
    return Followed(run, until, recording.unused)


def follow_live(
    network: Network, table: Table, logic: Logic, seconds: float, tolerance_s: float, tell: Callable[[Difference], None]
) -> Followed:
    """Until the time is up, or Ctrl-C. Each difference is told once, as it appears."""
    follower, told = LiveShadow(network, table, logic), set()

    def look(run: ShadowRun, now: float) -> None:
        for each in differences(run, now, tolerance_s, now - 5):
            if (each.relay, each.start) not in told:
                told.add((each.relay, each.start))
                tell(each)

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(follower.follow(seconds, look))
    if follower.run is None:
        raise InputError(
            Problem("kubun", None, "the run was ended before the station was heard", "Let it run for longer.")
        )
    return Followed(follower.run, follower.seconds, list(follower.translator.strangers))
