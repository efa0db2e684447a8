"""A demand is one thing that a row of the table asks for: points in a position, a clear section, a time."""

from typing import NamedTuple

ROUTE, LEVER_ROW = "route", "row of lever"  # that the whole row is there
POINTS, OVERLAP_POINTS, FLANK_POINTS = "points", "overlap points", "flank points"
SWUNG_POINTS, SWING = "swung overlap points", "swinging overlap"
CONFLICT, SIGNAL, FLANK_SIGNAL, AHEAD = "conflict with", "conflict with signal", "flank signal", "route ahead"
LEVER = "lever"
SECTION, OCCUPIED, DETECTOR, DELAY = "section", "occupied section", "detector", "aspect delay"
HELD, HELD_WITH, RELEASE_DELAY = "route locking of", "release together of", "release delay of"
EARLY, STOPS_IN, OVERLAP_TIME = "early release of", "timed release in", "overlap time"
APPROACH_SECTION, STICK, APPROACH_TIME = "approach section", "stick locking", "approach release time"

# These let go of something, so the table that has one is the less strict.
RELAXING = (SWING, EARLY, STOPS_IN)
OVERLAP = (OVERLAP_POINTS, SWING, SWUNG_POINTS, AHEAD, OVERLAP_TIME)
LOCKS = (POINTS, OVERLAP_POINTS, FLANK_POINTS)


class Demand(NamedTuple):
    what: str
    name: str = ""
    position: str = ""
    seconds: float | None = None
    when: str = ""  # it holds only on this condition

    @property
    def subject(self) -> tuple[str, str, str]:
        """Two demands on one subject are one difference."""
        return POINTS if self.what in LOCKS else self.what, self.name, self.when

    def __str__(self) -> str:
        time = "" if self.seconds is None else f"{self.seconds:g} s"
        return " ".join(filter(None, (self.what, self.name, self.position, time, self.when and f"when {self.when}")))
