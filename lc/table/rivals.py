"""Routes that the designer keeps apart, though nothing in the layout does."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from lc.files.problems import Problems
from lc.station.layout import Layout
from lc.table.controls import line_of
from lc.table.routes import Route


def named_rivals(
    routes: Mapping[str, Route],
    left_out: Collection[str],
    automatic: Collection[Route],
    over_section: Mapping[str, Sequence[Route]],
    layout: Layout,
    problems: Problems,
) -> dict[Route, list[Route]]:
    """By `rivals`, or because one would pass a signal that the other holds at stop. It always works both ways.

    So are two routes from one signal over the same path, or it would not be clear whose overlap is in force.
    """

    def named(route: Route) -> Iterator[Route]:
        alike = over_section[route.sections[0]] if route.settings.via is not None or route.settings.past else ()
        yield from (x for x in alike if x is not route and (x.signal, x.segments) == (route.signal, route.segments))
        for name in route.settings.rivals:
            if name in routes:
                yield routes[name]
            elif name not in left_out:
                problems.unknown(line_of(route, layout), "route", name, routes)
        for name in route.settings.flank_signals:
            first = layout.first_step[name]
            for other in over_section.get(layout.section(first), ()):
                # A section that both need keeps a block signal at stop already.
                is_kept = (route in automatic or other in automatic) and not set(route.sections).isdisjoint(
                    other.sections
                )
                if any(each.steps[0] == first for each in other.segments) and (other is route or not is_kept):
                    yield other

    found: dict[Route, dict[Route, None]] = defaultdict(dict)
    for route, other in ((one, each) for one in routes.values() for each in named(one)):
        line, remedy = line_of(route, layout), "Change its 'rivals', 'flank_signals' or 'via'."
        if other is route:
            problems.add(line, f"route {route.id} would shut itself out", remedy)
        elif block := next((each for each in (route, other) if each in automatic), None):
            problems.add(line, f"block route {block.id} sets itself, so it cannot be made a rival", remedy)
        elif other.id == route.settings.overlap_route or route.id == other.settings.overlap_route:
            problems.add(line, f"{route.id} and {other.id} are rivals, but one is the other's overlap", remedy)
        else:
            found[route][other] = found[other][route] = None
    return {route: list(others) for route, others in found.items()}
