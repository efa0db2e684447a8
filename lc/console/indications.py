"""What the relays say to an operator: the state of each route, and the logic's alarms."""

from lc.channel.engine import Engine
from lc.logic import names as n
from lc.messages.alarms import Alarms
from lc.table.table import Table


class Indications:
    def __init__(self, table: Table, engine: Engine) -> None:
        self._levers = table.station.equipment.levers
        lineside = table.station.lineside
        self._two_states = {("link", name): (n.link_reported(name), "lost", "up") for name in lineside.links}
        self._two_states |= {
            ("work_zone", name): (n.no_train_near(name), "warning", "clear") for name in lineside.work_zones
        }
        self._slots = slots = engine.machine.slots
        for name, (kind, device) in table.station.holds.items():
            # Logic from a file may have no holds.
            relay = n.not_held(kind, device)
            self._two_states["hold", name] = (relay, "held" if relay in slots else "free", "free")
        relays = (n.idle, n.emergency, n.not_entered, n.lever, n.locked)
        self._routes = {route: [slots.get(relay(route)) for relay in relays] for route in table.routes}
        self._alarms = [(slots[name], name, alarm) for name, alarm in engine.logic.alarms.items() if name in slots]

    def is_up(self, relay: str, values: bytes) -> bool:
        return bool(values) and relay in self._slots and bool(values[self._slots[relay]])

    def routes(self, values: bytes) -> dict[str, str]:
        states = {}
        for route, (idle, emergency, not_entered, lever, locked) in self._routes.items():
            if idle is not None and values[idle]:
                states[route] = "idle"
            elif emergency is not None and values[emergency]:
                states[route] = "releasing"
            elif not_entered is None or not values[not_entered] or (locked is not None and values[locked]):
                states[route] = "locked"
            else:
                states[route] = "setting" if lever is not None and values[lever] else "releasing"
        return states

    def levers(self, values: bytes) -> dict[tuple[str, str], str]:
        """The special levers, and with them the holds, links and work zones."""
        states = {key: up if self.is_up(relay, values) else down for key, (relay, down, up) in self._two_states.items()}
        for name, (kind, (first, second)) in self._levers.items():
            if kind == "direction":
                lies = (position for position in (first, second) if self.is_up(n.direction(name, position), values))
                states[kind, name] = next(lies, "neither")
            elif kind == "closure":
                states[kind, name] = first if self.is_up(n.line_open(name), values) else second
            elif self.is_up(n.local(name), values):
                states[kind, name] = second
            else:
                is_central = self.is_up(n.central(name), values) or n.central(name) not in self._slots
                states[kind, name] = first if is_central else "neither"
        return states

    def alarms(self, values: bytes) -> Alarms:
        return {name: alarm for slot, name, alarm in self._alarms if values[slot]}
