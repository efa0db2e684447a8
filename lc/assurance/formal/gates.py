"""A synchronous circuit of inputs, latches and AND gates: the form in which logic and rules are proved.

A wire is a number: twice its node, plus one if it is inverted. Every latch starts false.
"""

from collections.abc import Callable, Iterable, Mapping

FALSE, TRUE = 0, 1


def no(wire: int) -> int:
    return wire ^ 1


class Gates:
    def __init__(self, on_growth: Callable[[], None] = lambda: None) -> None:
        """`on_growth` is called now and then, and may raise to give up."""
        self._on_growth = on_growth
        self.size = 2
        self.inputs: list[int] = []
        self.latches: dict[int, int] = {}  # → what it takes at the end of the cycle
        self.ands: dict[int, tuple[int, ...]] = {}  # each after all that it reads
        self._made: dict[tuple[int, ...], int] = {}
        self._last: dict[int, int] = {FALSE: FALSE}

    def _new(self) -> int:
        self.size += 2
        if not self.size & 0xFFF:
            self._on_growth()
        return self.size - 2

    def input(self) -> int:
        self.inputs.append(self._new())
        return self.inputs[-1]

    def latch(self) -> int:
        wire = self._new()
        self.latches[wire] = FALSE
        return wire

    def keep(self, latch: int, wire: int) -> int:
        self.latches[latch] = wire
        self._last.setdefault(wire, latch)
        return wire

    def last(self, wire: int) -> int:
        """What the wire was in the cycle before; false in the first."""
        if wire not in self._last:
            self.keep(self.latch(), wire)
        return self._last[wire]

    def all(self, *wires: int) -> int:
        terms = set(wires)
        if FALSE in terms:
            return FALSE
        terms.discard(TRUE)
        if len(terms) < 2:
            return terms.pop() if terms else TRUE
        key = tuple(sorted(terms))
        if (wire := self._made.get(key)) is None:
            if not terms.isdisjoint([each ^ 1 for each in key]):
                return FALSE
            self._made[key] = wire = self._new()
            self.ands[wire] = key
        return wire

    def any(self, *wires: int) -> int:
        return self.all(*[wire ^ 1 for wire in wires]) ^ 1

    def differ(self, one: int, other: int) -> int:
        return self.any(self.all(one, no(other)), self.all(no(one), other))

    def choose(self, which: int, if_true: int, if_false: int) -> int:
        return self.any(self.all(which, if_true), self.all(no(which), if_false))

    def rises(self, wire: int) -> int:
        return self.all(wire, no(self.last(wire)))

    def several(self, wires: Iterable[int]) -> int:
        """More than one of them."""
        some, more = FALSE, []
        for wire in wires:
            more.append(self.all(some, wire))
            some = self.any(some, wire)
        return self.any(*more)

    def sticky(self, picks: int, stays: int = TRUE) -> int:
        """True from `picks` for as long as `stays` holds."""
        if picks == FALSE:
            return FALSE
        latch = self.latch()
        return self.keep(latch, self.any(picks, self.all(latch, stays)))

    def cone(self, wires: Iterable[int], through_latches: bool = True) -> set[int]:
        """The nodes on which these wires depend."""
        pending = list({wire & ~1 for wire in wires})
        found = set(pending)
        for node in pending:
            reads = self.ands.get(node) or ((self.latches[node],) if through_latches and node in self.latches else ())
            for wire in reads:
                if (wire := wire & ~1) not in found:
                    found.add(wire)
                    pending.append(wire)
        return found

    def work_out(self, given: Iterable[int]) -> bytearray:
        """Every wire's value in one cycle, from the inputs and latches that are true."""
        values = bytearray(b"\0\1" * (self.size // 2))
        for wire in given:
            values[wire], values[wire + 1] = 1, 0
        value = values.__getitem__
        for wire, terms in self.ands.items():
            if all(map(value, terms)):
                values[wire], values[wire + 1] = 1, 0
        return values

    def after(self, values: Mapping[int, int] | bytearray) -> list[int]:
        return [latch for latch, wire in self.latches.items() if values[wire]]
