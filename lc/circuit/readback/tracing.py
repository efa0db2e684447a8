"""Reading circuits from their geometry alone, as someone with a meter would.

What lies between the supplies and a coil is folded into series and parallel parts.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from lc.circuit.algebra.net import BACK, CLOSED, COIL, FRONT, OPEN, PARALLEL, SERIES, Net, group, leaves, size
from lc.circuit.readback.wiring import Length, Spot, Wiring
from lc.circuit.relays.relay import Relay
from lc.circuit.sheets.shapes import GAP, NEGATIVE, POSITIVE, TERMINALS, TIMER, Shape, Symbol, Wire

MAX_CONTACTS = 5_000


def where(spot: Spot) -> str:
    return f"at ({spot[0]:.0f}, {-spot[1]:.0f})"


class Placed(NamedTuple):
    """A symbol, wherever it has been put and however it has been turned."""

    kind: str
    name: str
    seconds: float
    terminals: tuple[Spot, ...]

    @property
    def where(self) -> str:
        return where(self.terminals[0])


class UnreadableError(Exception):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


class _Link(NamedTuple):
    net: Net
    used: frozenset[int]


def traced_shapes(shapes: Iterable[Shape], without: str = "none") -> "Tracing":
    kept = [shape for shape in shapes if shape.works != without]
    wires = [((s.x, s.y), (s.to_x, s.to_y)) for s in kept if isinstance(s, Wire)]
    symbols = [
        Placed(
            s.kind,
            s.name,
            float(s.note[:-2]) if s.kind == TIMER else 0.0,
            tuple((s.x + t, s.y) for t in TERMINALS[s.kind]),
        )
        for s in kept
        if isinstance(s, Symbol)
    ]
    return Tracing(wires, symbols)


class Tracing:
    def __init__(self, wires: Sequence[Length], symbols: Sequence[Placed], scale: float = 1.0) -> None:
        self.relays: dict[str, Relay] = {}
        self.remarks: list[str] = []
        self._symbols = symbols
        terminals = [spot for symbol in symbols for spot in symbol.terminals]
        self.wiring = Wiring(wires, terminals, scale)
        self._node = {spot: self.wiring.node(spot) for spot in terminals}
        self._supply: dict[int, str] = {}
        self._touching: dict[int, list[int]] = defaultdict(list)
        self._used: set[int] = set()
        for index, symbol in enumerate(symbols):
            for node in (self._node[spot] for spot in symbol.terminals):
                if symbol.kind in (FRONT, BACK, GAP):
                    self._touching[node].append(index)
                elif symbol.kind in (POSITIVE, NEGATIVE) and self._supply.setdefault(node, symbol.kind) != symbol.kind:
                    raise UnreadableError(f"B24 is wired straight to C24 {symbol.where}", "Mend the wiring.")
        for symbol in symbols:
            if symbol.kind in (COIL, TIMER):
                if symbol.name in self.relays:
                    raise UnreadableError(f"a second coil {symbol.where} is called '{symbol.name}'", "Rename it.")
                self.relays[symbol.name] = Relay(symbol.name, self._circuit(symbol), symbol.seconds)
        for index, symbol in enumerate(symbols):
            if symbol.kind in (FRONT, BACK) and index not in self._used:
                self.remarks.append(f"the contact of {symbol.name} {symbol.where} is loose or bridged, and is left out")

    def _circuit(self, coil: Placed) -> Net:
        sides = dict(self._side(self._node[spot], coil) for spot in coil.terminals)
        if not sides.keys() >= {POSITIVE, NEGATIVE}:
            self.remarks.append(f"the coil of {coil.name} {coil.where} is not wired from B24 to C24, so it never picks")
            return OPEN
        self._used |= sides[POSITIVE].used | sides[NEGATIVE].used
        return self._as_drawn(group(SERIES, (sides[POSITIVE].net, sides[NEGATIVE].net)))

    def _as_drawn(self, net: Net) -> Net:
        """Until now a contact has gone by its symbol's number. Parallel parts are put from top to bottom."""

        def top(part: Net) -> float:
            return min((self._symbols[int(leaf.name)].terminals[0][1] for leaf in leaves(part)), default=0)

        if not net.is_group:
            return Net(net.kind, self._symbols[int(net.name)].name)
        return group(net.kind, map(self._as_drawn, sorted(net.parts, key=top) if net.kind == PARALLEL else net.parts))

    def _side(self, start: int, coil: Placed) -> tuple[str, _Link]:
        """The supply that a terminal of the coil leads to, and what lies between."""
        if start in self._supply:
            return self._supply[start], _Link(CLOSED, frozenset())
        nodes, supplies = [start], set()
        contacts: set[int] = set()
        links: dict[int, dict[int, _Link]] = defaultdict(dict)
        for node in nodes:
            for index in sorted(set(self._touching[node]) - contacts):
                contacts.add(index)
                symbol = self._symbols[index]
                ends = [self._node[spot] for spot in symbol.terminals]
                supplies |= {self._supply[end] for end in ends if end in self._supply}
                one, other = (-1 if end in self._supply else end for end in ends)
                nodes += [end for end in (one, other) if end not in links and end not in (-1, start)]
                net = OPEN if symbol.kind == GAP else Net(symbol.kind, str(index))
                _join(links, one, other, _Link(net, frozenset([index])))
        if len(supplies) > 1:
            raise UnreadableError(f"contacts near {coil.name} {coil.where} can short B24 to C24", "Mend the wiring.")
        if not supplies:
            return "", _Link(OPEN, frozenset())
        supply = supplies.pop()
        return supply, self._folded(links, *((-1, start) if supply == POSITIVE else (start, -1)), coil)

    def _folded(self, links: dict[int, dict[int, _Link]], start: int, end: int, coil: Placed) -> _Link:
        inner, is_bridge = set(links) - {start, end}, False
        while inner:
            node = min(inner, key=lambda each: (len(links[each]), each))
            inner.remove(node)
            is_bridge |= len(links[node]) > 2
            inward = {other: links[other].pop(node) for other in links[node]}
            for one, other in combinations(inward, 2):
                first, second = inward[one], links[node][other]
                net = group(SERIES, (first.net, second.net))
                if size(net) > MAX_CONTACTS:
                    cause = f"the circuit of {coil.name} {coil.where} folds to more than {MAX_CONTACTS} contacts"
                    raise UnreadableError(cause, "Draw it as series and parallel parts.")
                _join(links, one, other, _Link(net, first.used | second.used))
        if is_bridge:
            self.remarks.append(
                f"the circuit of {coil.name} {coil.where} is a bridge; it is redrawn with repeated contacts"
            )
        return links[start][end]


def _backwards(net: Net) -> Net:
    parts = tuple(map(_backwards, net.parts))
    return net._replace(parts=parts[::-1] if net.kind == SERIES else parts)


def _join(links: dict[int, dict[int, _Link]], one: int, other: int, link: _Link) -> None:
    if one != other:
        if there := links[one].get(other):
            link = _Link(group(PARALLEL, (there.net, link.net)), there.used | link.used)
        links[one][other], links[other][one] = link, link._replace(net=_backwards(link.net))
