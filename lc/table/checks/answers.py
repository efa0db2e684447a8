"""Design checks of a planner's answers and derailers: that each does its job, and strands no train."""

from collections.abc import Iterator

from lc.station.model import REVERSE
from lc.table.checks.caution import Caution, line_of_answer
from lc.table.flanks import within_a_train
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


def derailers(table: Table) -> Iterator[Caution]:
    layout, station = table.layout, table.station
    for name in (end.removesuffix(".ground") for end in station.equipment.derailed_at):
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
