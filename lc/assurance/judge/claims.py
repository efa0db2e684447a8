"""Track that a driver has been promised, and may still be relying on.

A signal that a train has passed promises its way until the train has run through it. One that was put
back in front of a train promises it until the release time has run. Where timing leaves room for
doubt a promise ends early, so that a breach is always a real one.
"""

from dataclasses import dataclass, field

from lc.assurance.ways import Way
from lc.station.layout import Layout

FOREVER = 1 << 62


class Occupancy:
    """Each section's state, and when it last changed."""

    def __init__(self) -> None:
        self.occupied: set[str] = set()
        self.changed_at: dict[str, int] = {}
        self.appeared: set[str] = set()  # last became occupied with all beside it long clear

    def for_ms(self, section: str, now: int) -> int:
        return now - self.changed_at.get(section, -FOREVER)

    def last_occupied(self, section: str, now: int) -> int:
        return now if section in self.occupied else self.changed_at.get(section, -FOREVER)


@dataclass
class Claim:
    way: Way
    since: int
    until: int = FOREVER
    entered: bool = False
    cancelled: bool = False
    ahead: list[str] = field(init=False)
    overlap: tuple[str, ...] = ()  # levers
    flank: tuple[str, ...] = ()
    trailing: tuple[str, ...] = ()  # those of the overlap that are held one way
    reached_at: int = FOREVER  # its head came into the last section
    arrived_at: int | None = None
    lingering: dict[str, int] = field(default_factory=dict)  # a section that detects poorly → until when

    def covers(self, section: str, now: int) -> bool:
        is_whole = self.ahead and self.way.settings.release == "whole" and not self._may_stand(now)
        unreleased = self.way.sections if is_whole else self.ahead
        return now < self.until and (section in unreleased or now < self.lingering.get(section, 0))

    def _may_stand(self, now: int) -> bool:
        """A long train may be at rest with its tail still in the way."""
        return now >= self.reached_at + 1000 * self.way.settings.arrival_release

    def held_beside(self, occupancy: Occupancy, now: int) -> tuple[str, ...]:
        if self.ahead:
            return (*self.flank, *(() if self._may_stand(now) else self.overlap))
        return self.trailing if self.holds_overlap(occupancy, now) else ()

    def may_have_set_back(self, occupancy: Occupancy, loss_s: float, now: int) -> bool:
        """It reached the end, and the first section that it still had has been clear for longer than any miss."""
        first = self.ahead[0] if self.ahead and self.reached_at < now else None
        return bool(first and first not in occupancy.occupied and occupancy.for_ms(first, now) >= 1000 * loss_s)

    def holds_overlap(self, occupancy: Occupancy, now: int) -> bool:
        if self.arrived_at is None:
            return self.entered
        still_there = occupancy.for_ms(self.way.sections[-1], now) >= now - self.arrived_at
        timing = now < self.arrived_at + 1000 * self.way.settings.overlap_release
        return timing and still_there and self.way.sections[-1] in occupancy.occupied

    def is_over(self, occupancy: Occupancy, now: int) -> bool:
        lingers = any(now < until for until in self.lingering.values())
        return now >= self.until or not (
            self.ahead or lingers or (self.trailing and self.holds_overlap(occupancy, now))
        )

    def __post_init__(self) -> None:
        self.ahead = list(self.way.sections)

    @property
    def words(self) -> str:
        if self.entered:
            return f"ahead of a train that has passed {self.way.signal.name}"
        return f"while a train may be unable to stop at {self.way.signal.name}"

    def follow(self, occupancy: Occupancy, layout: Layout, slack_ms: int, now: int) -> None:
        """Give up the sections that the train has finished with."""
        if self.entered and self.way.sections[-1] in occupancy.occupied:
            self.reached_at = min(self.reached_at, now)
        while self.entered and self.ahead:
            section = self.ahead[0]
            visited = occupancy.last_occupied(section, now) >= self.since
            if len(self.ahead) > 1:
                beyond = self.ahead[1:2]
                self._allow_for_stopping(section, occupancy, now)
            elif layout.section_levers[section] and self.way.next_signal:
                beyond = [self.way.next_signal.into]
                self._expect_arrival(now)
            elif layout.section_levers[section] and self.way.end == "buffer":
                self._expect_arrival(now)
                return
            else:
                beyond = []
            if not visited:
                return
            if beyond:
                left_at = occupancy.changed_at.get(section, now)
                ran_on = occupancy.last_occupied(beyond[0], now) >= max(left_at - slack_ms, self.since)
                if section in occupancy.occupied or not ran_on:
                    return
                if delay_s := layout.station.presets.release_delays.get(section):
                    self.lingering[section] = left_at + round(1000 * delay_s)
            self.ahead.pop(0)
            if not self.ahead:
                self.arrived_at = now

    def _allow_for_stopping(self, section: str, occupancy: Occupancy, now: int) -> None:
        """Where the designer says that a train may stand short of the end, the promise runs out by time."""
        settings, times = self.way.settings, []
        if section in occupancy.occupied and (settings.stops_in == section or settings.turn_back):
            times.append(settings.arrival_release)
        if settings.early_release and len(self.ahead) == 2 and self.ahead[1] in occupancy.occupied:
            times.append(settings.early_release)
        self.until = min([self.until, *(now + round(1000 * seconds) for seconds in times)])

    def _expect_arrival(self, now: int) -> None:
        self.until = min(self.until, now + round(1000 * self.way.settings.arrival_release))
