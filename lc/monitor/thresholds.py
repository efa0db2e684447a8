"""Alarms on measurements: lamp current, point throw time, the telegram error rate and room on the disk."""

from collections import deque
from collections.abc import Mapping
from pathlib import Path

from lc.messages.alarms import Alarm, Alarms, Raised
from lc.messages.message import Message
from lc.site.disk import free_megabytes
from lc.site.monitor_settings import Thresholds
from protocol.status import Counters

RATE_WINDOW_S = 10.0
FEWEST_ERRORS = 5
# A restart or a change of mode is no fault of the network.
_EXPECTED = ("boot", "mode")


def low_disk(folder: Path, least_mb: float) -> Message | None:
    return Alarm.DISK_LOW(megabytes=least_mb) if free_megabytes(folder) < least_mb else None


class ThresholdWatch:
    def __init__(self, thresholds: Thresholds, points_throw_s: float, standing: Alarms) -> None:
        self._limits = thresholds
        self._throw_limit_s = thresholds.throw_time or 1.5 * points_throw_s
        self._moving_since: dict[str, float] = {}
        # These stand until a good measurement ends them, across silence and restarts.
        self._standing = {key: alarm for key, alarm in standing.items() if key.startswith(("throw ", "lamp "))}
        self._counts: dict[str, deque[tuple[float, int, int]]] = {}

    def points_changed(self, lever: str, state: str, now: float) -> float | None:
        """Returns the time of a throw that has just ended."""
        if state == "moving":
            self._moving_since[lever] = now
            return None
        since = self._moving_since.pop(lever, None)
        if since is None or state not in ("normal", "reverse"):
            return None
        self._standing.pop(f"throw {lever}", None)
        if now - since > self._throw_limit_s:
            message = Alarm.SLOW_THROW(lever=lever, seconds=round(now - since, 1), limit=self._throw_limit_s)
            self._standing[f"throw {lever}"] = Raised(lever, message)
        return now - since

    def alarms(self, lamps: Mapping[str, int], units: Mapping[str, Counters], explained: bool, now: float) -> Alarms:
        """`explained` says that another alarm already names a network fault."""
        limits = self._limits
        for signal, milliamps in lamps.items():
            # A dark signal has its own alarm.
            if milliamps:
                self._standing.pop(f"lamp {signal}", None)
            if milliamps and not limits.lamp_low <= milliamps <= limits.lamp_high:
                message = Alarm.LAMP_CURRENT(signal=signal, low=limits.lamp_low, high=limits.lamp_high)
                self._standing[f"lamp {signal}"] = Raised(signal, message)
        alarms = dict(self._standing)
        if explained:
            self._counts.clear()
        elif [name for name, counters in units.items() if self._too_many_errors(name, counters, now)]:
            alarms["errors"] = Raised("network", Alarm.ERROR_RATE(share=limits.error_rate))
        return alarms

    def _too_many_errors(self, unit: str, counters: Counters, now: float) -> bool:
        rejected = sum(count for cause, count in counters["rejected"].items() if cause not in _EXPECTED)
        counts = self._counts.setdefault(unit, deque())
        if counts and counters["accepted"] < counts[-1][1]:
            counts.clear()
        counts.append((now, counters["accepted"], rejected))
        while counts[0][0] < now - RATE_WINDOW_S:
            counts.popleft()
        good, bad = counters["accepted"] - counts[0][1], rejected - counts[0][2]
        # Soon after it starts, a worse fault is given time to be named by the channels instead.
        settled = now - counts[0][0] > RATE_WINDOW_S / 2 and any(
            n - counts[0][2] >= FEWEST_ERRORS for t, _, n in counts if t < now - 2
        )
        return bool(settled and bad > self._limits.error_rate * (good + bad))
