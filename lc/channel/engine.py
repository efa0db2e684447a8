"""One cycle of the station, as a pure function: agreed state and agreed inputs in, the next state out."""

import copy
import hashlib
import json
import math
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from lc.channel.terminal_strip import TerminalStrip
from lc.logic.evaluate import Machine, State
from lc.logic.evaluators.kinds import EVENTS, Evaluator, make_evaluator
from lc.logic.form import Logic, Request
from lc.messages.message import Message
from lc.messages.refusals import Refusal
from lc.station.model import Station
from lc.station.wiring import wire
from protocol.payloads import DIGEST_SIZE, Offer

MAX_ORDERS_A_CYCLE = 64
MAX_ANSWERS = 1024
# A console repeats an order until it is answered, for at most this long, or this many cycles if they take longer.
ORDER_PATIENCE_MS, ORDER_PATIENCE_CYCLES = 2000, 6

Why = tuple[int, int]
"""A request's number, and its obstacle's. Names would make the state too large for a restarted channel to be sent."""
NOT_IN_LOGIC, NO_OBSTACLE = -2, -1

Answer = tuple[int, int, Why | None]
"""An order's id, the cycles for which it is still remembered, and why it was refused, if it was."""


@dataclass(frozen=True)
class Memory:
    """All that the channels must agree on."""

    relays: State
    image: bytes
    pulsed: tuple[int, ...] = ()
    answers: tuple[Answer, ...] = ()

    @cached_property
    def serial(self) -> bytes:
        rest = (sorted(self.relays.timing.items()), self.pulsed, self.answers)
        return self.relays.values + self.image + json.dumps(rest).encode()

    @cached_property
    def snapshot(self) -> bytes:
        return zlib.compress(self.serial)


def merge(offers: Sequence[Offer]) -> Offer:
    """A bit, or an order, counts if two channels have it.

    A stale report is all zeros, and zero is restrictive. So three fresh copies are voted, two must
    both permit, and one alone permits nothing.
    """
    if offers[0] == offers[1]:
        return offers[0]
    a, b, c = (*(int.from_bytes(offer.image) for offer in offers), 0)[:3]
    backers = Counter(order for offer in offers for order in set(offer.orders))
    orders = sorted(order for order, count in backers.items() if count >= 2)
    return Offer((a & b | a & c | b & c).to_bytes(len(offers[0].image)), tuple(orders))


class Engine:
    def __init__(self, station: Station, logic: Logic) -> None:
        self.station = station
        self.logic = logic
        self.wirings = wire(station)
        self.machine = Machine(logic, station.presets.cycle_ms)
        self.evaluator_name = EVENTS
        self.evaluator: Evaluator = self.machine
        self.terminals = TerminalStrip(station, self.wirings, self.machine)
        self.request_numbers = {key: number for number, key in enumerate(logic.requests)}
        self.empty = Memory(self.machine.empty(), bytes(self.terminals.size))
        self._requests = list(logic.requests.values())
        self.order_patience_ms = max(ORDER_PATIENCE_MS, ORDER_PATIENCE_CYCLES * station.presets.cycle_ms)
        # An order is remembered for longer than any copy of it can still be about.
        remember_ms = self.order_patience_ms + 1000 * station.presets.worst_reaction_s
        self._remember_cycles = math.ceil(remember_ms / station.presets.cycle_ms)
        self._commanded = [b"", b""]
        self._refusals: dict[Why, Message] = {}

    def with_evaluator(self, name: str, library: bytes = b"") -> "Engine":
        """`library` is for the compiled one."""
        if name == self.evaluator_name:
            return self
        other = copy.copy(self)
        other.evaluator_name = name
        other.evaluator = make_evaluator(name, self.logic, self.station.presets.cycle_ms, library)
        return other

    def keep_only(self, requests: Mapping[tuple[str, str], Request]) -> None:
        """For a channel. The equations are in the machine by now, and only a console shows the words about them."""
        self.logic, self._requests = Logic((), (), requests, {}, {}), [requests[key] for key in self.request_numbers]
        if self.evaluator is not self.machine:
            self.machine.keep_only_names()

    def digest(self, data: bytes) -> bytes:
        return hashlib.blake2b(data, key=self.machine.fingerprint, digest_size=DIGEST_SIZE).digest()

    def step(self, memory: Memory, inputs: Offer) -> Memory:
        relays = memory.relays
        quiet = relays.stirred == frozenset() and not (relays.timing or memory.answers or inputs.orders)
        if quiet and inputs.image == memory.image:
            return memory
        answers = [(order, left - 1, why) for order, left, why in memory.answers if left > 1]
        known = {order for order, _, _ in memory.answers}
        fresh = {order: r for order, r in inputs.orders if order not in known and r < len(self._requests)}
        orders = list(fresh.items())[: min(MAX_ORDERS_A_CYCLE, MAX_ANSWERS - len(answers))]
        pulsed = tuple(self.machine.slots[self._requests[r].pulse] for _, r in orders)
        changes = dict.fromkeys(memory.pulsed, 0) | dict.fromkeys(pulsed, 1)
        changes.update(self.terminals.changes(memory.image, inputs.image))
        after = self.evaluator.step(relays, changes.items())
        answers += [(order, self._remember_cycles, self._why_refused(r, relays, after)) for order, r in orders]
        return Memory(after, inputs.image, pulsed, tuple(answers))

    def _why_refused(self, number: int, before: State, after: State) -> Why | None:
        request = self._requests[number]
        if not self.machine.knows(request.accepted):
            return number, NOT_IN_LOGIC
        if self.machine.holds(request.accepted, after.values):
            return None
        # What stood in the way is either still there, or went in this very cycle.
        for state in (after, before):
            for index, (obstacle, _) in enumerate(request.obstacles()):
                if self.machine.obstructs(obstacle, state.values):
                    return number, index
        return number, NO_OBSTACLE

    def refusal(self, why: Why) -> Message:
        if why not in self._refusals:
            if len(self._refusals) >= MAX_ANSWERS:
                self._refusals.clear()
            self._refusals[why] = self._refusal(why)
        return self._refusals[why]

    def _refusal(self, why: Why) -> Message:
        number, index = why
        if index < 0:
            return Refusal.NOT_IN_LOGIC() if index == NOT_IN_LOGIC else Refusal.NOT_ALLOWED()
        return next(islice(self._requests[number].obstacles(), index, None))[1]

    def commands(self, memory: Memory) -> bytes:
        values = memory.relays.values
        if values != self._commanded[0]:
            self._commanded[:] = values, self.terminals.commands(values)
        return self._commanded[1]

    def restore(self, snapshot: bytes, digest: bytes) -> Memory | None:
        """The memory in a peer's snapshot, if it is the one with this digest."""
        relays, image = self.machine.size, self.machine.size + self.terminals.size
        try:
            serial = zlib.decompressobj().decompress(snapshot, 16 * image + 2048 * MAX_ANSWERS)
        except zlib.error:
            return None
        if self.digest(serial) != digest:
            return None
        timing, pulsed, answers = json.loads(serial[image:])
        state = State(serial[:relays], dict(timing))
        answers = [(order, left, why and tuple(why)) for order, left, why in answers]
        return Memory(state, serial[relays:image], tuple(pulsed), tuple(answers))
