"""A column of times as loggers and Excel write them, turned into seconds from the first."""

import contextlib
import re
from datetime import date
from itertools import pairwise

from lc.files.problems import InputError, Problem, fold

UNITS = {"s": 1.0, "ms": 0.001, "days": 86400.0}
MAX_SPAN_S = 366 * 86400

_STAMP = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4})日?[ t]*)?"
    r"(?P<clock>\d{1,3}(?::\d\d?){1,2}(?:[.,]\d{1,9})?) ?(?P<half>[ap]m)?(?P<zone>z|[-+]\d\d:?\d\d)?"
)


def seconds(cells: list[tuple[int, str]], unit: str | None, file: str) -> list[float]:
    """`cells` are lines and texts. A clock without a date may run over midnight, and Excel's mm:ss over the hour."""
    times: list[float] = []
    stamps = (_STAMP.fullmatch(fold(text)) for _, text in cells)
    dates = _days(list(dict.fromkeys(found["date"] for found in stamps if found and found["date"])))
    turns = 0.0
    for line, text in cells:

        def refusal(cause: str, remedy: str, line: int = line, text: str = text) -> InputError:
            return InputError(Problem(file, line, f"the time {text[:40]!r} {cause}", remedy))

        if re.fullmatch(r"-?\d{1,15}([.,]\d{0,15})?", plain := fold(text)):
            times.append(float(plain.replace(",", ".")) * UNITS[unit or "s"])
            continue
        found = _STAMP.fullmatch(plain)
        if not found:
            raise refusal("is not understood", "Write seconds, 12:34:56.7 or 2026-12-21 12:34:56.7.")
        parts = [float(each) for each in found["clock"].replace(",", ".").split(":")]
        if len(parts) == 2 and (found["date"] or not re.search("[.,]", found["clock"])):
            raise refusal("has no seconds, or no hours", "In Excel, give the column the format hh:mm:ss.000.")
        hours, minutes, rest = (0.0, *parts)[-3:]
        hours = hours % 12 + 12 * (found["half"] == "pm") if found["half"] else hours
        at = 3600 * hours + 60 * minutes + rest
        if zone := (found["zone"] or "z").strip("z").replace(":", ""):
            at -= (3600 * int(zone[1:3]) + 60 * int(zone[3:])) * (1 if zone[0] == "+" else -1)
        if day := found["date"]:
            if day not in dates:
                raise refusal("has a date that is wrong, or could be read two ways", "Write it like 2026-12-21.")
            at += 86400 * dates[day]
        elif times:
            period = 86400 if len(parts) == 3 else 3600
            turns += period * round((times[-1] - at - turns) / period)
        times.append(at + turns)
    span = max(times) - min(times)
    if unit is None and 0 < span < 1 and ":" not in cells[0][1] and (0 < times[0] < 1 or 30_000 < times[0] < 80_000):
        raise InputError(
            Problem(file, cells[0][0], "the times look like Excel's days", "Say 'unit: days' in the mapping.")
        )
    if span > MAX_SPAN_S:
        raise InputError(Problem(file, None, "the recording is over the limit of a year", "Check the unit of time."))
    first = min(times)
    return [round(each - first, 4) for each in times]


def _days(texts: list[str]) -> dict[str, int]:
    """Only the days between dates matter. Of the ways to read them all, the one that puts them nearest is taken."""
    readings = []
    for order in ("ymd", "dmy", "mdy"):
        with contextlib.suppress(ValueError):
            parts = [dict(zip(order, map(int, re.split(r"\D", text)), strict=True)) for text in texts]
            readings.append([date(p["y"] + 2000 * (p["y"] < 100), p["m"], p["d"]).toordinal() for p in parts])
    nearest = min(readings, key=lambda days: max(days, default=0) - min(days, default=0), default=[])
    gaps = [abs(one - other) for one, other in pairwise(nearest)]
    # A logger does not skip a month; if it seems to, the order is a guess.
    sure = len(readings) == 1 or all(gap < 28 for gap in gaps)
    return dict(zip(texts, nearest if sure else nearest[:1], strict=False))
