"""The table as data."""

from typing import Any

from lc.station.wiring import wire
from lc.table.displays import indication
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.warning_times import approaches
from lc.table.zones import Zone


def _sections(zone: Zone) -> list[str]:
    return list(dict.fromkeys(segment.section for segment in zone))


def _route(route: Route, table: Table) -> dict[str, Any]:
    control, settings, overlap = table.control[route], route.settings, table.control[route].overlap
    legs = table.legs(route)

    def way_differs(lever: str, way: str) -> bool:
        return any(other.points.get(lever, way) != way for other in control.overlaps)

    return {
        "id": route.id,
        "from": route.signal.name,
        "to": legs[-1].to,
        "kind": route.signal.kind,
        "points": {lever: way for each in legs for lever, way in each.points.items()},
        "sections": [section for each in legs for section in each.sections],
        "conflicts": list(dict.fromkeys(x.id for each in legs for x in table.conflicts(each) if x not in legs)),
        "past": [each.signal.name for each in legs[1:]],
        "segment_routes": [segment.id for segment in route.segments],
        "length": round(route.length, 3),
        "automatic": route in table.automatic,
        "overlap": {
            "points": dict(overlap.points),
            "either_way": next((x for x, way in overlap.points.items() if way_differs(x, way)), None),
            "follows": [each.id for other in control.overlaps[1:] for each in other.followed_for],
            "locking": settings.overlap_locking,
            "route": control.ahead and control.ahead.id,
            "sections": overlap.sections(table.layout),
            "short": any(each.short for each in control.overlaps),
            "release": control.overlap_s,
        },
        "flank": dict(control.flank),
        "flank_signals": list(control.flank_signals),
        "proves": list(control.proves),
        "also_clear": list(control.also_clear),
        "release_groups": [list(group) for group in control.groups],
        "aspects": dict(control.sequence),
        "indication": indication(route, table.from_signal[route.signal.name]) if route.signal.indicator else None,
        "directions": dict(control.directions),
        "areas": list(control.areas),
        "closures": list(control.closures),
        "approach_locking": settings.approach_locking,
        "approach_sections": _sections(table.approach[route.signal.name]),
        "approach_release": settings.approach_release,
        "emergency_release": table.emergency_release_s(route),
    }


def table_data(table: Table) -> dict[str, Any]:
    found = list(approaches(table))
    return {
        "format": 1,
        "station": table.station.name,
        "routes": [_route(route, table) for route in table.routes.values()],
        "segment_routes": [
            {"id": s.id, "section": s.section, "from": s.entry, "to": s.exit, "points": dict(s.points)}
            for s in table.segments.all
        ],
        "field_controllers": [
            {"id": each.name, "devices": [{"kind": kind, "id": name} for kind, name in each.devices]}
            for each in wire(table.station)
        ],
        "crossings": [
            {
                "id": name,
                "sections": _sections(control.over),
                "warning_segment_routes": [segment.id for segment in control.zone],
                "approaches": [
                    {"sections": list(a.sections), "shortest": round(a.shortest_s, 1), "longest": round(a.longest_s, 1)}
                    for a in found
                    if a.crossing == name
                ],
            }
            for name, control in table.crossings.items()
        ],
    }
