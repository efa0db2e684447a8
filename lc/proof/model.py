"""The equations that run, and the rules beside them, as one circuit."""

from collections import defaultdict

from lc.assurance.formal.clock import Clock, Timer
from lc.assurance.formal.gates import FALSE, Gates, no
from lc.assurance.formal.promises import least_times_s
from lc.assurance.formal.rules import Rules
from lc.assurance.formal.wires import Output, Wires
from lc.assurance.ways import Button, ways_of
from lc.logic import names as n
from lc.logic.form import And, Delay, Expr, Logic, Not
from lc.station.model import OPPOSITE, Signal
from lc.table.table import Table
from protocol.devices import LINK_WORDS


def _provings(signal: Signal) -> list[str]:
    return [n.shows_proceed(signal.name), *(n.shows_at_least(signal.name, aspect) for aspect in signal.aspects[2:])]


class Model:
    def __init__(self, table: Table, logic: Logic) -> None:
        self.table, self.logic, self.gates = table, logic, Gates()
        station, gates = table.station, self.gates
        ways = ways_of([Button(r.id, r.signal.name, r.points) for r in table.routes.values()], table.layout)
        arming = (each.timer_s for each in station.transponders.values() if each.kind == "false-start")
        self.clock = Clock(gates, station.presets.cycle_ms, least_times_s(station, ways), arming)
        self.inputs = {name: gates.input() for name in logic.inputs}
        self.wires = dict(self.inputs)  # every input and relay, as it is at the end of this cycle
        for section in station.sections:
            # The one thing assumed of the inputs: a report that is stale, or not yet watched, does not show clear.
            wires, reported, watched = self.wires, n.reported(section), n.watched(section)
            wires[watched] = gates.all(wires[watched], wires[reported])
            wires[n.tr(section)] = gates.all(wires[n.tr(section)], wires[watched])
        self.timers: dict[str, list[Timer]] = defaultdict(list)  # by the relay that they feed
        self._stuck: dict[str, int] = {}
        for name, expr in logic.equations:
            self.wires[name] = self._wire(expr, name)
        for name, latch in self._stuck.items():
            gates.keep(latch, self.wires[name])
        self.memory = list(gates.latches)
        self.relays_of: dict[Output, list[str]] = {
            **{("signal", name): [n.proceed(name)] for name in station.signals},
            **{("points", name): [n.drive(name, position) for position in OPPOSITE] for name in station.levers},
            **{("crossing", name): [n.road_open(name)] for name in station.crossings},
            **{("transponder", name): [n.transponder_clear(name)] for name in station.transponders},
        }
        permits = {output: gates.any(*map(self.wires.__getitem__, names)) for output, names in self.relays_of.items()}
        for name, signal in station.signals.items():
            # The terminals show an aspect only with every relay below it up.
            ladder = [n.proceed(name), *(n.at_least(name, aspect) for aspect in signal.aspects[2:])]
            ladder = ladder[: signal.aspects.index("Y") + 1] if signal.is_main else []
            self.relays_of["aspect", name] = ladder[-1:]
            permits["aspect", name] = gates.all(*map(self.wires.__getitem__, ladder)) if ladder else FALSE
        words = [(link, word) for link in station.lineside.links for word in LINK_WORDS]
        self.field = Wires(
            gates=gates,
            layout=table.layout,
            clear={name: self.wires[n.tr(name)] for name in station.sections},
            reported={name: self.wires[n.reported(name)] for name in station.sections},
            barriers_down={name: self.wires[n.barriers_down(name)] for name in station.crossings},
            healthy={name: self.wires[n.crossing_healthy(name)] for name in station.crossings},
            watched={name: self.wires[n.watched(name)] for name in station.sections},
            detected={(lever, way): self.wires[n.detected(lever, way)] for lever in station.levers for way in OPPOSITE},
            proved={
                name: gates.any(*map(self.wires.__getitem__, _provings(each))) for name, each in station.signals.items()
            },
            untripped={name: self.wires[n.detector_normal(name)] for name in station.equipment.detectors},
            heard={key: self.wires[n.heard(*key)] for key in words},
            told={key: self.wires[n.told(*key)] for key in words},
            asked={key: self.wires[request.pulse] for key, request in logic.requests.items()},
            permits=permits,
        )
        self.rules = Rules(ways, self.field, self.clock)

    def _wire(self, expr: Expr, relay: str) -> int:
        if isinstance(expr, str):
            if expr in self.wires:
                return self.wires[expr]
            if expr not in self._stuck:
                self._stuck[expr] = self.gates.latch()
            return self._stuck[expr]
        if isinstance(expr, bool):
            return int(expr)
        if isinstance(expr, Not):
            return no(self._wire(expr.term, relay))
        if isinstance(expr, Delay):
            timer = self.clock.timer(self._wire(expr.term, relay), expr.seconds)
            self.timers[relay].append(timer)
            return timer.done
        terms = [self._wire(term, relay) for term in expr.terms]
        return self.gates.all(*terms) if isinstance(expr, And) else self.gates.any(*terms)
