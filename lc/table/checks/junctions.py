"""Design checks of points and diamonds: that trains beside them are clear, and that signals guard them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import takewhile

from lc.station.assumptions import STOPS_WITHIN_M
from lc.station.clearance import Clearance
from lc.station.model import POINT_LEGS
from lc.table.checks.caution import Caution, line_of_answer
from lc.table.table import Table


def _called(table: Table, name: str, is_diamond: bool) -> tuple[str, int | None]:
    kind = "diamond" if is_diamond else "points"
    return f"{kind} '{name}'", table.station.lines.get((kind, name))


def clearance(table: Table) -> Iterator[Caution]:
    """A train inside the clearance point must show in a section that the routes over the other road prove."""
    layout, station, inside = table.layout, table.station, Clearance(table.layout)
    legs = list(inside.legs())
    first_steps = {road: layout.leaving[leg][0] for road, leg in legs}
    ends_of: dict[str, list[str]] = defaultdict(list)
    for name, lever in station.points.items():
        ends_of[lever].append(name)
    for road, leg in legs:
        across = first_steps[road.other()]
        ways = (
            each
            for each in table.segments.in_section[layout.section(across)]
            if {across, across.reversed()} & {*each.steps}
        )
        routes = [route for way in ways for route in table.over_segment[way]]
        # A train on a crossover locks it, so nothing can be sent past either end.
        coupled = [] if road.is_diamond else [x for x in ends_of[station.points[road.junction]] if x != road.junction]
        for stretch, away in inside.inside(leg):
            section = layout.section(stretch.step)
            unproved = [r.id for r in routes if section not in (*r.sections, *table.control[r].also_clear)]
            if unproved and not any(layout.section(layout.leaving[f"{name}.toe"][0]) == section for name in coupled):
                called, _ = _called(table, road.junction, road.is_diamond)
                yield Caution(
                    "clearance",
                    road.junction,
                    station.lines.get(("track", str(layout.leaving[leg][0].track))),
                    f"a train in {section} can foul {called}: the joint needs {station.presets.clearance_m:g} m "
                    f"of clearance, has {away:g} m",
                    f"Move the joint, or list {section} under the preset 'fouling' of {', '.join(unproved)}.",
                )


def unprotected(table: Table) -> Iterator[Caution]:
    layout, station, segments = table.layout, table.station, table.segments
    # A vehicle on a stub within the junction's own section shows there, and so holds every signal over it.
    pending = [
        each
        for each in segments.all
        if each in table.unsignalled
        and (kind := station.ends.get(each.entry))
        and not (kind == "buffer" and each.section in layout.junctions)
    ]
    came_from = {segment: (segment.entry, 0.0) for segment in pending}
    for segment in pending:
        for step in segment.steps[:-1] if segment.section in layout.junctions else ():
            name, _, leg = (node := layout.target(step)).rpartition(".")
            if (is_diamond := bool(layout.legs_across(node))) or (leg in POINT_LEGS and name in station.points):
                called, line = _called(table, name, is_diamond)
                end, away_m = came_from[segment]
                away_m += sum(layout.track(each).length for each in segment.steps[: segment.steps.index(step) + 1])
                cause = f"a train from '{end}' can run {away_m:.0f} m to {called} without passing a signal"
                remedy = f"Put a signal on that way, before section {segment.section}."
                yield Caution("unprotected-junction", name, line, cause, remedy)
        for onward in segments.after[segment]:
            if onward in table.unsignalled and onward not in came_from and not layout.signals_before(onward.steps[0]):
                came_from[onward] = came_from[segment][0], came_from[segment][1] + segment.length
                pending.append(onward)


def boundaries(table: Table) -> Iterator[Caution]:
    layout = table.layout
    for point in table.station.points:
        sections = {layout.section(layout.leaving[f"{point}.{leg}"][0]) for leg in POINT_LEGS}
        if len(sections) > 1:
            cause = f"a section boundary lies at points '{point}' themselves"
            remedy = f"Each of {', '.join(sorted(sections))} locks them; put all three legs in one."
            yield Caution("section-boundary", point, table.station.lines.get(("points", point)), cause, remedy)
    for route in table.control:
        last = route.segments[-1]
        stops = route.next_signal or table.station.ends[route.to] == "buffer"
        if stops and last.length < STOPS_WITHIN_M and route not in table.permanent and not route.settings.stops_in:
            cause = (
                f"a train may stop at {route.to} without entering {last.section}, and so never free its route: "
                f"the section needs {STOPS_WITHIN_M:g} m, has {last.length:g} m"
            )
            line = table.station.lines.get(("track", str(last.steps[-1].track)))
            yield Caution("section-boundary", last.section, line, cause, "Make it part of the section before it.")


def unkept_overlaps(table: Table) -> Iterator[Caution]:
    """No logic can keep an overlap where it does not work the signals: past a link, or where trains come in."""
    layout, from_outside = table.layout, {step for each in table.segments.ways_in for step in each.steps}
    for route, control in table.control.items():
        needs_m = route.settings.overlap
        if route.settings.overlap_locking == "points" or not route.next_signal:
            continue
        for stretches in (each.stretches for each in control.overlaps if each.stretches):
            kept = [*takewhile(lambda each: each.step.reversed() not in from_outside, stretches)]
            has_m, link = sum(each.end for each in kept), table.link_at.get(layout.target(stretches[-1].step))
            if len(kept) < len(stretches):
                where = f"into {layout.section(stretches[len(kept)].step)}, where a train may be coming the other way"
            elif link and (has_m := sum(each.end for each in stretches)) < needs_m:
                where = f"past link {link}, where nothing keeps it"
            else:
                continue
            cause = f"the overlap of route {route.id} runs {where}: it needs {needs_m:g} m, has {has_m:g} m"
            remedy = f"Move {route.to} back, or shorten the preset 'overlap'."
            yield Caution("overlap", route.id, line_of_answer(table.station, route, "overlap"), cause, remedy)


def held_points(table: Table) -> Iterator[Caution]:
    """Points that a route needs against its own overlap."""
    for route, control in table.control.items():
        if lever := control.overlap.cut_by:
            has_m = sum(each.end for each in control.overlap.stretches)
            cause = (
                f"the overlap of route {route.id} ends at points {lever}, which the route needs against it: "
                f"it needs {route.settings.overlap:g} m, has {has_m:g} m"
            )
            remedy = "Move the signal back, give the points levers of their own, or shorten the preset 'overlap'."
            yield Caution("overlap", route.id, line_of_answer(table.station, route, "overlap"), cause, remedy)
