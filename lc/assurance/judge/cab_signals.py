"""The rule for cab signals: a train that leaves a section at the speed sent there can keep to all that lies beyond."""

from collections.abc import Iterator, Mapping

from lc.station.layout import Layout, Step
from lc.station.speeds import atc_braking_m, ceiling_kmh

States = Mapping[tuple[str, str], str]


class CabSignals:
    def __init__(self, layout: Layout, states: States) -> None:
        self._layout, self._states = layout, states
        self._ways_out: dict[str, list[Step]] = {section: [] for section in layout.station.lineside.cab_sections}
        # Trains run on from every signal, and from every end that lets them in.
        ends = (layout.leaving[end][0] for end, kind in layout.station.ends.items() if kind in ("line", "entry"))
        steps = [*layout.first_step.values(), *ends] if self._ways_out else []
        reached = set(steps)
        for step in steps:
            onward, section = layout.onward(step), layout.section(step)
            if section in self._ways_out and not any(layout.section(each) == section for each in onward):
                self._ways_out[section].append(step)
            steps += (each for each in onward if each not in reached)
            reached.update(onward)

    def wrongs(self) -> Iterator[tuple[str, str]]:
        for section, ways_out in self._ways_out.items():
            if (sent := self._states["cab", section]) not in ("none", "0"):
                faults = [_fault(self._layout, self._states, last, float(sent)) for last in ways_out]
                if all(faults):
                    yield section, f"section {section} sends {sent} km/h though {' and '.join(faults)}"


def _fault(layout: Layout, states: States, last: Step, kmh: float) -> str:
    station, away = layout.station, 0.0
    if layout.track(last).speed < ceiling_kmh(kmh):
        return "its own limit is lower"
    for step in layout.walk(last, lambda lever: states["points", lever]):
        if step != last:
            section, signals = layout.section(step), layout.signals_before(step)
            if states["section", section] == "occupied":
                return f"{section} is occupied"
            stops = signals and layout.stops_mains(signals[0])
            if stops and states["signal", signals[0].name] in ("R", "dark", "proceed"):
                return f"signal {signals[0].name} is at stop"
            if (limit := layout.track(step).speed) < ceiling_kmh(kmh) and away < atc_braking_m(station, kmh, limit):
                return f"{section} has a lower limit"
            away += layout.track(step).length
            if away >= atc_braking_m(station, kmh):
                return ""
        last_end = station.ends.get(layout.target(step))
    return "" if last_end in ("line", "exit") else "the way ends too soon"
