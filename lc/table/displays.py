"""Devices that show one of several legends: route and track indicators, crossing arrows, stop points, cab signals.

Legend 0 is what each shows without power or a vote.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lc.files.problems import Problems
from lc.station.layout import Layout
from lc.station.model import Transponder
from lc.station.transponders import way_to_signal
from lc.table.routes import Route
from lc.table.segments import reversed_levers
from protocol.devices import Device

MAX_LEGENDS = 255
THREE_WAYS = ("ahead", "left", "right")
NO_SIGNAL = "none"
ARROWS = ("dark", "down", "up", "both")


@dataclass(frozen=True)
class Legend:
    """Shown while all the routes of one of its `ways` are signalled. A later legend outranks an earlier."""

    text: str
    ways: tuple[tuple[Route, ...], ...] = ()


def indication(route: Route, siblings: Sequence[Route]) -> str:
    """The answer for a route, or the provisional one."""
    if route.settings.indication:
        return route.settings.indication
    if route.signal.indicator == "multi-route":
        return route.to
    ranked = sorted(siblings, key=lambda each: reversed_levers(each.points))
    return THREE_WAYS[min(ranked.index(route), 2)]


def displays(
    layout: Layout, from_signal: Mapping[str, Sequence[Route]], problems: Problems
) -> dict[Device, list[Legend]]:
    station = layout.station
    found: dict[Device, list[Legend]] = {}
    for name, signal in station.signals.items():
        ways: dict[str, list[tuple[Route, ...]]] = {}
        for route in from_signal[name]:
            text, line = indication(route, from_signal[name]), station.lines.get(("route preset", route.id))
            ways.setdefault(text, []).append((route,))
            if route.settings.indication and not signal.indicator:
                problems.add(line, f"signal {name} has no indicator", "Give it an 'indicator', or remove 'indication'.")
            elif (signal.indicator == "three-way" and text not in THREE_WAYS) or text == "dark":
                problems.unknown(line, "indication", text, THREE_WAYS)
        if signal.indicator:
            found[Device("indicator", name)] = [Legend("dark"), *(Legend(text, tuple(w)) for text, w in ways.items())]
    for name, indicator in station.equipment.track_indicators.items():
        routes = [route for signal in indicator.signals for route in from_signal[signal]]
        chains: list[tuple[Route, ...]] = [(route,) for route in routes]
        chains += [(one, other) for one in routes for other in routes if indicator.combine and leads_into(one, other)]
        legends = (Legend(f"{chain[0].signal.name}>{chain[-1].to}", (chain,)) for chain in chains)
        found[Device("indicator", name)] = [Legend("dark"), *legends]
    found |= {Device("indicator", name): [*map(Legend, ARROWS)] for name in station.equipment.arrows}
    for name, transponder in station.transponders.items():
        if transponder.kind == "p":
            found[Device("stop_point", name)] = _stop_points(transponder, layout, from_signal)
    for section in station.devices["cab"]:
        speeds = (f"{kmh:g}" for kmh in station.lineside.cab_speeds)
        found[Device("cab", section)] = [*map(Legend, (NO_SIGNAL, "0", *speeds))]
    for device, legends_ in found.items():
        if len(legends_) > MAX_LEGENDS:
            problems.add(None, f"{device.name} would have over {MAX_LEGENDS} things to show", "Give it fewer routes.")
    return found


def leads_into(route: Route, onward: Route) -> bool:
    beyond = route.next_signal
    return (
        beyond is not None
        and onward is not route
        and (onward.signal.at, onward.signal.into) == (beyond.at, beyond.into)
    )


def _stop_points(transponder: Transponder, layout: Layout, from_signal: Mapping[str, Sequence[Route]]) -> list[Legend]:
    """Metres to the signal at stop, as far as two routes ahead."""
    near = way_to_signal(transponder, layout)[1]
    firsts = [(route,) for route in from_signal[transponder.signal]]
    # A shunt signal lets no train run on at speed.
    onward = (a for (a,) in firsts if a.next_signal and (a.next_signal.is_main or not a.signal.is_main))
    seconds = [(a, b) for a in onward for b in from_signal[a.to]]
    chains = (*firsts, *seconds)
    return [Legend(str(int(near))), *(Legend(str(int(near + sum(r.length for r in c))), (c,)) for c in chains)]
