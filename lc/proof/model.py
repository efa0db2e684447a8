"""The equations that run, and the rules beside them, as one circuit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import product

from lc.assurance.formal.clock import Clock, Timer
from lc.assurance.formal.gates import FALSE, Gates, no
from lc.assurance.formal.rules import Rules
from lc.assurance.formal.times import least_times_s
from lc.assurance.formal.wires import Output, Wires
from lc.assurance.ways import Button, ways_of
from lc.files.collector import collector_paused
from lc.logic import names as n
from lc.logic.form import And, Delay, Expr, Logic, Not
from lc.proof.deadline import check
from lc.station.model import OPPOSITE
from lc.station.single_line import INBOUND, OUTBOUND
from lc.table.table import Table
from protocol.devices import LINK_WORDS, Device


class Model:
    @collector_paused()
    def __init__(self, table: Table, logic: Logic, deadline: float = math.inf) -> None:
        self.table, self.logic, self.gates = table, logic, Gates(partial(check, deadline))
        station, gates = table.station, self.gates
        ways = ways_of([Button(r.id, r.signal.name, r.points) for r in table.routes.values()], table.layout)
        arming = (each.timer_s for each in station.transponders.values() if each.kind == "false-start")
        self.clock = Clock(gates, station.presets.cycle_ms, least_times_s(table.layout, ways), arming)
        self.inputs = {name: gates.input() for name in logic.inputs}
        self.wires = dict(self.inputs)  # every input and relay, as it is at the end of this cycle
        for section in station.sections:
            # The one thing assumed of the inputs: a report that is stale, or not yet watched, does not show clear.
            wires, reported, watched = self.wires, n.reported(section), n.watched(section)
            wires[watched] = gates.all(wires[watched], wires[reported])
            wires[n.tr(section)] = gates.all(wires[n.tr(section)], wires[watched])
        self.timers: dict[str, list[Timer]] = defaultdict(list)  # by the relay that they feed
        self.feeding: dict[int, Expr] = {}  # by a timer's free input
        self._stuck: dict[str, int] = {}
        for name, expr in logic.equations:
            self.wires[name] = self.wire(expr, name)
        for name, latch in self._stuck.items():
            gates.keep(latch, self.wires[name])
        self.memory = list(gates.latches)
        self.relays_of: dict[Output, list[str]] = {}  # one of these is up whenever the output is
        self.field = self._field(dict(self._permits()))
        self.clock.asked.clear()
        self.rules = Rules(ways, self.field, self.clock)
        moves = {f"train {name}": wire for name, wire in self.rules.situation.moves._asdict().items()}
        self.chosen = {**moves, "mark": self.clock.mark, **self.inputs}  # every input that is not of a timer

    def wire(self, expr: Expr, relay: str) -> int:
        if isinstance(expr, str):
            if expr in self.wires:
                return self.wires[expr]
            if expr not in self._stuck:
                self._stuck[expr] = self.gates.latch()
            return self._stuck[expr]
        if isinstance(expr, bool):
            return int(expr)
        if isinstance(expr, Not):
            return no(self.wire(expr.term, relay))
        if isinstance(expr, Delay):
            timer = self.clock.timer(self.wire(expr.term, relay), expr.seconds)
            self.timers[relay].append(timer)
            self.feeding[timer.runs_out] = expr.term
            return timer.done
        terms = [self.wire(term, relay) for term in expr.terms]
        return self.gates.all(*terms) if isinstance(expr, And) else self.gates.any(*terms)

    def _permits(self) -> Iterator[tuple[Output, int]]:
        gates, station = self.gates, self.table.station
        for output, names in self._outputs():
            # Logic from a file may lack a relay that no device reads. The operator is then told no.
            self.relays_of[output] = names = [name for name in names if name in self.wires]
            yield output, gates.any(*map(self.wires.__getitem__, names))
        for name in station.equipment.closures:
            # The one permission that a relay gives by being down.
            self.relays_of["in force", name] = [n.line_open(name)]
            yield ("in force", name), no(self.wires.get(n.line_open(name), FALSE))
        for name, signal in station.signals.items():
            # The terminals show an aspect only with every relay below it up.
            shown = self.wires[n.proceed(name)]
            for aspect in signal.aspects[2:]:
                self.relays_of["aspect", name, aspect] = [n.at_least(name, aspect)]
                yield ("aspect", name, aspect), (shown := gates.all(shown, self.wires[n.at_least(name, aspect)]))

    def _outputs(self) -> Iterator[tuple[Output, list[str]]]:
        station = self.table.station
        yield from ((("signal", name), [n.proceed(name)]) for name in station.signals)
        for name in station.levers:
            yield ("points", name), [n.drive(name, position) for position in OPPOSITE]
            yield from ((("drive", name, position), [n.drive(name, position)]) for position in OPPOSITE)
        yield from ((("crossing", name), [n.road_open(name)]) for name in station.crossings)
        yield from ((("transponder", name), [n.transponder_clear(name)]) for name in station.transponders)
        yield from ((("work_zone", name), [n.no_train_near(name)]) for name in station.lineside.work_zones)
        yield from ((("check-out", name), [n.checked_out(name)]) for name in station.lineside.checked)
        yield from ((("idle", name), [n.idle(name)]) for name in self.table.routes)
        for name in station.lineside.cab_sections:
            for number, legend in enumerate(self.table.displays[Device("cab", name)]):
                yield ("cab", name, legend.text), [n.legend(Device("cab", name), number)]
        for name, way in product(station.equipment.direction_levers, (INBOUND, OUTBOUND)):
            yield ("direction", name, way), [n.direction(name, way)]
        for name in station.lineside.links:
            yield from ((("word", name, word), [n.told(name, word)]) for word in LINK_WORDS)
        for (verb, target), request in self.logic.requests.items():
            yield ("answer", target, verb), [request.accepted] if isinstance(request.accepted, str) else []

    def _field(self, permits: dict[Output, int]) -> Wires:
        station, wires = self.table.station, self.wires
        proved = {}
        for name, signal in station.signals.items():
            proved[name, signal.aspects[1]] = wires[n.shows_proceed(name)]
            proved |= {(name, aspect): wires[n.shows_at_least(name, aspect)] for aspect in signal.aspects[2:]}
        indicators = station.devices["indicator"]
        return Wires(
            gates=self.gates,
            layout=self.table.layout,
            clear={name: wires[n.tr(name)] for name in station.sections},
            reported={name: wires[n.reported(name)] for name in station.sections},
            watched={name: wires[n.watched(name)] for name in station.sections},
            barriers_down={name: wires[n.barriers_down(name)] for name in station.crossings},
            healthy={name: wires[n.crossing_healthy(name)] for name in station.crossings},
            detected={(lever, way): wires[n.detected(lever, way)] for lever in station.levers for way in OPPOSITE},
            proved=proved,
            proved_at_stop={name: wires[n.shows_no_proceed(name)] for name in station.signals},
            lit={name: wires[n.lit(name)] for name in station.signals},
            untripped={name: wires[n.detector_normal(name)] for name in station.equipment.detectors},
            detector_reported={name: wires[n.detector_reported(name)] for name in station.equipment.detectors},
            indicator_good={name: wires[n.display_good(Device("indicator", name))] for name in indicators},
            heard={(link, word): wires[n.heard(link, word)] for link in station.lineside.links for word in LINK_WORDS},
            asked={key: wires[request.pulse] for key, request in self.logic.requests.items()},
            permits=permits,
        )
