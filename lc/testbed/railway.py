"""The trains on the layout, and what they do to its track circuits."""

from dataclasses import dataclass

from lc.assurance.judge import Judge
from lc.monitor.events import Emit
from lc.station.layout import Layout, Step
from lc.station.single_line import INBOUND
from lc.testbed.ats import OnBoardAts
from lc.testbed.rig import Rig
from lc.testbed.trains import Train
from protocol.devices import Device

# The neighbouring station lets a train in only some time after the last has gone.
HEADWAY_MS = 5000


@dataclass(frozen=True)
class Arrival:
    name: str
    end: str
    speed_kmh: float
    length: float
    careless: bool = False


class Railway:
    def __init__(self, layout: Layout, rig: Rig, states: dict[tuple[str, str], str], judge: Judge, emit: Emit) -> None:
        self.layout = layout
        self.trains: dict[str, Train] = {}
        self.waiting: list[Arrival] = []
        self._rig, self._states, self._judge, self._emit = rig, states, judge, emit
        self._forced: set[str] = set()
        self._unseen: set[tuple[str, str]] = set()  # train, section
        self._misled: set[str] = set()  # trains that the logic has been kept from seeing
        self._shunted: set[str] = set()
        self._had_train_at: dict[str, int] = {}
        self._now = 0
        self._ats = OnBoardAts(layout, states, self.blades, emit)

    def aspect(self, signal: str) -> str:
        return self._states.get(("signal", signal), "dark")

    def blades(self, lever: str) -> str:
        return self._rig.blades(lever)

    def obstruction(self, step: Step, train: Train) -> float | None:
        ends = (other.nearest_end_along(step) for other in self.trains.values() if other is not train)
        return min((end for end in ends if end is not None), default=None)

    def stopping_mark(self, step: Step) -> float | None:
        return self._ats.stopping_mark(step)

    def hit_buffer(self, end: str) -> None:
        for name, detector in self.layout.station.equipment.detectors.items():
            if detector.end == end:
                self._rig.fail(Device("detector", name), True, self._now)

    def _judged(self, train: Train) -> bool:
        return not train.excused and not train.careless and train.name not in self._misled

    def ran_onto(self, train: Train, step: Step) -> None:
        section = self.layout.section(step)
        if (
            section != self.layout.section(train.body[-2])
            and not train.on_sight
            and self._judged(train)
            and not train.overran
        ):
            for other in self.trains.values():
                if other is not train and section in other.sections() and self._judged(other) and not other.overran:
                    self._judge.accident(train.name, f"was signalled into {section}, where {other.name} is", self._now)
        # Now, in case it is through a very short section within this step of time.
        self._shunt(self._now)

    def passed(self, train: Train, step: Step, start: float, end: float) -> None:
        for crossing, place in self.layout.crossings_on.get(step.track, ()):
            if start <= self.layout.distance_along(step, place) < end and self._judged(train) and not train.overran:
                self._judge.train_at_crossing(train.name, crossing, self._now)
        self._ats.passed(train, step, start, end, self._now)

    def derailed(self, train: Train) -> None:
        if self._judged(train):
            node = self.layout.target(train.body[-1])
            self._judge.accident(train.name, f"ran into points that did not lie for it, at {node}", self._now)

    def force(self, section: str, occupied: bool, now: int) -> None:
        """Clearing lifts a forced occupancy. If there is none, the section misses the trains that are in it."""
        if occupied:
            self._forced.add(section)
        elif section in self._forced:
            self._forced.remove(section)
        else:
            self._unseen |= {(name, section) for name, train in self.trains.items() if section in train.sections()}
            self._misled |= {name for name, _ in self._unseen}
        self._shunt(now)

    def excuse(self, sections: set[str] | None = None) -> None:
        """The operator frees locking by hand, and so answers for the trains that rely on it."""
        for train in self.trains.values():
            if sections is None or sections & train.authority():
                train.excused = train.overran = train.overran or train.speed > 0 or train.excused

    def remove(self, name: str, now: int) -> None:
        self.waiting = [arrival for arrival in self.waiting if arrival.name != name]
        self._misled.discard(name)
        if self.trains.pop(name, None):
            self._emit("train", name, "gone", now)
            self._shunt(now)

    def run(self, step_ms: int, now: int) -> None:
        self._now = now
        for train in list(self.trains.values()):
            train.run(step_ms / 1000)
            state = (
                "running" if train.speed else "overrun" if train.overran else "braked" if train.braked else "stopped"
            )
            if train.gone:
                self.remove(train.name, now)
            elif state != self._states["train", train.name]:
                self._emit("train", train.name, state, now)
        blocked: set[str] = set()
        for arrival in list(self.waiting):
            if arrival.end in blocked or not self._admit(arrival, now):
                blocked.add(arrival.end)
        if self.trains:
            self._shunt(now)

    def _admit(self, arrival: Arrival, now: int) -> bool:
        first = self.layout.leaving[arrival.end][0]
        stretch, away_s, road_s = {self.layout.section(first)}, 0.0, None
        for step in self.layout.walk(first, self.blades):
            if self.layout.signals_before(step):
                break
            stretch.add(self.layout.section(step))
            speed = self.layout.track(step).speed / 3.6
            for _, place in self.layout.crossings_on.get(step.track, ()):
                road_s = road_s or away_s + self.layout.distance_along(step, place) / speed + 1e-9
            away_s += self.layout.track(step).length / speed
        levers = self.layout.station.equipment.direction_levers
        turned = any(each.end == arrival.end and self._states["direction", n] != INBOUND for n, each in levers.items())
        busy = turned or any(now - self._had_train_at.get(section, -HEADWAY_MS) < HEADWAY_MS for section in stretch)
        if busy or arrival.name in self.trains or any(stretch & train.authority() for train in self.trains.values()):
            if self._states.get(("train", arrival.name)) != "waiting" and arrival.name not in self.trains:
                self._emit("train", arrival.name, "waiting", now)
            return False
        self.waiting.remove(arrival)
        train = self.trains[arrival.name] = Train(
            arrival.name, first, arrival.speed_kmh, arrival.length, self, arrival.careless
        )
        presets = self.layout.station.presets
        # No logic could warn in time for a road that near the edge of the station; `kubun check` says so.
        train.excused = road_s is not None and road_s < presets.crossing_close_s + presets.crossing_lead_s + 1
        self._emit("train", train.name, "running" if train.speed else "stopped", now)
        return True

    def _shunt(self, now: int) -> None:
        under = {(name, section) for name, train in self.trains.items() for section in train.sections()}
        self._had_train_at.update((section, now) for _, section in under)
        self._unseen &= under
        shunted = self._forced | {section for _, section in under - self._unseen}
        if shunted != self._shunted:
            before, self._shunted = self._shunted, shunted
            for section in (*sorted(shunted - before), *sorted(before - shunted)):
                self._rig.shunt(section, section in shunted, now)
