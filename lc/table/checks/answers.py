"""Design checks of a planner's answers and derailers: that each does its job, and strands no train."""

from collections.abc import Iterator, Sequence
from functools import cache

from lc.station.layout import Layout, Step
from lc.station.model import REVERSE
from lc.table.checks.caution import Caution, line_of_answer
from lc.table.controls import line_of
from lc.table.flanks import within_a_train
from lc.table.routes import Route
from lc.table.segments import with_points
from lc.table.table import Table


def in_its_own_way(table: Table) -> Iterator[Caution]:
    """A long train keeps a route in use while it needs those further on."""
    for route in (each for each in table.control if each.settings.flank or each in table.named_rivals):
        further = list(within_a_train(route, table.onward))
        rivals = [each.id for each in table.named_rivals.get(route, ()) if each in further]
        # Routes that share a section are kept apart in any case.
        rivals = [each for each in rivals if set(table.routes[each].sections).isdisjoint(route.sections)]
        if rivals and len(route.sections) > 1:
            cause = f"a train whose tail is still in route {route.id} cannot go on by its rival, {', '.join(rivals)}"
            remedy = "Check that no train is so long, or remove the answer that makes them rivals."
            yield Caution("rivals", route.id, line_of_answer(table.station, route, "rivals"), cause, remedy)
        for onward in further:
            if with_points(route.settings.flank, table.control[onward].fixed) is None:
                cause = f"route {route.id} lists flank points that {onward.id} needs the other way"
                remedy = "A train whose tail is still in the first cannot go on; remove them from 'flank'."
                yield Caution("flank", route.id, line_of_answer(table.station, route, "flank"), cause, remedy)


def first_parts(table: Table) -> Iterator[Caution]:
    """The answers of a route that runs past a signal hold only until its train has left the first part."""
    layout = table.layout
    for route in (each for each in table.control if each.settings.past):
        own, later = route.settings, table.legs(route)[1:]
        places = {("flank", lever): layout.lever_sections[lever] for lever in own.flank}
        places |= {("flank_signals", name): [table.station.signals[name].into] for name in own.flank_signals}
        places |= {("fouling", name): [name] for name in own.fouling}
        early = [
            (key, name, part)
            for (key, name), sections in places.items()
            if (part := _nearest([route, *later], sections, layout)) is not route
            and name not in (*getattr(part.settings, key), *table.control[part].needs, *part.sections)
        ]
        alike = [
            x for x in table.from_signal[route.signal.name] if x.segments == route.segments and not x.settings.past
        ]
        for rival in table.named_rivals.get(route, ()):
            is_named = rival.id in own.rivals or route.id in rival.settings.rivals
            # A rival of the first part's own route is meant for that part alone.
            if is_named and not any(rival in table.rivals(each) for each in (*alike, later[-1])):
                early.append(("rivals", rival.id, later[-1]))
        for key, name, part in early:
            cause = f"route {route.id} gives up {name}, of its '{key}', once its train has reached {route.to}"
            yield Caution("past", route.id, line_of(route, layout), cause, f"Give that answer to {part.id} too.")


def _nearest(parts: Sequence[Route], sections: Sequence[str], layout: Layout) -> Route:
    """Counted in sections. The last part, if the rails join none."""
    ring, seen = set(sections), set[str]()
    while ring:
        if part := next((each for each in parts if not ring.isdisjoint(each.sections)), None):
            return part
        seen |= ring
        ring = {each for section in ring for each in layout.beside[section]} - seen
    return parts[-1]


def idle_flanks(table: Table) -> Iterator[Caution]:
    """A listed signal or derailer guards a route only if a train that passed it could come to that route."""
    layout, station = table.layout, table.station
    derailers = {station.points[name] for name in station.equipment.derailers}

    @cache
    def reached(first: Step) -> set[int]:
        """The tracks, with those that cross them at a diamond."""
        steps = list(layout.reachable([first]))
        across = (layout.leaving[leg][0] for step in steps for leg in layout.legs_across(layout.target(step)))
        return {step.track for step in (*steps, *across)}

    for route, control in ((r, c) for r, c in table.control.items() if r.settings.flank or r.settings.flank_signals):
        guards = {f"signal {name}": [layout.first_step[name]] for name in route.settings.flank_signals}
        for lever in (x for x, way in route.settings.flank.items() if x in derailers and way != REVERSE):
            ends = (name for name, each in station.points.items() if each == lever)
            guards[f"derailer {lever}"] = [layout.leaving[f"{name}.{REVERSE}"][0] for name in ends]
        own = {step.track for each in route.segments for step in each.steps}
        own |= {each.step.track for each in control.overlap.stretches}
        # Points at the very end of an overlap are held as flank points, and may be guarded too.
        own |= {
            layout.leaving[f"{x}.toe"][0].track
            for x, lever in station.points.items()
            if lever in control.flank and lever not in derailers
        }
        for words, firsts in guards.items():
            if all(own.isdisjoint(reached(first)) for first in firsts):
                cause = f"{words} does not guard route {route.id}: no train that passes it comes that way"
                yield Caution("flank", route.id, line_of(route, layout), cause, "Check which way it faces.")


def derailers(table: Table) -> Iterator[Caution]:
    layout, station = table.layout, table.station
    for name in station.equipment.derailers:
        line, lever = station.lines.get(("points", name)), station.points[name]
        toe, beyond = (
            list(layout.walk(layout.leaving[f"{name}.{x}"][0], lambda _: "unknown")) for x in ("toe", REVERSE)
        )
        if layout.target(toe[-1]) in station.ends and layout.section(toe[-1]) == layout.section(toe[0]):
            cause = f"derailer '{name}' lies in {layout.section(toe[0])}, so a vehicle in that siding locks it"
            remedy = "Put the derailer in the section of the points that it guards, or in one of its own."
            yield Caution("derailer", name, line, cause, remedy)
        if station.ends.get(layout.target(beyond[-1])) == "buffer" and layout.needs_at(layout.target(toe[-1])):
            cause = f"derailer '{name}' faces the wrong way: it derails nothing that leaves the siding"
            yield Caution("derailer", name, line, cause, f"Swap '{name}.toe' and '{name}.reverse'.")
        is_alone = list(station.points.values()).count(lever) == 1
        for route in (each for each in table.holding.get(lever, ()) if is_alone):
            if table.control[route].flank.get(lever) == REVERSE:
                cause = f"route {route.id} holds derailer '{name}' off the rail, where it guards nothing"
                yield Caution("derailer", name, line_of_answer(station, route, "flank"), cause, "Hold it 'normal'.")


def main_route_ends(table: Table) -> Iterator[Caution]:
    layout, station = table.layout, table.station
    for name in station.equipment.main_route_ends:
        line, first = station.lines.get(("signal preset", name)), layout.signals_before(layout.first_step[name])[0]
        if first.is_main:
            cause = f"shunt signal '{name}' stops no train that {first.name}, on the same post, lets pass"
            yield Caution("ends-main-routes", name, line, cause, "Remove 'ends_main_routes'.")
        elif layout.berth(name) in station.lineside.cab_sections:
            cause = f"ATC lets no train pass shunt signal '{name}', even when it has cleared"
            remedy = "Make it a main signal, or drive every train past it by hand."
            yield Caution("ends-main-routes", name, line, cause, remedy)
