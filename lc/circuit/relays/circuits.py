"""A station's relay circuits: its equations, with timers apart, approach locks shared and contacts minimised."""

from collections.abc import Mapping

from lc.circuit.algebra.minimise import minimise
from lc.circuit.algebra.net import OPEN, SERIES, Net, group, names, renamed
from lc.circuit.algebra.solver import Exclusive, are_equal
from lc.circuit.relays.labels import labels_of
from lc.circuit.relays.relay import Relay, relays_of
from lc.circuit.relays.sharing import Sharing
from lc.logic import names as n
from lc.logic.form import Logic
from lc.station.model import NORMAL, REVERSE
from lc.table.table import Table


class Circuits:
    """Relays and inputs go by the names on the drawing."""

    def __init__(self, table: Table, logic: Logic) -> None:
        self.table = table
        self.sharing = Sharing(table, list(relays_of(logic)))
        relays = self.sharing.relays()
        self.labels = labels_of(table, [*logic.inputs, *(relay.name for relay in relays)], self.sharing.shared)
        label = self.labels.__getitem__
        self.inputs = {label(name): Relay(label(name), OPEN, 0.0, logic.meanings[name], name) for name in logic.inputs}
        self.originals = {label(relay.name): renamed(relay.net, label) for relay in relays}
        self._other_way: dict[str, str] = {}
        for lever in table.station.levers:
            normal, reverse = label(n.settled(lever, NORMAL)), label(n.settled(lever, REVERSE))
            # The field's own contacts can fail both closed. These two relays check them, and so make it a fact.
            if are_equal(group(SERIES, (self.originals[normal], self.originals[reverse])), OPEN):
                self._other_way[normal] = reverse
        self.relays: dict[str, Relay] = {}
        for relay in relays:
            net = self.originals[name := label(relay.name)]
            self.relays[name] = relay._replace(name=name, net=minimise(net, self.exclusive(net)))

    def exclusive(self, *nets: Net) -> Exclusive:
        """The detections of points, among the contacts of these circuits, that cannot both be up."""
        read = {name for net in nets for name in names(net)}
        return tuple((name, self._other_way[name]) for name in sorted(read) if self._other_way.get(name) in read)

    def former_names(self, devices: Mapping[str, str], mirrored: bool) -> dict[str, str]:
        """What each relay was called, given what some devices were called."""
        former = labels_of(self.table, self.labels, self.sharing.shared, devices, mirrored)
        return {label: former[name] for name, label in self.labels.items()}
