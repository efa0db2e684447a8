"""Design checks of signals with no work, check-in, single lines, ATC, work zones and crossings."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from lc.station.assumptions import APPROACH_S
from lc.station.speeds import STOPS_FROM_KMH, ceiling_kmh
from lc.table.checks.caution import Caution
from lc.table.slow_trains import excuses
from lc.table.table import Table
from lc.table.zones import blind_ends, stopping_distance


def equipment(table: Table, sight_s: Mapping[str, float]) -> Iterator[Caution]:
    """`sight_s` is how long before each link its neighbour sees a train, where that is known."""
    station = table.station
    beyond_s = {end: sight_s.get(link, APPROACH_S) for end, link in table.link_at.items()}

    def caution(rule: str, kind: str, name: str, cause: str, remedy: str) -> Caution:
        return Caution(rule, name or kind, station.lines.get((kind, name)), cause, remedy)

    for name, routes in table.from_signal.items():
        signal = station.signals[name]
        if not routes:
            cause = f"no route starts at signal '{name}'"
            yield caution("no-route", "signal", name, cause, "It will stay at stop; remove it, or provide a route.")
        if all(route in table.permanent or route.settings.approach_locking == "stick" for route in routes):
            continue
        # The station's own logic allows for all but a neighbour that sees less far than usual.
        blind = blind_ends(signal, table.approach[name], table.layout, table.rear_of, beyond_s) if sight_s else {}
        for segment in (each for each in blind if each not in table.blind_ends(name)):
            has_m = blind[segment] + beyond_s[segment.entry] * table.top_speed / 3.6
            needs_m = stopping_distance(signal, table.layout, table.top_speed)
            cause = f"signal '{name}' sees a train from '{segment.entry}' too late"
            cause += f": it needs {needs_m:.0f} m, has {has_m:.0f} m"
            yield caution("approach", "signal", name, cause, "Give it the preset 'approach_locking: stick'.")
    for route in (route for route in table.control if station.lineside.checked and not route.signal.is_main):
        for section, following in zip(
            (table.layout.berth(route.signal.name), *route.sections), route.sections, strict=False
        ):
            if section in station.lineside.checked and following not in table.control[route].proves:
                cause = f"a train on {route.id} cannot check out of '{section}' if '{following}' is already occupied"
                remedy = f"It will need an emergency release; give '{section}' the preset 'detection: track-circuit'."
                yield Caution("check-in", section, station.lines.get(("signal", route.signal.name)), cause, remedy)
    for (one, steps), (other, others) in combinations(table.single_lines.items(), 2):
        if one not in table.links and steps.keys() & others.keys() and steps.keys() != others.keys():
            cause = f"single lines '{one}' and '{other}' overlap, and both can be inbound"
            yield caution("single-line", "direction_lever", one, cause, "Move the home signals apart.")
    for track in (track for track in station.tracks if track.section in station.lineside.cab_sections):
        if track.speed < (lowest := ceiling_kmh(station.lineside.cab_speeds[0])):
            cause = f"'{track.section}' allows {track.speed:g} km/h, but ATC lets no train run under {lowest:g}"
            line = station.lines.get(("atc", ""))
            yield Caution("cab-speed", track.section, line, cause, "It will send only 0; add a lower speed.")
    for name, place in station.lineside.platforms.items():
        track = station.tracks[place.track]
        sent = [kmh for kmh in station.lineside.cab_speeds if ceiling_kmh(kmh) <= track.speed]
        if track.section in station.lineside.cab_sections and max(sent, default=0) > STOPS_FROM_KMH:
            cause = f"platform '{name}' may be approached at {max(sent):g} km/h, too fast for ATO to stop at it"
            yield caution("cab-speed", "platform", name, cause, f"Limit its section to {STOPS_FROM_KMH:g} km/h.")
    for name, work_zone in station.lineside.work_zones.items():
        for segment, away_s in table.work_zone(name)[0].items():
            seen_s = away_s + beyond_s.get(segment.entry, 0.0)
            if station.ends.get(segment.entry) in ("line", "entry") and seen_s < work_zone.warning_s:
                cause = f"a train from '{segment.entry}' is seen only {seen_s:.0f} s before work zone '{name}'"
                cause += f", which needs {work_zone.warning_s:g} s"
                yield caution("work-zone", "work_zone", name, cause, "Post a lookout on that side.")
    for name, control in table.crossings.items():
        if name in station.lineside.timed and not any(excuses(table, control)):
            cause = f"crossing '{name}' is timed, but no train is slow enough to put its warning off"
            remedy = "Divide the start of its approach into short sections."
            yield caution("timed-crossing", "crossing", name, cause, remedy)
        for segment, away_s in control.zone.items():
            seen_s = away_s + beyond_s.get(segment.entry, 0.0)
            if station.ends.get(segment.entry) in ("line", "entry") and seen_s < control.warning_s:
                cause = f"end '{segment.entry}' is {away_s:.0f} s from crossing '{name}', which needs "
                remedy = "Lengthen the approach. As it is, a route from there warns as soon as it is set."
                if segment.entry in beyond_s:
                    remedy = f"Lengthen the approach: the neighbour adds only {seen_s - away_s:.0f} s."
                yield caution("crossing", "crossing", name, f"{cause}{control.warning_s:g} s of warning", remedy)
