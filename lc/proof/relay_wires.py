"""The wires of relays, looked up by the names that generated logic gives them."""

from collections.abc import Iterable, Iterator

from lc.assurance.formal.clock import Timer
from lc.assurance.formal.gates import no
from lc.logic.form import contacts
from lc.proof.claims import Clause
from lc.proof.model import Model

MISSING = -2
"""Negative, also when inverted: the wire of a relay that the logic lacks. A guess that has one is left out."""


class RelayWires:
    def __init__(self, model: Model) -> None:
        self._model, self._table, self._gates = model, model.table, model.gates
        self._rules, self._s = model.rules, model.rules.situation
        # Edited logic may call its relays something else: the n-th new name is taken for the n-th that is gone.
        gone = [name for name in model.logic.meanings if name not in model.wires]
        new = [name for name, _ in model.logic.equations if name not in model.logic.meanings]
        self._renamed = dict(zip(gone, new, strict=True)) if len(gone) == len(new) else {}

    def timers(self, *relays: str) -> list[Timer]:
        return [each for relay in relays for each in self._model.timers.get(self._renamed.get(relay, relay), ())]

    def unbegun(self, *relays: str) -> list[int]:
        """None of their timers was running before the mark."""
        return [no(each.began_before) for each in self.timers(*relays)]

    def unbegun_by(self, contact: str, *relays: str) -> list[int]:
        """The same, of those of their timers that this contact feeds."""
        contact, feeding = self._renamed.get(contact, contact), self._model.feeding
        return [no(each.began_before) for each in self.timers(*relays) if contact in contacts(feeding[each.runs_out])]

    def up(self, relay: str) -> int:
        return self._model.wires.get(self._renamed.get(relay, relay), MISSING)

    def down(self, relay: str) -> int:
        return no(self.up(relay))


def implies(wire: int, results: Iterable[int]) -> Iterator[Clause]:
    return ((no(wire), each) for each in results)
