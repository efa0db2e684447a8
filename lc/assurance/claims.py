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

    def __post_init__(self) -> None:
        self.ahead = list(self.way.sections)

    @property
    def words(self) -> str:
        if self.entered:
            return f"ahead of a train that has passed {self.way.signal.name}"
        return f"while a train may be unable to stop at {self.way.signal.name}"

    def follow(self, occupancy: Occupancy, layout: Layout, slack_ms: int, now: int) -> None:
        """Give up the sections that the train has finished with."""
        while self.entered and self.ahead:
            section = self.ahead[0]
            visited = occupancy.last_occupied(section, now) >= self.since
            if len(self.ahead) > 1:
                beyond = self.ahead[1:2]
            elif layout.section_levers[section] and self.way.next_signal:
                beyond = [self.way.next_signal.into]
                self._expect_arrival(layout, now)
            elif layout.section_levers[section] and self.way.end == "buffer":
                self._expect_arrival(layout, now)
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
            self.ahead.pop(0)

    def _expect_arrival(self, layout: Layout, now: int) -> None:
        self.until = min(self.until, now + round(1000 * layout.station.presets.arrival_release_s))
