"""The works drawing (工事用結線図): the circuits before and after in one, and the proof that it is both."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from lc.circuit.algebra.errors import NotProvedError
from lc.circuit.algebra.net import COIL, NEW, PARALLEL, REMOVED, SERIES, Net, group, names, renamed
from lc.circuit.algebra.solver import are_equal
from lc.circuit.readback.tracing import traced_shapes
from lc.circuit.relays.circuits import Circuits
from lc.circuit.relays.relay import Relay
from lc.circuit.relays.relay_list import relay_list
from lc.circuit.sheets.pages import Drawing, Entry, with_coil
from lc.circuit.works.changes import changed, marked, through_works, with_jumpers
from lc.circuit.works.renaming import new_names


class Works:
    def __init__(self, old: Mapping[str, Relay], new: Circuits, mapping: Path | None = None) -> None:
        called = new_names(old, new, mapping)
        self.renamed = {after: before for before, after in called.items() if before != after}
        self._new = new
        self._old = {
            called[name]: relay._replace(name=called[name], net=renamed(relay.net, called.__getitem__))
            for name, relay in old.items()
        }
        self.circuits = {name: self._circuit(name) for name in (*new.relays, *self._old)}
        self.changes = {name: found for name, net in self.circuits.items() if (found := _count(net))}

    def _circuit(self, name: str) -> Net:
        old, new = self._old.get(name), self._new.relays.get(name)
        if old is None or new is None:
            return marked(with_coil(new), NEW) if new else marked(with_coil(self._old[name]), REMOVED)
        forms = new.net, self._new.originals[name]
        net = with_jumpers(through_works(old.net, forms, self._new.exclusive(old.net, *forms)))
        coil = Net(COIL, name, seconds=old.seconds)
        if abs(old.seconds - new.seconds) > 1e-6:
            coil = Net(PARALLEL, parts=(marked(coil, REMOVED), marked(coil._replace(seconds=new.seconds), NEW)))
        return group(SERIES, (net, coil))

    @property
    def totals(self) -> Counter[tuple[str, str]]:
        return sum(self.changes.values(), Counter())

    def drawing(self, only_changed: bool, capacity: int) -> Drawing:
        """It is read back from its geometry and proved before anyone sees it."""
        entries = []
        for name, circuit in self.circuits.items():
            if name in self.changes or name in self.renamed or not only_changed:
                was = f"(was {self.renamed[name]}) " if name in self.renamed else ""
                entries.append(Entry(name, circuit, was + (self._new.relays.get(name) or self._old[name]).meaning))
        # While the works last, a relay needs the contacts of both states.
        both = {name: Relay(name, _contacts(circuit)) for name, circuit in self.circuits.items()}
        read = dict.fromkeys(name for relay in both.values() for name in names(relay.net))
        rows = relay_list(both, (Relay(name, Net(PARALLEL)) for name in read if name not in both), capacity)
        station = self._new.table.station
        drawing = Drawing(
            station.name, "Works drawing", station.configuration_hash.hex()[:16], entries, rows, self.renamed
        )
        drawing.is_whole = not only_changed
        self.prove(drawing, only_changed)
        return drawing

    def prove(self, drawing: Drawing, only_changed: bool = False) -> None:
        equations = {name: relay._replace(net=self._new.originals[name]) for name, relay in self._new.relays.items()}
        for colour, wanted in ((NEW, self._old), (REMOVED, equations)):
            drawn = {name: r for s in drawing.sheets for name, r in traced_shapes(s.shapes, colour).relays.items()}
            if only_changed:
                drawn = {name: relay for name, relay in self._old.items() if name not in drawing.references} | drawn
            for name in drawn.keys() | wanted.keys():
                ours, theirs = drawn.get(name), wanted.get(name)
                if not (ours and theirs and self._agree(ours, theirs, colour)):
                    raise NotProvedError(f"without its {colour} parts, the circuit of {name} is not what it should be")

    def _agree(self, ours: Relay, theirs: Relay, colour: str) -> bool:
        facts = self._new.exclusive(ours.net, theirs.net) if colour == REMOVED else ()
        return abs(ours.seconds - theirs.seconds) <= 1e-6 and are_equal(ours.net, theirs.net, facts)


def _contacts(circuit: Net) -> Net:
    parts = (_contacts(part) for part in circuit.parts if part.kind != COIL)
    return circuit._replace(parts=tuple(parts)) if circuit.kind != COIL else Net(SERIES)


def _count(circuit: Net) -> Counter[tuple[str, str]]:
    kinds = {COIL: "coils", SERIES: "jumpers"}
    return Counter((kinds.get(i.kind, "contacts"), i.works) for i in changed(circuit) if i.kind != PARALLEL)
