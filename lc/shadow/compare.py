"""Where two records of one relay part, by more than the tolerance."""

from bisect import bisect
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lc.shadow.run import Levels, ShadowRun


class Difference(NamedTuple):
    start: float
    end: float
    relay: str
    ours_up: bool  # meanwhile
    words: str


def _differences(relay: str, recorded: Levels, ours: Levels, until: float, tolerance_s: float) -> Iterator[Difference]:
    changes = sorted(
        [*((t, "recorded", up) for t, up in recorded), *((t, "ours", up) for t, up in ours)], key=lambda c: c[0]
    )
    level: dict[str, bool | None] = {"recorded": None, "ours": False}
    began: tuple[float, str, bool] | None = None
    for t, together in groupby(
        [*(each for each in changes if each[0] < until), (until, "recorded", None)], lambda c: c[0]
    ):
        before, level = level, level | {side: up for _, side, up in together}
        movers = [side for side in level if level[side] != before[side]]
        if began and movers:
            start, first, ours_up = began
            began, seconds, verb = None, t - start, {True: "picks", False: "drops"}
            if level["recorded"] is not None and movers == [first]:
                # One side went and came back: no tolerance excuses that.
                who, up = ("only ours", ours_up) if first == "ours" else ("only the recording", not ours_up)
                yield Difference(start, t, relay, ours_up, f"{who} {verb[up]}, for {seconds:.1f} s")
            elif seconds > tolerance_s and (level["recorded"] is None or not first):
                yield Difference(start, t, relay, ours_up, f"ours is {'up' if ours_up else 'down'} for {seconds:.1f} s")
            elif seconds > tolerance_s:
                how = (
                    f"{verb[ours_up]} {seconds:.1f} s earlier"
                    if first == "ours"
                    else f"{verb[not ours_up]} {seconds:.1f} s later"
                )
                yield Difference(start, t, relay, ours_up, f"ours {how}")
        if not began and level["recorded"] is not None and level["recorded"] != level["ours"]:
            began = t, movers[0] if before["recorded"] is not None and len(movers) == 1 else "", bool(level["ours"])


def differences(run: ShadowRun, until: float, tolerance_s: float, skip_s: float = 0.0) -> list[Difference]:
    found: list[Difference] = []
    for relay in run.compared:
        own = list(_differences(relay, run.recorded[relay], run.ours[relay], until, tolerance_s))
        found += [each for each in own if each.end > skip_s and not _is_an_echo(each, own, tolerance_s)]
    return sorted(found)


def _is_an_echo(difference: Difference, others: list[Difference], tolerance_s: float) -> bool:
    """A pulse so short that the other side's comes only after it, though within the tolerance."""
    return difference.words.startswith("only") and any(
        other.words.startswith("only")
        and other.words.split(",")[0].split()[-1] == difference.words.split(",")[0].split()[-1]
        and other.ours_up != difference.ours_up
        and max(abs(other.start - difference.start), abs(other.end - difference.end)) <= tolerance_s
        for other in others[max(bisect(others, difference) - 2, 0) : bisect(others, difference) + 1]
    )
