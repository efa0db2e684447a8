"""A tester's hands on a newly commissioned station: do one thing, watch what comes of it, and keep the record."""

from collections.abc import Collection

from lc.channel.engine import Engine
from lc.console.events import Event
from lc.console.verbs import Command, step_for
from lc.files.writing import as_yaml
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.scenario import steps as s
from lc.testbed.simulate import Simulation
from lc.testbed.trains.train import Train

PROCEED = ("YY", "Y", "YG", "G", "proceed")
AT_STOP = ("R", "dark")
LOOK_S = 1.0


class Tester:
    __test__ = False

    def __init__(self, table: Table, engine: Engine) -> None:
        self.table, self.now = table, 0.0
        self.trace: list[Event] = []
        self.steps: list[dict[str, object]] = []
        self._changed_at: dict[tuple[str, str], float] = {}
        self._simulation = Simulation(table, engine, s.Scenario(0, ()), self._seen, logic_only=True)
        presets = table.station.presets
        self.beat_s = round(5 * presets.cycle_s, 3)
        self.clear_s = presets.clear_delay_s + self.beat_s
        self.wait(2)

    def _seen(self, event: Event) -> None:
        self.trace.append(event)
        self._changed_at[event.kind, event.id] = event.t

    @property
    def breaches(self) -> list[Event]:
        return [event for event in self._simulation.run.failures if event.kind == "breach"]

    def state(self, kind: str, name: str) -> str:
        return self._simulation.run.states[kind, name]

    def _do(self, action: s.Action, step: dict[str, object]) -> None:
        self.steps.append({"at": self.now, **step})
        self._simulation.run.schedule([s.Step(self.now, action)], self._simulation.origin)
        self.wait(self.beat_s)

    def command(self, command: Command) -> str:
        """Returns the reason for a refusal, or nothing."""
        seen = len(self.trace)
        self._do(command, step_for(command))
        return next((event.state for event in self.trace[seen:] if event.kind == "refusal"), "")

    def occupy(self, section: str) -> None:
        self._do(s.Force(section, True), {"occupy": section})

    def clear(self, section: str) -> None:
        self._do(s.Force(section, False), {"clear": section})

    def fail(self, kind: str, name: str, failed: bool = True) -> None:
        self._do(s.failure(kind, name, failed), {"fail" if failed else "repair": {kind: name}})

    def send_train(self, name: str, end: str, kmh: float, metres: float) -> None:
        self._do(
            s.Enter(s.Arrival(name, end, kmh, metres)), {"train": name, "from": end, "speed": kmh, "length": metres}
        )

    def train(self, name: str) -> Train | None:
        return self._simulation.run.railway.trains.get(name)

    def wait(self, seconds: float) -> None:
        self.now = round(self.now + seconds, 3)
        self._simulation.run_until(self.now)

    def until(self, kind: str, name: str, states: Collection[str], limit_s: float) -> float | None:
        """When it came to be in one of these states; None if it has not within the limit."""
        end = self.now + limit_s
        while self.state(kind, name) not in states:
            if self.now >= end:
                return None
            self.wait(LOOK_S)
        return self._changed_at[kind, name]

    def expect(self, kind: str, name: str, state: str) -> None:
        self.steps.append({"at": self.now, "expect": {kind: name, "state": state}})

    def scenario(self, about: str) -> str:
        steps = "".join(f"  - {as_yaml(step)}\n" for step in self.steps)
        return f"# {about}\nformat: 1\nuntil: {self.now + 1:g}\nsteps:\n{steps}"

    # What a signaller would do.

    @property
    def patience_s(self) -> float:
        """Longer than anything in the station should take."""
        presets = self.table.station.presets
        delays = (route.settings.aspect_delay for route in self.table.control)
        waits = presets.points_throw_s + presets.crossing_close_s + presets.crossing_lead_s + max(delays, default=0)
        return self.table.longest_release_s + waits + 10

    def prepare(self, route: Route) -> None:
        """Puts the special levers, and the route that is its overlap, as the route needs them."""
        table, control = self.table, self.table.control[route]
        for name, way in control.directions.items():
            if name in table.links:
                self._turn_link(name, way)
            if name in table.links or self.state("direction", name) == way:
                continue
            if not table.station.equipment.direction_levers[name].automatic:
                self.command(Command("turn", name, to=way))
            elif route in table.automatic:
                # Only a route that is asked for turns the line.
                turning = (r for r in table.control if table.control[r].directions.get(name) == way)
                for other in [r for r in turning if r not in table.automatic and r not in table.conflicts(route)][:1]:
                    self.ask(other)
        if control.ahead and self.state("route", control.ahead.id) == "idle":
            self.ask(control.ahead)
        for area in control.areas:
            if self.state("area", area) != (wanted := "central" if route.settings.central else "local"):
                self.command(Command("turn", area, to=wanted))

    def _turn_link(self, name: str, way: str) -> None:
        """The neighbour is a stand-in, which asks for the line when told to."""
        if (self.state("direction", name) == "inbound") != (way == "inbound"):
            self.command(Command("turn", name, to=way))
            self.wait(self.table.station.presets.worst_reaction_s + 2 * self.beat_s)

    def ask(self, route: Route) -> str:
        self.prepare(route)
        return self.request(route)

    def request(self, route: Route) -> str:
        if route in self.table.permanent:
            return ""
        if route in self.table.automatic:
            self.occupy(self.table.layout.berth(route.signal.name))
            return ""
        return self.command(Command("set", route.id, local=not route.settings.central))

    def clears(self, route: Route) -> bool:
        """Asks for the route, and for a call-on brings up the two trains."""
        self.ask(route)
        for lever, position in self.table.control[route].needs.items():
            self.until("points", lever, [position], self.patience_s)
        if route.signal.kind == "calling-on":
            self.occupy(route.sections[-1])
            self.occupy(self.table.layout.berth(route.signal.name))
        cleared = self.until("signal", route.signal.name, PROCEED, self.patience_s) is not None
        self.wait(self.beat_s)
        return cleared and all(self.state("points", lever) == way for lever, way in route.points.items())

    def due_aspect(self, route: Route) -> str:
        """What the table gives, for what the next signal shows now."""
        if not route.signal.is_main:
            return "proceed"
        ahead = self.state("signal", route.to) if route.next_signal else self.table.station.ends[route.to]
        return self.table.control[route].sequence[
            {"dark": "R", "buffer": "R", "line": "G", "exit": "G"}.get(ahead, ahead)
        ]

    def run_on(self, behind: str, ahead: str | None) -> None:
        """A short train moves from one section wholly into the next."""
        if ahead:
            self.occupy(ahead)
        self.clear(behind)
        self.wait(self.clear_s)
