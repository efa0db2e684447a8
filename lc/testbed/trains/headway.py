"""Headway control (時隔制御) on a ring: one clock gives every train its time to leave each platform.

Trains follow each other at a lap's time divided by their number. The clock waits for a train that is late, so the
others are held back by as much, and the intervals are equal again from then on.
"""

from dataclasses import dataclass
from itertools import accumulate

from lc.station.layout import Layout
from lc.testbed.scenario.lap import lap_of
from lc.testbed.scenario.steps import Headway

# A start may be this late unheeded.
LEEWAY_S = 5.0


@dataclass
class _Slot:
    platform: str  # where it is, or stops next
    due: float  # to leave there
    standing: bool


class HeadwayClock:
    def __init__(self, layout: Layout, headway: Headway) -> None:
        self._headway, self._time = headway, 0.0
        running = lap_of(layout)
        spare = headway.lap_s - len(running) * headway.dwell_s
        # The time to spare is shared out by the running times, which are what is uncertain.
        self._leg = {name: headway.dwell_s + spare * each / sum(running.values()) for name, each in running.items()}
        self._offset = dict(zip(running, accumulate(self._leg.values(), initial=0.0), strict=False))
        self._next = dict(zip(running, [*running][1:] + [*running][:1], strict=True))
        self._slots: dict[str, _Slot] = {}

    def join(self, train: str, platform: str, in_order: list[str]) -> None:
        """`in_order` has all the trains, each followed by the one behind it, from the one with most room ahead."""
        self._slots[train] = _Slot(platform, self._time + self._headway.dwell_s, True)
        lap_s, leader = self._headway.lap_s, self._slots[in_order[0]]
        interval = lap_s / max(self._headway.trains, len(in_order))
        behind_s, ahead = 0.0, leader
        for number, slot in enumerate(map(self._slots.__getitem__, in_order[1:]), 1):
            behind_s += (self._offset[ahead.platform] - self._offset[slot.platform]) % lap_s
            slot.due, ahead = leader.due + number * interval - behind_s, slot

    def has(self, train: str) -> bool:
        return train in self._slots

    def leave(self, train: str) -> None:
        self._slots.pop(train, None)

    def arrived(self, train: str, platform: str) -> None:
        slot = self._slots[train]
        while slot.platform != platform:
            self.departed(train)
        slot.standing = True

    def departed(self, train: str) -> None:
        slot = self._slots[train]
        slot.platform, slot.due, slot.standing = self._next[slot.platform], slot.due + self._leg[slot.platform], False

    def wait_s(self, train: str) -> float:
        return self._slots[train].due - self._time

    def tick(self, seconds: float, blocked: set[str]) -> None:
        """It does not wait for a train that ATC holds, which may itself be waiting for one that the clock holds."""
        limits = (
            slot.due + (LEEWAY_S if slot.standing else -self._headway.dwell_s)
            for train, slot in self._slots.items()
            if train not in blocked
        )
        self._time = min([self._time + seconds, *limits])
