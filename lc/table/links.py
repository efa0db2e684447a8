"""What a controller tells its neighbour about a linked line end."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from lc.files.problems import Problems
from lc.station.assumptions import APPROACH_S
from lc.station.layout import Layout, Step
from lc.station.model import Signal
from lc.table.routes import Route
from lc.table.segments import Segments
from lc.table.zones import RearOf, Zone, zone_behind
from protocol.devices import CAB_WORDS


@dataclass(frozen=True)
class LinkControl:
    name: str
    signal: Signal | None  # the first that an arriving train meets; None if trains only leave
    entry: tuple[str, ...]  # the sections up to it, which the neighbour's last signal protects
    entry_m: float  # and how far it is
    approach: Zone  # of trains that leave
    through: str | None  # the link at the other end of the same single line


def link_controls(layout: Layout, segments: Segments, rear_of: RearOf, problems: Problems) -> Iterator[LinkControl]:
    station = layout.station
    for name, link in station.lineside.links.items():
        first, kind = layout.leaving[link.end][0], station.ends[link.end]
        plain = list(_plain_line(first, layout))
        at = next(
            (i for i, step in enumerate(plain) if any(map(layout.stops_mains, layout.signals_before(step)))), None
        )
        signal = None
        if kind != "exit" and at is not None and layout.signals_before(plain[at])[0].is_main:
            signal = layout.signals_before(plain[at])[0]
        elif kind != "exit":
            cause = f"a train from link '{name}' meets no main signal before points or the end of its route"
            problems.add(station.lines.get(("link", name)), cause, "Protect the way in with a home or block signal.")
        homes = any(each.kind == "home" for step in plain for each in layout.signals_before(step))
        far = [each for each, other in station.lineside.links.items() if other.end == layout.target(plain[-1])]
        seeds = {segment: segment.running_s for segment in segments.all if segment.exit == link.end and kind != "entry"}
        yield LinkControl(
            name,
            signal,
            tuple(dict.fromkeys(map(layout.section, plain[:at]))) if signal else (),
            sum(layout.track(step).length for step in plain[:at]),
            zone_behind(seeds, APPROACH_S, lambda segment: segment.running_s, rear_of),
            far[0] if far and not homes and kind == station.ends[layout.target(plain[-1])] == "line" else None,
        )


def check_links(
    links: Mapping[str, LinkControl],
    routes: Collection[Route],
    single_lines: Mapping[str, Mapping[Step, str]],
    layout: Layout,
    problems: Problems,
) -> None:
    """Layouts in which the words of a link could not keep two trains apart."""
    station = layout.station
    for name, link in links.items():
        end, line = station.lineside.links[name].end, station.lines.get(("link", name))
        if len(station.cab_speeds_at(end)) > len(CAB_WORDS):
            problems.add(
                line, f"link '{name}' carries at most {len(CAB_WORDS)} cab signals", "Give ATC fewer 'speeds'."
            )
        way_in = _plain_line(layout.leaving[end][0], layout)
        against = {step.reversed() for step in way_in if layout.section(step) in link.entry}
        for route in routes if station.ends[end] == "entry" else ():
            if against.intersection(route.segments[-1].steps):
                cause = f"route {route.id} runs against the trains from link '{name}', whose signal cannot know of it"
                problems.add(line, cause, "Give the route the preset 'provided: false', or make both ends 'line'.")
        own = single_lines.get(name, {})
        shared = [other for other, steps in single_lines.items() if other != name and own.keys() & steps.keys()]
        shared += [far for step in own if (far := layout.target(step)) != end and station.ends.get(far) == "line"]
        runs_through = link.through and links[link.through].through == name
        if shared and not runs_through:
            cause = f"trains from link '{name}' and from '{shared[0]}' could be let onto the same track"
            remedy = "Give each way a home signal, with no overlap of their approaches; or give none, and link both."
            problems.add(line, cause, remedy)


def _plain_line(first: Step, layout: Layout) -> Iterator[Step]:
    """Up to and including the first step into a section with points."""
    for step in layout.walk(first, lambda lever: "unknown"):
        yield step
        if layout.section(step) in layout.junctions:
            return
