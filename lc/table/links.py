"""What a controller tells its neighbour about a linked line end."""

from collections.abc import Iterator
from dataclasses import dataclass

from lc.files.problems import Problems
from lc.station.layout import Layout, Step
from lc.station.model import Signal
from lc.table.segments import Segments
from lc.table.zones import RearOf, Zone, zone_behind

# The neighbour is told of a train that is this near, at the speeds allowed.
APPROACH_S = 60.0


@dataclass(frozen=True)
class LinkControl:
    name: str
    signal: Signal | None  # the first that an arriving train meets; None if trains only leave
    entry: tuple[str, ...]  # the sections up to it, which the neighbour's last signal protects
    approach: Zone  # of trains that leave
    through: str | None  # the link at the other end of the same single line


def link_controls(layout: Layout, segments: Segments, rear_of: RearOf, problems: Problems) -> Iterator[LinkControl]:
    station = layout.station
    for name, link in station.lineside.links.items():
        first, kind = layout.leaving[link.end][0], station.ends[link.end]
        plain = list(_plain_line(first, layout))
        at = next((i for i, step in enumerate(plain) if any(s.is_main for s in layout.signals_before(step))), None)
        signal = None
        if kind != "exit" and at is not None:
            signal = layout.signals_before(plain[at])[0]
        elif kind != "exit":
            cause = f"a train from link '{name}' meets no main signal before points or an end"
            problems.add(station.lines.get(("link", name)), cause, "Protect the way in with a home or block signal.")
        homes = any(each.kind == "home" for step in plain for each in layout.signals_before(step))
        far = [each for each, other in station.lineside.links.items() if other.end == layout.target(plain[-1])]
        seeds = {segment: segment.running_s for segment in segments.all if segment.exit == link.end and kind != "entry"}
        yield LinkControl(
            name,
            signal,
            tuple(dict.fromkeys(map(layout.section, plain[:at]))) if signal else (),
            zone_behind(seeds, APPROACH_S, lambda segment: segment.running_s, rear_of),
            far[0] if far and not homes and kind == station.ends[layout.target(plain[-1])] == "line" else None,
        )


def _plain_line(first: Step, layout: Layout) -> Iterator[Step]:
    """Up to and including the first step into a section with points."""
    for step in layout.walk(first, lambda lever: "unknown"):
        yield step
        if layout.section(step) in layout.junctions:
            return
