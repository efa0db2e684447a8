"""The safety rules that span a link, which neither station's own judge can see. Again from the layout alone."""

from collections.abc import Iterator, Mapping

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.scene import AT_STOP
from lc.assurance.judge.station_judge import OnBreach
from lc.assurance.ways import Way, roads_ahead, way_from
from lc.station.layout import Layout, Step
from lc.station.model import Station
from lc.station.settings import ASPECT_ORDER


class LinkJudge:
    def __init__(
        self,
        layout: Layout,
        stations: Mapping[str, Station],
        states: Mapping[tuple[str, str], str],
        on_breach: OnBreach,
    ) -> None:
        """`layout` is the whole line's, and `stations` go by the prefix of their names in it."""
        self.deadline = FOREVER
        self.disturbed_until = -FOREVER
        self._layout, self._stations, self._states, self._on_breach = layout, stations, states, on_breach
        presets = [each.presets for each in stations.values()]
        # News has to pass through two controllers.
        self._calm_ms = 6 * max(each.cycle_ms for each in presets) + 40
        self._worst_ms = 2 * round(1000 * max(each.worst_reaction_s for each in presets)) + self._calm_ms
        self._wrong_since: dict[tuple[str, str], int] = {}
        self._lines: dict[frozenset[int], tuple[str, dict[Step, bool]]] = {}
        for name, link in layout.station.lineside.links.items():
            prefix, _, own = name.partition("/")
            station = stations[prefix + "/"]
            if link.end not in layout.station.ends and station.ends[station.lineside.links[own].end] == "line":
                ways = self._single_line(link.end)
                self._lines.setdefault(frozenset(step.track for step in ways), (name, ways))
        self._sent: dict[str, bool] = {}  # the way that a train went onto each single line, until that is all clear
        self._ways: dict[str, Way] = {}

    def _single_line(self, joint: str) -> dict[Step, bool]:
        """From the home signal or points on one side to those on the other, with the way that each step runs."""
        layout, ways = self._layout, dict[Step, bool]()
        for way, first in zip((True, False), layout.leaving[joint], strict=True):
            for step in layout.walk(first, lambda lever: "unknown"):
                if layout.section(step) in layout.junctions or any(
                    s.kind == "home" for s in layout.signals_before(step)
                ):
                    break
                ways |= {step: way, step.reversed(): not way}
        return ways

    def see(self, kind: str, name: str, state: str, now: int) -> None:
        if (kind, state) == ("section", "occupied"):
            for line, steps in self._lines.values():
                passed = (step for way in self._ways.values() if way.sections[0] == name for step in way.steps)
                for step in filter(steps.__contains__, passed):
                    self._sent[line] = steps[step]
        if kind in ("section", "signal", "closure", "crossing", "detector"):
            self._review(now)

    def advance(self, now: int) -> None:
        if now >= self.deadline:
            self._review(now)

    def _review(self, now: int) -> None:
        self._ways = {
            name: way_from(signal, self._layout, lambda lever: self._states.get(("points", lever), "unknown"))
            for name, signal in self._layout.station.signals.items()
            if self._states.get(("signal", name), "R") not in AT_STOP
        }
        self._wrong_since = {wrong: self._wrong_since.get(wrong, now) for wrong in self._wrongs(now)}
        self.deadline = FOREVER
        for wrong, since in self._wrong_since.items():
            due = since + (self._worst_ms if since <= self.disturbed_until + self._worst_ms else self._calm_ms)
            if now >= due:
                self._on_breach(*wrong, now)
                self._wrong_since[wrong] = FOREVER
            else:
                self.deadline = min(self.deadline, due)

    def _wrongs(self, now: int) -> Iterator[tuple[str, str]]:
        for name, way in self._ways.items():
            if way.signal.is_main:
                yield from ((name, f"signal {name} {words}") for words in self._beyond(way, now))
        for line, steps in self._lines.values():
            if all(self._states.get(("section", self._layout.section(step))) == "clear" for step in steps):
                self._sent.pop(line, None)
            signalled = {steps[step]: name for name, way in self._ways.items() for step in way.steps if step in steps}
            if len(signalled) == 2:
                yield line, f"signals {' and '.join(sorted(signalled.values()))} give single line {line} to both ends"
            if line in self._sent and (against := signalled.get(not self._sent[line])):
                yield against, f"signal {against} shows proceed against a train on single line {line}"

    def _beyond(self, way: Way, now: int) -> Iterator[str]:
        name = way.signal.name
        prefix = name[: name.index("/") + 1]
        for section in way.sections:
            if not section.startswith(prefix) and self._states.get(("section", section)) == "occupied":
                yield f"shows proceed while section {section} is occupied"
        for closure, sections in self._layout.station.equipment.closures.items():
            is_closed = (
                self._states.get(("closure", closure)) == "closed" and now > self.disturbed_until + self._worst_ms
            )
            if is_closed and not closure.startswith(prefix) and not set(sections).isdisjoint(way.sections):
                yield f"shows proceed into closure {closure}"
        for crossing, _ in roads_ahead(way.steps, self._layout):
            if not crossing.startswith(prefix) and self._states.get(("crossing", crossing)) == "fault":
                yield f"shows proceed though crossing {crossing} has a fault"
        roads = [
            name for name, _ in roads_ahead(way.steps, self._layout) if self._states.get(("crossing", name)) == "closed"
        ]
        for detector, each in self._layout.station.equipment.detectors.items():
            guards = detector in roads or not set(each.protects).isdisjoint(way.sections)
            if guards and not detector.startswith(prefix) and self._states.get(("detector", detector)) == "tripped":
                yield f"shows proceed though detector {detector} has tripped"
        if way.next_signal and not way.next_signal.name.startswith(prefix):
            ahead = self._states.get(("signal", way.next_signal.name), "R")
            ahead = ahead if ahead in ASPECT_ORDER else "R"
            station, own = self._stations[prefix], name.removeprefix(prefix)
            ends = (link.end for link in station.lineside.links.values())
            given = [station.settings(station.signals[own], f"{own}-{end}").sequence.get(ahead, "Y") for end in ends]
            shown = self._states["signal", name]
            if ahead in ("R", "YY") and ASPECT_ORDER.index(shown) > max(map(ASPECT_ORDER.index, given)):
                yield f"shows {shown} though {way.next_signal.name} is at {ahead}"
