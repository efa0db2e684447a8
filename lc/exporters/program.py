"""The logic as a list of plain statements, which each language only has to spell.

A timer must count in every cycle, also when the contacts beside it already decide its equation. So it is taken out of
the equation, and stands just ahead of it, as it does in the `Machine`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from lc.exporters.names import identifiers, quoted
from lc.files.problems import InputError, Problem
from lc.logic.device_relays import output_relays
from lc.logic.evaluate import Machine
from lc.logic.form import Delay, Expr, Logic, Not
from lc.site.proof_record import logic_hash
from lc.table.table import Table

INPUT, PULSE, OUTPUT, RELAY, TIMER = "in", "pulse", "out", "rel", "timer"  # how identifiers begin
MAX_TIMER_CYCLES = 2**32 - 1


@dataclass(frozen=True, slots=True)
class Variable:
    """An input or a relay."""

    name: str
    identifier: str
    kind: str
    meaning: str

    @property
    def legend(self) -> str:
        """Its name and meaning, fit for a comment."""
        return quoted(self.name) + f": {quoted(self.meaning)[1:-1]}" * bool(self.meaning)


@dataclass(frozen=True, slots=True)
class Timer:
    number: int
    energised: Expr
    cycles: int

    @property
    def identifier(self) -> str:
        return f"{TIMER}_{self.number}"


@dataclass(frozen=True, slots=True)
class Step:
    """One equation. Its expressions hold identifiers, and no delay."""

    relay: Variable
    timers: tuple[Timer, ...]
    expr: Expr


class Program:
    def __init__(self, table: Table, logic: Logic) -> None:
        station = table.station
        self.station, self.cycle_ms = station.name, station.presets.cycle_ms
        self.machine = Machine(logic, self.cycle_ms)
        self.logic_hash = logic_hash(station, self.machine)
        self.longest_timer = max(self.machine.timer_cycles.values(), default=0)
        if self.longest_timer > MAX_TIMER_CYCLES:
            cause = f"a timer of {self.longest_timer} cycles does not fit in 32 bits"
            raise InputError(Problem(station.file, None, cause, "Shorten it, or lengthen 'cycle'."))
        pulses, outputs = {each.pulse for each in logic.requests.values()}, set(output_relays(station, logic))
        kinds = {name: PULSE if name in pulses else INPUT for name in logic.inputs}
        kinds |= {name: OUTPUT if name in outputs else RELAY for name, _ in logic.equations}
        self._identifiers = identifiers(kinds)
        self.variables = [
            Variable(name, self._identifiers[name], kind, logic.meanings.get(name, "")) for name, kind in kinds.items()
        ]
        self.inputs, self.relays = self.variables[: len(logic.inputs)], self.variables[len(logic.inputs) :]
        self.timers: list[Timer] = []
        self.steps: list[Step] = []
        lengths = iter(self.machine.timer_cycles.values())
        for relay, (_, expr) in zip(self.relays, logic.equations, strict=True):
            first = len(self.timers)
            plain = self._without_timers(expr, lengths)
            self.steps.append(Step(relay, tuple(self.timers[first:]), plain))

    def of_kind(self, kind: str) -> list[Variable]:
        return [each for each in self.variables if each.kind == kind]

    def _without_timers(self, expr: Expr, lengths: Iterator[int]) -> Expr:
        match expr:
            case bool():
                return expr
            case str():
                return self._identifiers[expr]
            case Not(term):
                return Not(self._without_timers(term, lengths))
            case Delay(term):
                energised = self._without_timers(term, lengths)
                self.timers.append(Timer(len(self.timers), energised, next(lengths)))
                return self.timers[-1].identifier
        return type(expr)(tuple(self._without_timers(term, lengths) for term in expr.terms))
