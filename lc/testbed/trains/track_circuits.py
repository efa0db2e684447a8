"""What the track circuits show: the trains in them, unless a scenario forces one, or makes one miss a train."""

from collections.abc import Callable, Mapping

from lc.assurance.judge.hazards.watch import HazardWatch
from lc.testbed.trains.train import Train


class TrackCircuits:
    def __init__(
        self, trains: Mapping[str, Train], hazards: HazardWatch, shunt: Callable[[str, bool, int], None]
    ) -> None:
        self.had_train_at: dict[str, int] = {}
        self._trains, self._hazards, self._shunt = trains, hazards, shunt
        self._forced: set[str] = set()
        self._shunted: set[str] = set()
        self._since: dict[tuple[str, str], int] = {}  # by train and section
        self._missed_until: dict[tuple[str, str], float] = {}
        self._armed: dict[str, tuple[float, float]] = {}

    def force(self, section: str, occupied: bool, now: int) -> None:
        """Clearing lifts a forced occupancy. If there is none, the section misses the trains that are in it."""
        if occupied:
            self._forced.add(section)
        elif section in self._forced:
            self._forced.remove(section)
        else:
            for name in (name for name, train in self._trains.items() if section in train.sections()):
                self._miss(name, section, float("inf"), now)
        self.update(now)

    def arm(self, section: str, after_s: float, for_s: float) -> None:
        self._armed[section] = after_s, for_s

    def _miss(self, train: str, section: str, for_s: float, now: int) -> None:
        if (train, section) not in self._missed_until:
            self._hazards.missed(train, section, now)
        self._missed_until[train, section] = now + 1000 * for_s

    def update(self, now: int) -> None:
        under = [(name, section) for name, train in self._trains.items() for section in train.sections()]
        self._since = {each: self._since.get(each, now) for each in under}
        self.had_train_at.update((section, now) for _, section in under)
        for name, section in sorted(each for each in under if each[1] in self._armed) if self._armed else ():
            if section in self._armed and now - self._since[name, section] >= 1000 * self._armed[section][0]:
                self._miss(name, section, self._armed.pop(section)[1], now)
        for each in [each for each, until in self._missed_until.items() if now >= until or each not in self._since]:
            self._hazards.found(*each, now)
            del self._missed_until[each]
        shunted = self._forced | {each[1] for each in under if each not in self._missed_until}
        if shunted != self._shunted:
            before, self._shunted = self._shunted, shunted
            for section in (*sorted(shunted - before), *sorted(before - shunted)):
                self._shunt(section, section in shunted, now)
