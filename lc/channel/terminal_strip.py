"""The terminal strip between the telegrams' device bytes and the logic's inputs and outputs."""

import re
from collections.abc import Iterator, Sequence
from operator import itemgetter

from lc.logic import names as n
from lc.logic.device_relays import command_rules, input_relays
from lc.logic.evaluate import Machine
from lc.station.model import Station
from protocol import devices as d
from protocol.devices import Wiring

_NOT_ZERO = re.compile(b"[^\\0]")


def _levels(needs: Sequence[tuple[str, bool]]) -> int | tuple[int, ...]:
    """In the form that `itemgetter` gives them."""
    return tuple(up for _, up in needs) if len(needs) > 1 else needs[0][1]


class TerminalStrip:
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
        self._inputs = [
            [(bit, slots[name]) for bit, name in input_relays(device, station).items()] for device in devices
        ]
        for link, words in links:
            heard = [(bit, slots[n.heard(link, word)]) for word, bit in words.items()]
            self._inputs.append(heard + [(d.REPORTED, slots[n.link_reported(link)])] * (words is d.LINK_BITS[0]))
        self._told = [[(bit, slots[n.told(link, word)]) for word, bit in words.items()] for link, words in links]
        # Those of one device stand together, the weakest first, so that the first rule that holds is written last.
        self._rules = [
            (index, command, itemgetter(*(slots[name] for name, _ in needs)), _levels(needs))
            for index, device in enumerate(devices)
            for command, needs in reversed(command_rules(device, station, slots))
        ]

    def changes(self, before: bytes, image: bytes) -> Iterator[tuple[int, int]]:
        if len(image) != len(before):
            raise ValueError("the images are of different stations")
        differences = (int.from_bytes(before) ^ int.from_bytes(image)).to_bytes(len(image))
        for index in map(re.Match.start, _NOT_ZERO.finditer(differences)):
            yield from ((slot, int(bool(image[index] & bit))) for bit, slot in self._inputs[index])

    def commands(self, values: bytes) -> bytes:
        commands = bytearray(self.size)
        for index, command, relays, levels in self._rules:
            if relays(values) == levels:
                commands[index] = command
        commands[self.links] = (sum(bit for bit, slot in bits if values[slot]) for bits in self._told)
        return bytes(commands)
