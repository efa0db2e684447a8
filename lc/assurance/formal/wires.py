"""All that the proof's rules may see of the logic: what it is told, and what it tells the field and the operator."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lc.assurance.formal.gates import FALSE, TRUE, Gates, no
from lc.assurance.ways import points_on
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE
from lc.station.settings import ASPECT_ORDER

Output = tuple[str, ...]
"""One of the logic's permissions: its kind, what it is about, and perhaps a detail.

`signal` proceeds; `aspect` is at least the one named; `points` are driven, and `drive` says which way; `crossing` is
open; `transponder` and `work_zone` do not warn; `cab` sends a speed; `word` is told over a link; `answer` accepts a
request, whose verb is the detail; `check-out` says that a section has no train checked in; `direction` is
the way that a single line is shown to be set; `in force` shows that of a closure, and `idle` that a route is not set.
"""


@dataclass(frozen=True)
class Wires:
    gates: Gates
    layout: Layout
    clear: Mapping[str, int]
    reported: Mapping[str, int]  # the section's report is fresh
    watched: Mapping[str, int]  # and its controller has not just restarted
    barriers_down: Mapping[str, int]
    healthy: Mapping[str, int]  # a crossing
    detected: Mapping[tuple[str, str], int]
    proved: Mapping[tuple[str, str], int]  # by signal and aspect: its lamps are proved to show at least that
    proved_at_stop: Mapping[str, int]
    lit: Mapping[str, int]
    untripped: Mapping[str, int]
    detector_reported: Mapping[str, int]
    indicator_good: Mapping[str, int]
    heard: Mapping[tuple[str, str], int]  # by link and word
    asked: Mapping[tuple[str, str], int]  # by verb and target
    permits: Mapping[Output, int]

    def lies(self, lever: str, position: str) -> int:
        return self.gates.all(self.detected[lever, position], no(self.detected[lever, OPPOSITE[position]]))

    def lie_for(self, steps: Iterable[Step]) -> int:
        return self.gates.all(*(self.lies(*needs) for needs in points_on(steps, self.layout)))

    def may_lie_for(self, steps: Iterable[Step]) -> int:
        """Points that are not detected may lie either way."""
        return self.gates.all(*(no(self.lies(lever, OPPOSITE[way])) for lever, way in points_on(steps, self.layout)))

    def request(self, verb: str, target: str = "") -> int:
        return self.asked.get((verb, target), FALSE)

    def accepted(self, verb: str, target: str = "") -> int:
        return self.permits.get(("answer", target, verb), FALSE)

    def link_at(self, end: str) -> str | None:
        return next((name for name, each in self.layout.station.lineside.links.items() if each.end == end), None)

    def checked_out(self, section: str) -> int:
        """With check-in and check-out, the logic is part of the detection. A rule of its own holds it to that."""
        return self.permits["check-out", section] if section in self.layout.station.lineside.checked else TRUE

    def shows(self, signal: str, at_least: str = "YY") -> int:
        """It is told to show proceed, and is proved to show this aspect or a better one."""
        found, rank = self.layout.station.signals[signal], ASPECT_ORDER.index
        enough = [each for each in found.aspects[1:] if not found.is_main or rank(each) >= rank(at_least)]
        return self.gates.all(self.permits["signal", signal], self.gates.any(*(self.proved[signal, a] for a in enough)))
