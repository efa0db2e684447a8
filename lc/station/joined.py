"""The rails and devices of a line's stations as one layout, for trains to run over. No logic is made from it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lc.station.model import Detector, Equipment, Lineside, Place, Presets, Station


def prefix_of(station: str) -> str:
    """On a line, every name starts with its station's."""
    return f"{station}/"


def joined(name: str, stations: Mapping[str, Station], file: str) -> Station:
    parts: list[Station] = []
    for station in stations.values():
        parts.append(_part(station, stations, sum(len(part.tracks) for part in parts)))

    def merged(holders: list[Any], key: str) -> Any:
        values = [getattr(each, key) for each in holders]
        return sum(values, ()) if isinstance(values[0], tuple) else {k: v for each in values for k, v in each.items()}

    def whole(holders: list[Any], *keys: str) -> dict[str, Any]:
        return {key: merged(holders, key) for key in keys}

    # One train must be good enough for every station's design.
    presets = Presets(
        braking_kmh_s=max(each.presets.braking_kmh_s for each in parts),
        crossing_close_s=max(each.presets.crossing_close_s for each in parts),
        crossing_lead_s=max(each.presets.crossing_lead_s for each in parts),
        as_given={
            "acceleration": min(each.presets.acceleration_kmh_s for each in parts),
            "clearance": min(each.presets.clearance_m for each in parts),
        },
    )
    equipment = whole(
        [part.equipment for part in parts],
        "detectors",
        "direction_levers",
        "closures",
        "derailed_at",
        "main_route_ends",
    )
    return Station(
        name=name,
        line_speed=max(part.line_speed for part in parts),
        presets=presets,
        equipment=Equipment(track_indicators={}, arrows=(), areas={}, **equipment),
        assigned={},
        lineside=Lineside(
            **whole([part.lineside for part in parts], "links", "work_zones", "cab_sections", "platforms", "gradients")
        ),
        file=file,
        **whole(parts, "tracks", "points", "diamonds", "ends", "signals", "crossings", "transponders"),
    )


def _part(station: Station, stations: Mapping[str, Station], first_track: int) -> Station:
    own, side = prefix_of(station.name), station.lineside
    inner = {name: link for name, link in side.links.items() if link.neighbour in stations}
    # The two ends of a link become one node.
    joints = {link.end: f"/{min(station.name, link.neighbour)}/{name}" for name, link in inner.items()}

    def node(name: str) -> str:
        return joints.get(name, own + name)

    def moved(place: Place) -> Place:
        return replace(place, track=place.track + first_track)

    return replace(
        station,
        tracks=tuple(
            replace(each, start=node(each.start), end=node(each.end), section=own + each.section, name=None)
            for each in station.tracks
        ),
        points={own + name: own + lever for name, lever in station.points.items()},
        diamonds=tuple(own + name for name in station.diamonds),
        ends={own + name: kind for name, kind in station.ends.items() if name not in joints},
        signals={
            own + name: replace(each, name=own + name, at=node(each.at), into=own + each.into)
            for name, each in station.signals.items()
        },
        crossings={own + name: tuple(map(moved, places)) for name, places in station.crossings.items()},
        transponders={
            own + name: replace(each, name=own + name, signal=own + each.signal, place=moved(each.place))
            for name, each in station.transponders.items()
        },
        equipment=replace(
            station.equipment,
            detectors={
                own + name: Detector(tuple(own + s for s in each.protects), each.end and own + each.end)
                for name, each in station.equipment.detectors.items()
            },
            direction_levers={
                own + name: replace(each, end=own + each.end)
                for name, each in station.equipment.direction_levers.items()
                if name not in inner
            },
            closures={own + name: tuple(own + s for s in each) for name, each in station.equipment.closures.items()},
            derailed_at=tuple(own + name for name in station.equipment.derailed_at),
            main_route_ends=tuple(own + name for name in station.equipment.main_route_ends),
        ),
        lineside=Lineside(
            links={own + name: replace(each, end=node(each.end)) for name, each in side.links.items()},
            work_zones={
                own + name: replace(each, sections=tuple(own + s for s in each.sections))
                for name, each in side.work_zones.items()
            },
            cab_sections=tuple(own + name for name in side.cab_sections),
            platforms={own + name: moved(place) for name, place in side.platforms.items()},
            gradients={track + first_track: rise for track, rise in side.gradients.items()},
        ),
    )
