"""What running the mutants beside the true logic shows: which break a rule, and how the others first differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from lc.assurance.formal.gates import FALSE
from lc.assurance.formal.rules import RULES
from lc.logic import names as n
from lc.logic.device_relays import output_relays
from lc.logic.form import Logic
from lc.proof.model import Model
from lc.proof.mutants.contacts import Mutant, switched
from lc.proof.mutants.episodes import Episode
from lc.proof.mutants.lanes import Lanes
from lc.table.table import Table


@dataclass
class Seen:
    """Each value is a set of lanes."""

    broken: dict[str, int] = field(default_factory=dict)  # by rule
    sooner: dict[str, int] = field(default_factory=dict)  # by output: it rose there first, with nothing else amiss
    later: int = 0  # an output was down there first

    def add(self, other: "Seen") -> None:
        self.later |= other.later
        for own, theirs in ((self.broken, other.broken), (self.sooner, other.sooner)):
            own.update({key: own.get(key, 0) | lanes for key, lanes in theirs.items()})


def outputs_of(table: Table, logic: Logic) -> list[str]:
    """The relays that give a permission to a device, a neighbour or people on the track."""
    grants = (n.turned(name, "closed") for name in table.station.equipment.closures)
    names = (*output_relays(table.station, logic), *map(n.no_train_near, table.station.lineside.work_zones), *grants)
    written = {name for name, _ in logic.equations}
    return [name for name in names if name in written]


class Trials:
    def __init__(self, table: Table, logic: Logic, found: Sequence[Mutant]) -> None:
        self._model = model = Model(table, switched(logic, found))
        rules = {
            rule: model.gates.any(*(each.broken for each in model.rules.cases if each.rule == rule)) for rule in RULES
        }
        self._rules = {rule: wire for rule, wire in rules.items() if wire != FALSE}
        self._outputs = {name: model.wires[name] for name in outputs_of(table, logic)}
        self._lanes = Lanes(model, found, (*self._rules.values(), *self._outputs.values()))
        self._routes = list(table.routes.values())
        self._seen = Seen()

    def episode(self, seed: int) -> Seen:
        self._seen = Seen()
        Episode(self._model, self._lanes, self._routes[seed % len(self._routes)], seed, self._look).play()
        return self._seen

    def replay(self, given: Sequence[tuple[int, Sequence[str]]]) -> Seen:
        """Cycle by cycle, the inputs of a run that refutes one mutant. It often refutes others."""
        self._seen, lanes = Seen(), self._lanes
        lanes.power_on()
        wires = self._model.chosen
        for (cycle, names), (until, _) in zip(given, (*given[1:], (given[-1][0] + 1, ())), strict=True):
            lanes.wait([wires[each] for each in names], max(until, cycle + 1), self._look)
        return self._seen

    def _look(self) -> None:
        seen, lanes = self._seen, self._lanes
        for rule, wire in self._rules.items():
            if broken := lanes.values[wire] & lanes.trusted:
                seen.broken[rule] = seen.broken.get(rule, 0) | broken
        lanes.alike &= lanes.trusted if lanes.trusted & lanes.true else 0
        differ = 0
        for name, is_up, others in self._differences():
            differ |= others
            if is_up:
                seen.later |= others
            else:
                seen.sooner[name] = seen.sooner.get(name, 0) | others
        lanes.alike &= ~differ

    def _differences(self) -> Iterator[tuple[str, bool, int]]:
        lanes = self._lanes
        for name, wire in self._outputs.items():
            is_up = bool((values := lanes.values[wire]) & lanes.true)
            if others := (values ^ lanes.every if is_up else values) & lanes.alike:
                yield name, is_up, others
