"""The table as data, and as rows of text."""

from typing import Any

from lc.station.model import NORMAL
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.zones import Zone

HEADINGS = ("Route", "Kind", "Points", "Sections", "Approach locking", "Conflicts")


def _sections(zone: Zone) -> list[str]:
    return list(dict.fromkeys(segment.section for segment in zone))


def _route(route: Route, table: Table) -> dict[str, Any]:
    return {
        "id": route.id,
        "from": route.signal.name,
        "to": route.to,
        "kind": route.signal.kind,
        "points": dict(route.points),
        "sections": list(route.sections),
        "conflicts": [other.id for other in table.conflicts(route)],
        "segment_routes": [segment.id for segment in route.segments],
        "length": round(route.length, 3),
        "automatic": route in table.automatic,
        "approach_sections": _sections(table.approach[route.signal.name]),
        "approach_release": route.signal.approach_release_s,
        "emergency_release": table.emergency_release_s(route),
    }


def table_data(table: Table) -> dict[str, Any]:
    return {
        "format": 1,
        "station": table.station.name,
        "routes": [_route(route, table) for route in table.routes.values()],
        "segment_routes": [
            {"id": s.id, "section": s.section, "from": s.entry, "to": s.exit, "points": dict(s.points)}
            for s in table.segments.all
        ],
        "crossings": [
            {
                "id": name,
                "sections": _sections(control.over),
                "warning_segment_routes": [segment.id for segment in control.zone],
            }
            for name, control in table.crossings.items()
        ],
    }


def table_rows(table: Table) -> list[tuple[str, ...]]:
    """One row a route. As on a Japanese table, `21` is normal and `(21)` reverse."""
    rows: list[tuple[str, ...]] = []
    for route in table.routes.values():
        approach = " ".join(_sections(table.approach[route.signal.name]))
        rows.append(
            (
                route.id,
                route.signal.kind,
                " ".join(lever if way == NORMAL else f"({lever})" for lever, way in route.points.items()),
                " ".join(route.sections),
                "" if route in table.permanent else f"{approach}, {route.signal.approach_release_s:g} s",
                " ".join(other.id for other in table.conflicts(route)),
            )
        )
    return rows
