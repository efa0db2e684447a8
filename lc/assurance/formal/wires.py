"""All that the proof's rules may see of the logic: what the field tells it, and what it tells the field."""

from collections.abc import Mapping
from dataclasses import dataclass

from lc.assurance.formal.gates import FALSE, Gates, no
from lc.station.layout import Layout, Step
from lc.station.model import OPPOSITE

Output = tuple[str, str]
"""A kind of device, or `aspect`, and its name."""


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
    proved: Mapping[str, int]  # a signal's lamps are proved to show some proceed aspect
    untripped: Mapping[str, int]
    heard: Mapping[tuple[str, str], int]  # by link and word
    told: Mapping[tuple[str, str], int]
    asked: Mapping[tuple[str, str], int]  # by verb and target
    # Proceed; better than Y; driven; road open; no warning. Each is the permissive side of its device.
    permits: Mapping[Output, int]

    def lies(self, lever: str, position: str) -> int:
        return self.gates.all(self.detected[lever, position], no(self.detected[lever, OPPOSITE[position]]))

    def lie_for(self, steps: tuple[Step, ...]) -> int:
        layout = self.layout
        nodes = (node for step in steps for node in (layout.origin(step), layout.target(step)))
        return self.gates.all(*(self.lies(*needs) for node in nodes if (needs := layout.needs_at(node))))

    def request(self, verb: str, target: str = "") -> int:
        return self.asked.get((verb, target), FALSE)
