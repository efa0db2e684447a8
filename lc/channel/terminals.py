"""The terminal strip between the telegrams' device bytes and the logic's inputs and outputs."""

from collections.abc import Container, Iterator, Sequence
from itertools import count, takewhile

from lc.logic import names as n
from lc.logic.evaluate import Machine
from lc.logic.form import Logic
from lc.station.model import NORMAL, REVERSE, Station
from protocol import devices as d
from protocol.devices import Device, Wiring

_Rule = tuple[int, tuple[tuple[str, bool], ...]]
"""A command, and the state that relays must be in for it. The first rule that holds wins; none gives 0."""


def _inputs(device: Device, station: Station) -> dict[int, str]:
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
    return {}


def _rules(device: Device, station: Station, relays: Container[str]) -> list[_Rule]:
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
    return [(d.NO_WARNING, ((n.transponder_clear(name), True),))]


def output_relays(station: Station, logic: Logic) -> list[str]:
    relays = logic.meanings
    devices = [Device(kind, name) for kind, names in station.devices.items() for name in names if kind != "section"]
    worked = (relay for device in devices for _, needs in _rules(device, station, relays) for relay, _ in needs)
    told = (n.told(link, word) for link in station.lineside.links for word in d.LINK_WORDS)
    return [*dict.fromkeys(worked), *told]


class Terminals:
    def __init__(self, station: Station, wirings: Sequence[Wiring], machine: Machine) -> None:
        devices = [device for wiring in wirings for device in wiring.devices]
        slots = machine.slots
        # The links' bytes come after those of every field controller.
        links = [(link, words) for link in station.lineside.links for words in d.LINK_BITS]
        self.size = len(devices) + len(links)
        self.links = slice(len(devices), self.size)
        self.spans: dict[int, slice] = {}
        start = 0
        for wiring in wirings:
            self.spans[wiring.id] = slice(start, start + len(wiring.devices))
            start += len(wiring.devices)
        self._inputs = [[(bit, slots[name]) for bit, name in _inputs(device, station).items()] for device in devices]
        for link, words in links:
            heard = [(bit, slots[n.heard(link, word)]) for word, bit in words.items()]
            self._inputs.append(heard + [(d.REPORTED, slots[n.link_reported(link)])] * (words is d.LINK_BITS[0]))
        self._told = [[(bit, slots[n.told(link, word)]) for word, bit in words.items()] for link, words in links]
        self._rules = [
            [(command, [(slots[name], up) for name, up in needs]) for command, needs in _rules(device, station, slots)]
            for device in devices
        ]

    def changes(self, before: bytes, image: bytes) -> Iterator[tuple[int, int]]:
        if image != before:
            for index, (old, new) in enumerate(zip(before, image, strict=True)):
                if old != new:
                    yield from ((slot, int(bool(new & bit))) for bit, slot in self._inputs[index])

    def commands(self, values: bytes) -> bytes:
        commands = bytearray(self.size)
        for index, rules in enumerate(self._rules):
            for command, needs in rules:
                if all(values[slot] == up for slot, up in needs):
                    commands[index] = command
                    break
        commands[self.links] = (sum(bit for bit, slot in bits if values[slot]) for bits in self._told)
        return bytes(commands)
