"""The sections beside a route that its signal proves clear, and that no other train is sent into."""

from collections.abc import Mapping, Sequence

from lc.station.clearance import Clearance
from lc.station.layout import Layout, Step
from lc.table.routes import Route


def kept_clear(routes: Sequence[Route], over: Mapping[str, Sequence[Route]], layout: Layout) -> dict[Route, list[str]]:
    """Fouling is mutual. A route that ends in another's fouling section, facing the junction, gets its own list."""
    found = {route: list(route.settings.fouling) for route in routes}
    listing = [route for route in routes if route.settings.fouling]
    clearance = Clearance(layout) if listing else None
    for route, section in ((one, each) for one in listing for each in one.settings.fouling):
        for other in over.get(section, ()) if section not in route.sections else ():
            if clearance and other.sections[-1] == section:
                found[other] += clearance.foul_of_its_end(_steps(other), _steps(route))
    for route in routes:
        if route.settings.closed_circuit and route.next_signal and route.signal.is_main:
            found[route].append(route.next_signal.into)
    return {route: list(dict.fromkeys(sections)) for route, sections in found.items()}


def _steps(route: Route) -> list[Step]:
    return [step for segment in route.segments for step in segment.steps]
