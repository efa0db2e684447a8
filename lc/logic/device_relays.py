"""The relays of each kind of field device: the inputs that its reading sets, and the outputs that command it."""

from collections.abc import Container
from itertools import count, takewhile
from typing import assert_never

from lc.logic import names as n
from lc.logic.form import Logic
from lc.station.model import NORMAL, REVERSE, Station
from lc.station.settings import ASPECT_ORDER
from protocol import devices as d
from protocol.devices import Device

_Rule = tuple[int, tuple[tuple[str, bool], ...]]
"""A command, and the state that relays must be in for it. The first rule that holds wins; none gives 0."""


def input_relays(device: Device, station: Station) -> dict[int, str]:
    """By the bit of the reading."""
    name = device.name
    match device.kind:
        case "section":
            return {d.TRACK_CLEAR: n.tr(name), d.WATCHED: n.watched(name), d.REPORTED: n.reported(name)}
        case "points":
            return {
                d.LIES_NORMAL: n.detected(name, NORMAL),
                d.LIES_REVERSE: n.detected(name, REVERSE),
                d.REPORTED: n.points_reported(name),
            }
        case "signal":
            return {
                d.LIT: n.lit(name),
                d.LAMPS_GOOD: n.lamps_good(name),
                **{d.SHOWS_AT_LEAST[each]: n.shows_at_least(name, each) for each in station.signals[name].aspects[2:]},
                d.SHOWS_PROCEED: n.shows_proceed(name),
                d.SHOWS_NO_PROCEED: n.shows_no_proceed(name),
                d.REPORTED: n.signal_reported(name),
            }
        case "crossing":
            return {
                d.BARRIERS_DOWN: n.barriers_down(name),
                d.HEALTHY: n.crossing_healthy(name),
                d.REPORTED: n.crossing_reported(name),
            }
        case "detector":
            return {d.IN_ORDER: n.detector_normal(name), d.REPORTED: n.detector_reported(name)}
        case "indicator" | "stop_point" | "cab":
            return {d.IN_ORDER: n.display_good(device)}
        case "transponder":
            return {}
        case _:
            assert_never(device.kind)


def command_rules(device: Device, station: Station, relays: Container[str]) -> list[_Rule]:
    name = device.name
    match device.kind:
        case "section":
            return [(d.OCCUPANCY_SEEN, ((n.tr(name), False), (n.reported(name), True)))]
        case "points":
            normal, reverse = n.drive(name, NORMAL), n.drive(name, REVERSE)
            return [
                (d.DRIVE_NORMAL, ((normal, True), (reverse, False))),
                (d.DRIVE_REVERSE, ((reverse, True), (normal, False))),
            ]
        case "signal":
            aspects, codes = station.signals[name].aspects, {aspect: code for code, aspect in d.ASPECTS.items()}
            ladder = [(n.proceed(name), True), *((n.at_least(name, aspect), True) for aspect in aspects[2:])]
            return [(codes[aspects[top]], tuple(ladder[:top])) for top in range(len(ladder), 0, -1)]
        case "detector":
            return []
        case "indicator" | "stop_point" | "cab":
            numbers = takewhile(lambda number: n.legend(device, number) in relays, count(1))
            return [(number, ((n.legend(device, number), True),)) for number in reversed(list(numbers))]
        case "crossing":
            return [(d.ROAD_OPEN, ((n.road_open(name), True),))]
        case "transponder":
            return [(d.NO_WARNING, ((n.transponder_clear(name), True),))]
        case _:
            assert_never(device.kind)


def relays_in_state(device: Device, state: str, station: Station) -> dict[str, bool | None]:
    """What a state in the trace says of the device's relays. None is not known."""
    name = device.name
    match device.kind:
        case "section":
            return {n.tr(name): state == "clear"}
        case "points":
            return {n.detected(name, position): state == position for position in (NORMAL, REVERSE)}
        case "signal":
            rank = ASPECT_ORDER.index(state) if state in ASPECT_ORDER else int(state == "proceed")
            relays: dict[str, bool | None] = {n.shows_proceed(name): rank > 0, n.shows_no_proceed(name): not rank}
            relays[n.proceed(name)] = None if state == "dark" else rank > 0
            for aspect in station.signals[name].aspects[2:]:
                relays[n.shows_at_least(name, aspect)] = shown = rank >= ASPECT_ORDER.index(aspect)
                relays[n.at_least(name, aspect)] = None if state == "dark" else shown
            return relays
        case "crossing":
            return {
                n.barriers_down(name): state == "closed",
                n.crossing_healthy(name): state != "fault",
                n.road_open(name): None if state == "fault" else state == "open",
            }
        case "transponder":
            return {n.transponder_clear(name): state == "clear"}
        case "detector":
            return {n.detector_normal(name): state == "normal"}
        case "indicator" | "stop_point" | "cab":
            return {}
        case _:
            assert_never(device.kind)


def output_relays(station: Station, logic: Logic) -> list[str]:
    relays = logic.meanings
    devices = [Device(kind, name) for kind, names in station.devices.items() for name in names if kind != "section"]
    worked = (relay for device in devices for _, needs in command_rules(device, station, relays) for relay, _ in needs)
    told = (n.told(link, word) for link in station.lineside.links for word in d.LINK_WORDS)
    return [*dict.fromkeys(worked), *told]
