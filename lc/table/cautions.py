"""Things that a valid layout allows, but that its designer should know."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from lc.files.problems import Problem
from lc.station.model import POINT_LEGS
from lc.station.speeds import STOPS_FROM_KMH, ceiling_kmh
from lc.table.controls import time_to_stand
from lc.table.links import APPROACH_S
from lc.table.slow_trains import excuses
from lc.table.table import Table
from lc.table.zones import stopping_distance


def cautions(table: Table, sight_s: Mapping[str, float] | None = None) -> Iterator[Problem]:
    """`sight_s` is how long before each link its neighbour sees a train, where that is known."""
    station, layout = table.station, table.layout
    beyond_s = {end: (sight_s or {}).get(link, APPROACH_S) for end, link in table.link_at.items()}

    def caution(kind: str, name: str, cause: str, remedy: str) -> Problem:
        return Problem(station.file, station.lines.get((kind, name)), f"warning: {cause}", remedy)

    for name, routes in table.from_signal.items():
        if not routes:
            yield caution("signal", name, f"no route starts at signal '{name}'", "It will stay at stop.")
        elif any(route in table.automatic and route not in table.permanent for route in routes):
            cause = f"block signal '{name}' protects points, or track that other routes use"
            yield caution("signal", name, cause, "It clears only while a route or a train comes toward it.")
    for point in station.points:
        sections = {layout.section(layout.leaving[f"{point}.{leg}"][0]) for leg in POINT_LEGS}
        if len(sections) > 1:
            cause = f"a section boundary lies at points '{point}' themselves"
            yield caution("points", point, cause, f"Each of {', '.join(sorted(sections))} locks them.")
    unguarded = {segment.section for segment in table.unsignalled if segment.points}
    for point, lever in station.points.items():
        if layout.section(layout.leaving[f"{point}.toe"][0]) in unguarded:
            cause = f"a train can reach points '{point}' without passing a signal"
            yield caution("points", point, cause, f"Only occupancy locks lever {lever} for that move.")
    for name, zone in table.approach.items():
        signal = station.signals[name]
        needed = stopping_distance(signal, layout, table.top_speed)
        if station.settings(signal).approach_from and max(zone.values()) < needed:
            cause = f"the approach of signal '{name}' starts {max(zone.values()):.0f} m out"
            yield caution("signal preset", name, cause, f"A train at full speed needs {needed:.0f} m to stop.")
        for segment in (each for each in zone if each.entry in beyond_s and station.ends[each.entry] != "exit"):
            if (seen := zone[segment] + beyond_s[segment.entry] * table.top_speed / 3.6) < needed:
                cause = (
                    f"signal '{name}' sees a train from '{segment.entry}' {seen:.0f} m out, and it needs {needed:.0f}"
                )
                yield caution("signal", name, cause, "Give it the preset 'approach_locking: stick'.")
    for (one, steps), (other, others) in combinations(table.single_lines.items(), 2):
        if one not in table.links and steps.keys() & others.keys() and steps.keys() != others.keys():
            cause = f"single lines '{one}' and '{other}' overlap, and both can be inbound"
            yield caution("direction_lever", one, cause, "Move the home signals apart.")
    for route, locking in table.control.items():
        timed = [(each, locking.standing_s[each.section]) for each in route.segments if each.section in locking.stops]
        for segment, seconds in (*timed, *[(route.segments[-1], locking.overlap_s)] * locking.has_overlap):
            if seconds < (needed := time_to_stand(route, segment, layout)):
                cause = f"route {route.id} frees points {seconds:g} s after its train enters {segment.section}"
                yield caution("route preset", route.id, cause, f"A slow train needs {needed:g} s to stop there.")
    for track in (track for track in station.tracks if track.section in station.lineside.cab_sections):
        if track.speed < (lowest := ceiling_kmh(station.lineside.cab_speeds[0])):
            cause = f"'{track.section}' allows {track.speed:g} km/h, but ATC lets no train run under {lowest:g}"
            yield caution("atc", "", cause, "It will send only 0; add a lower speed.")
    for name, place in station.lineside.platforms.items():
        track = station.tracks[place.track]
        sent = [kmh for kmh in station.lineside.cab_speeds if ceiling_kmh(kmh) <= track.speed]
        if track.section in station.lineside.cab_sections and max(sent, default=0) > STOPS_FROM_KMH:
            cause = f"platform '{name}' may be approached at {max(sent):g} km/h, too fast for ATO to stop at it"
            yield caution("platform", name, cause, f"Limit its section to {STOPS_FROM_KMH:g} km/h.")
    for name, work_zone in station.lineside.work_zones.items():
        for segment, away_s in table.work_zone(name)[0].items():
            seen_s = away_s + beyond_s.get(segment.entry, 0.0)
            if station.ends.get(segment.entry) in ("line", "entry") and seen_s < work_zone.warning_s:
                cause = f"a train from '{segment.entry}' is seen only {seen_s:.0f} s before work zone '{name}'"
                yield caution("work_zone", name, cause, "Post a lookout on that side.")
    for name, control in table.crossings.items():
        if name in station.lineside.timed and not any(excuses(table, control)):
            cause = f"crossing '{name}' is timed, but no train is slow enough to put its warning off"
            yield caution("crossing", name, cause, "Divide the start of its approach into short sections.")
        for segment, away_s in control.zone.items():
            seen_s = away_s + beyond_s.get(segment.entry, 0.0)
            if station.ends.get(segment.entry) in ("line", "entry") and seen_s < control.warning_s:
                cause = f"end '{segment.entry}' is {away_s:.0f} s from crossing '{name}', which needs "
                remedy = "Lengthen the approach. As it is, a route from there warns as soon as it is set."
                if segment.entry in beyond_s:
                    remedy = f"Lengthen the approach: the neighbour adds only {seen_s - away_s:.0f} s."
                yield caution("crossing", name, f"{cause}{control.warning_s:g} s of warning", remedy)
