"""How long each approach to a crossing warns: for the fastest train, and for a slow one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from lc.files.problems import Problem
from lc.station.assumptions import APPROACH_S, SLOW_KMH
from lc.station.presets_file import LEAST_LEAD_S
from lc.table.segments import Segment
from lc.table.table import CrossingControl, Table

# The quickest way from each start is found first, so the shortest time is never missed.
MAX_STEPS = 500


@dataclass(frozen=True)
class Approach:
    crossing: str
    starts_in: str
    entry: str
    sections: tuple[str, ...]
    signals: tuple[str, ...]  # between the start and the road; they wait for the crossing
    shortest_s: float
    longest_s: float


def approaches(table: Table, sight_s: Mapping[str, float] | None = None) -> Iterator[Approach]:
    for control in table.crossings.values():
        reachable = [each for each in control.zone if table.over_segment[each] or each in table.unsignalled]
        starts = (each for each in reachable if not any(rear in reachable for rear in table.segments.before[each]))
        found: dict[tuple[str, ...], Approach] = {}
        chains = (chain for start in starts for chain in _chains(start, control, table))
        for each in (_approach(chain, control, table, sight_s or {}) for chain in chains):
            key = (each.entry if len(each.sections) == 1 else "", *each.sections)
            alike = found.setdefault(key, each)
            worst = min(alike, each, key=lambda approach: approach.shortest_s)
            found[key] = replace(worst, longest_s=max(alike.longest_s, each.longest_s))
        yield from found.values()


def _chains(start: Segment, control: CrossingControl, table: Table) -> Iterator[list[Segment]]:
    pending = [[start]]
    for _ in range(MAX_STEPS):
        if not pending:
            return
        chain = pending.pop()
        if chain[-1] in control.over:
            yield chain
        else:
            onward = [each for each in table.segments.after[chain[-1]] if each in control.zone and each not in chain]
            usable = (each for each in onward if table.over_segment[each] or each in table.unsignalled)
            pending += [[*chain, each] for each in sorted(usable, key=control.zone.__getitem__, reverse=True)]


def _approach(chain: list[Segment], control: CrossingControl, table: Table, sight_s: Mapping[str, float]) -> Approach:
    layout, start = table.layout, chain[0]
    passed = (signal.name for each in chain for signal in layout.signals_before(each.steps[0]))
    signals = [name for name in passed if not table.permanent.issuperset(table.from_signal[name])]
    # A train may start from a signal on the way. That waits for the crossing, so it gets the full time and no more.
    shortest_s = control.warning_s if signals else sum(each.running_s for each in chain[:-1]) + control.over[chain[-1]]
    if link := table.link_at.get(start.entry):
        # The neighbour announces its trains, and its signals wait likewise.
        shortest_s = max(shortest_s, min(control.warning_s, control.zone[start] + sight_s.get(link, APPROACH_S)))
    slow_s = sum(max(each.running_s, each.length / (SLOW_KMH / 3.6)) for each in chain[:-1])
    last = chain[-1]
    slow_s += control.over[last] * max(1.0, last.length / (SLOW_KMH / 3.6) / last.running_s)
    sections = tuple(each.section for each in chain)
    return Approach(
        control.name, start.section, start.entry, sections, tuple(signals), shortest_s, max(slow_s, shortest_s)
    )


def too_short(table: Table, sight_s: Mapping[str, float] | None = None) -> Iterator[Problem]:
    station = table.station
    for each in approaches(table, sight_s):
        lead_s = each.shortest_s - station.presets.crossing_close_s
        # From a buffer a train starts at rest, and on sight.
        if lead_s < LEAST_LEAD_S and station.ends.get(each.entry) != "buffer":
            cause = (
                f"from '{each.entry}', crossing '{each.crossing}' warns for only {each.shortest_s:.0f} s, which leaves "
                f"less than {LEAST_LEAD_S} s from closed to arrival"
            )
            remedy = "Lengthen the approach, lower its speed, or protect the crossing with a home signal."
            yield Problem(station.file, station.lines.get(("crossing", each.crossing)), cause, remedy)
