"""The SAT solver's word on circuits. It shares nothing with the minimiser, whose results it judges."""

from collections.abc import Iterable

from pysat.solvers import Solver

from lc.circuit.algebra.net import BACK, SERIES, Net

Exclusive = tuple[tuple[str, str], ...]
"""Pairs of relays that are never up together."""

TRUE = 1


class Clauses:
    def __init__(self) -> None:
        self._solver = Solver("minisat22")
        self._count = TRUE
        self.add = self._solver.add_clause
        self.add([TRUE])

    def __enter__(self) -> "Clauses":
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def fresh(self) -> int:
        self._count += 1
        return self._count

    def all_of(self, literals: list[int]) -> int:
        gate = self.fresh()
        for literal in literals:
            self.add([-gate, literal])
        self.add([gate, *(-literal for literal in literals)])
        return gate

    def any_of(self, literals: list[int]) -> int:
        return -self.all_of([-literal for literal in literals])

    def differ(self, one: int, other: int) -> int:
        return self.any_of([self.all_of([one, -other]), self.all_of([-one, other])])

    def conducts(self, net: Net, relays: dict[str, int]) -> int:
        """A relay that is not yet in `relays` may be up or down."""
        if net.is_group:
            parts = [self.conducts(part, relays) for part in net.parts]
            return self.all_of(parts) if net.kind == SERIES else self.any_of(parts)
        if net.name not in relays:
            relays[net.name] = self.fresh()
        return -relays[net.name] if net.kind == BACK else relays[net.name]

    def example(self, assumed: Iterable[int]) -> set[int] | None:
        """The literals that hold in one case where all of `assumed` do."""
        return set(self._solver.get_model()) if self._solver.solve(list(assumed)) else None


def are_equal(one: Net, other: Net, exclusive: Exclusive = ()) -> bool:
    with Clauses() as clauses:
        relays: dict[str, int] = {}
        differ = clauses.differ(clauses.conducts(one, relays), clauses.conducts(other, relays))
        for first, second in exclusive:
            if first in relays and second in relays:
                clauses.add([-relays[first], -relays[second]])
        return clauses.example([differ]) is None
