"""Limits within which to look for a counterexample. Each only narrows the search: no proof rests on one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.logic import names as n
from lc.logic.healthy_field import answers, up_at_rest
from lc.proof.model import Model
from lc.station.model import NORMAL, REVERSE

Deed = tuple[str, str]
"""A verb and its target: an operator's request, `occupy`, `clear`, `fail …`, `repair …`, `wait`, or `change`."""


@dataclass(frozen=True)
class SearchLimit:
    holds: int  # in every cycle
    deeds: dict[Deed, int]


class SearchLimits:
    def __init__(self, model: Model) -> None:
        self._model, self._gates = model, model.gates
        gates, clock = model.gates, model.clock
        self._at_rest = up_at_rest(model.table)
        self._pulses = {request.pulse: key for key, request in model.logic.requests.items()}
        lengths = sorted({*clock.ticks, *(timer.cycles for timer in clock.timers)})
        self._waits = {cycles: gates.input() for cycles in lengths}
        free = (*((timer.runs_out, timer.cycles) for timer in clock.timers), *((w, c) for c, w in clock.ticks.items()))
        # Time passes for all timers alike.
        self._one_time = gates.all(
            *(gates.any(no(self._waits[longer]), self._waits[each]) for each, longer in pairwise(lengths)),
            *(no(gates.differ(wire, self._waits[cycles])) for wire, cycles in free),
        )

    def _was(self, name: str) -> int:
        wire = self._model.wires[name]
        return no(self._gates.last(no(wire))) if name in self._at_rest else self._gates.last(wire)

    def _calm(self, latches: list[int]) -> int:
        gates = self._gates
        return gates.all(gates.last(TRUE), *(no(gates.differ(latch, gates.last(latch))) for latch in latches))

    def any_inputs(self, calm_waits: bool) -> SearchLimit:
        """Inputs change freely. With `calm_waits`, time passes only while nothing else happens."""
        gates, model = self._gates, self._model
        deeds = {
            ("change", name): model.wires[name]
            if name in self._pulses
            else gates.differ(model.wires[name], self._was(name))
            for name in model.inputs
        }
        quiet = (
            gates.all(self._calm(model.memory), no(model.clock.mark), *map(no, deeds.values())) if calm_waits else TRUE
        )
        deeds |= {("wait", str(cycles)): wire for cycles, wire in self._waits.items()}
        return SearchLimit(gates.all(self._one_time, gates.any(quiet, no(gates.any(*self._waits.values())))), deeds)

    def emulated(self) -> SearchLimit:
        """A commissioned station with working devices, where one thing is done at a time and then settles."""
        gates, model, presets = self._gates, self._model, self._model.table.station.presets
        known = len(gates.latches)
        deeds: dict[Deed, int] = {}
        given = dict(self._devices(deeds))
        for name, (output, inverted) in answers(model.table.station).items():
            given[name] = gates.last(model.wires[output]) ^ inverted
        given |= {n.COMMISSION: no(gates.last(TRUE)), n.ACKNOWLEDGE: FALSE}
        deeds |= {key: model.wires[name] for name, key in self._pulses.items() if name not in given}
        bound = (name for name in model.inputs if name in given or name not in self._pulses)
        as_devices = [
            no(gates.differ(model.wires[name], given.get(name, int(name in self._at_rest)))) for name in bound
        ]
        brief = model.clock.cycles(max(presets.clear_delay_s, presets.worst_reaction_s))
        waits = {("wait", str(cycles)): wire for cycles, wire in self._waits.items() if cycles > brief}
        done = [*deeds.values(), gates.any(*waits.values())]
        calm = self._calm([*model.memory, *list(gates.latches)[known:]])
        holds = gates.all(
            self._one_time,
            *as_devices,
            *(wire for cycles, wire in self._waits.items() if cycles <= brief),
            no(gates.several(done)),
            gates.any(calm, no(gates.any(*done))),
        )
        return SearchLimit(holds, deeds | waits)

    def _devices(self, deeds: dict[Deed, int]) -> Iterator[tuple[str, int]]:
        gates, wires, station = self._gates, self._model.wires, self._model.table.station

        def switched(wrong: int, verbs: tuple[str, str], name: str) -> int:
            deeds[verbs[0], name] = gates.all(wrong, no(gates.last(wrong)))
            deeds[verbs[1], name] = gates.all(no(wrong), gates.last(wrong))
            return wrong

        for name in station.sections:
            yield n.tr(name), no(switched(no(wires[n.tr(name)]), ("occupy", "clear"), name))
        for name in station.equipment.detectors:
            normal = n.detector_normal(name)
            yield normal, no(switched(no(wires[normal]), ("fail detector", "repair detector"), name))
        for lever in station.levers:
            failed = switched(gates.input(), ("fail points", "repair points"), lever)
            reverse = gates.sticky(wires[n.drive(lever, REVERSE)], no(wires[n.drive(lever, NORMAL)]))
            for position, heading in ((NORMAL, no(gates.last(reverse))), (REVERSE, gates.last(reverse))):
                arrived = no(gates.differ(gates.last(reverse), gates.last(gates.last(reverse))))
                yield n.detected(lever, position), gates.all(heading, arrived, no(failed))
