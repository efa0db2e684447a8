"""Two cycles of a circuit in a SAT solver, but only the gates that are near some claims.

A gate that is left out is a free variable. That can only make a claim harder to prove, never easier.
"""

from collections.abc import Collection, Iterable

from lc.assurance.formal.gates import Gates
from lc.proof.claims import Clause
from lc.proof.frames import YES, Asker

BEFORE, NOW = 0, 1
EVERYTHING = 1 << 30


class Window(Asker):
    def __init__(self, gates: Gates, borders: Collection[int], deadline: float, known: dict[int, int] | None = None):
        """Depth is counted in `borders` crossed. With `known`, it is the first cycle, and those nodes are constant."""
        super().__init__(deadline)
        self._ands, self._latches, self._borders, self._known = gates.ands, gates.latches, borders, known
        self.variables: tuple[dict[int, int], dict[int, int]] = ({0: -YES}, {0: -YES})  # by cycle and node
        self._depth: tuple[dict[int, int], dict[int, int]] = ({}, {})  # to which each gate has been opened

    def _new(self, cycle: int, node: int) -> int:
        if self._known is not None and node in self._known:
            found = self._known[node]
        elif cycle and node in self._latches:
            found = self.literals(BEFORE, (self._latches[node],))[0]
        else:
            found = self.variable()
        self.variables[cycle][node] = found
        return found

    def literals(self, cycle: int, wires: Clause) -> list[int]:
        get, new = self.variables[cycle].get, self._new
        return [-(get(w - 1) or new(cycle, w - 1)) if w & 1 else get(w) or new(cycle, w) for w in wires]

    def open(self, cycle: int, wires: Iterable[int], depth: int) -> bool:
        """Gives the solver the gates behind these wires. Returns whether any was new."""
        ands, borders, add, known, is_new = self._ands, self._borders, self.add, self._known or (), False
        opened, earlier = self._depth[cycle], dict[int, list[int]]()
        level = list({wire & ~1 for wire in wires})
        while level and depth >= 0:
            deeper: list[int] = []
            for node in level:
                if (before := opened.get(node, -1)) >= depth or node in known:
                    continue
                opened[node] = depth
                if terms := ands.get(node):
                    if before < 0:
                        gate, *reads = self.literals(cycle, (node, *terms))
                        for each in reads:
                            add((-gate, each))
                        add([gate, *[-each for each in reads]])
                        is_new = True
                    for term in terms:
                        (deeper if term & ~1 in borders else level).append(term & ~1)
                elif cycle and node in self._latches:
                    earlier.setdefault(depth, []).append(self._latches[node])
            level, depth = deeper, depth - (depth < EVERYTHING)
        for left, sources in earlier.items():
            crossed = [each for each in sources if each & ~1 in borders]
            is_new |= self.open(BEFORE, crossed, left - (left < EVERYTHING))
            is_new |= self.open(BEFORE, (each for each in sources if each & ~1 not in borders), left)
        return is_new

    def has(self, cycle: int, clause: Clause) -> bool:
        variables = self.variables[cycle]
        return all(wire & ~1 in variables for wire in clause)


def constant_at_first(gates: Gates) -> dict[int, int]:
    """The nodes that empty memory decides, whatever the inputs, each with its literal."""
    true = {1, *(latch + 1 for latch in gates.latches)}
    false = {0, *gates.latches}
    for node, terms in gates.ands.items():
        if not false.isdisjoint(terms):
            false.add(node)
            true.add(node + 1)
        elif true.issuperset(terms):
            true.add(node)
            false.add(node + 1)
    return {wire & ~1: -YES if wire & 1 else YES for wire in true}
