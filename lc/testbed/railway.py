"""The trains on the layout, and what they do to its track circuits."""

from collections.abc import Callable, Mapping

from lc.monitor.events import Emit
from lc.station.layout import Step
from lc.station.single_line import INBOUND
from lc.table.displays import NO_SIGNAL
from lc.table.line import Line
from lc.testbed.ato_train import AtoTrain
from lc.testbed.ats import OnBoardAts
from lc.testbed.driving import Driving
from lc.testbed.fleet import Fleet
from lc.testbed.post import Post
from lc.testbed.scenario import Arrival
from lc.testbed.trains import Train
from protocol.devices import Device

# The neighbouring station lets a train in only some time after the last has gone.
HEADWAY_MS = 5000

OnMotion = Callable[[Train, int], None]


class Railway:
    def __init__(
        self, line: Line, posts: Mapping[str, Post], states: dict[tuple[str, str], str], emit: Emit, fleet: Fleet
    ) -> None:
        self.layout = layout = line.layout
        self.trains: dict[str, Train] = {}
        self.waiting: list[Arrival] = []
        self.on_motion: OnMotion | None = None
        self._line, self._posts, self._states, self._emit, self._fleet = line, posts, states, emit, fleet
        self._forced: set[str] = set()
        self._unseen: set[tuple[str, str]] = set()  # train, section
        self._misled: set[str] = set()  # trains that the logic has been kept from seeing
        self._shunted: set[str] = set()
        self._had_train_at: dict[str, int] = {}
        self._driving: dict[str, Driving] = {}
        self._now = 0
        self._ats = OnBoardAts(layout, states, self.blades, emit)

    def aspect(self, signal: str) -> str:
        return self._states.get(("signal", signal), "dark")

    def _owner(self, name: str) -> tuple[Post, str]:
        prefix, own = self._line.split(name)
        return self._posts[prefix], own

    def blades(self, lever: str) -> str:
        post, own = self._owner(lever)
        return post.rig.blades(own)

    def cab_signal(self, train: Train) -> float | None:
        """The wheels of a train ahead in the same section keep the signal from this one."""
        section = self.layout.section(train.body[-1])
        sent = self._states.get(("cab", section), NO_SIGNAL)
        if any(other is not train and section in other.sections() for other in self.trains.values()):
            for step in self.layout.walk(train.body[-1], self.blades):
                if self.layout.section(step) != section:
                    break
                if (gap := self.obstruction(step, train)) is not None and (
                    step != train.body[-1] or gap >= train.head_m
                ):
                    return None
        return None if sent == NO_SIGNAL else float(sent)

    def _accident(self, train: Train, what: str) -> None:
        self._emit("breach", train.name, f"train {train.name} {what}", self._now)

    def obstruction(self, step: Step, train: Train) -> float | None:
        ends = (other.nearest_end_along(step) for other in self.trains.values() if other is not train)
        return min((end for end in ends if end is not None), default=None)

    def stopping_mark(self, step: Step) -> float | None:
        return self._ats.stopping_mark(step)

    def hit_buffer(self, end: str) -> None:
        for name, detector in self.layout.station.equipment.detectors.items():
            if detector.end == end:
                post, own = self._owner(name)
                post.rig.fail(Device("detector", own), True, self._now)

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
                    self._accident(train, f"was signalled into {section}, where {other.name} is")
        # Now, in case it is through a very short section within this step of time.
        self._shunt(self._now)

    def passed(self, train: Train, step: Step, start: float, end: float) -> None:
        for crossing, place in self.layout.crossings_on.get(step.track, ()):
            if start <= self.layout.distance_along(step, place) < end and self._judged(train) and not train.overran:
                post, own = self._owner(crossing)
                post.judge.train_at_crossing(train.name, own, self._now)
        self._ats.passed(train, step, start, end, self._now)

    def derailed(self, train: Train) -> None:
        if self._judged(train):
            node = self.layout.target(train.body[-1])
            self._accident(train, f"ran into points that did not lie for it, at {node}")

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

    def excuse(self, sections: set[str]) -> None:
        """The operator frees locking by hand, and so answers for the trains that rely on it."""
        for train in self.trains.values():
            if sections & train.authority():
                train.excused = train.overran = train.overran or train.speed > 0 or train.excused

    def remove(self, name: str, now: int) -> None:
        self.waiting = [arrival for arrival in self.waiting if arrival.name != name]
        self._misled.discard(name)
        self._driving.pop(name, None)
        if self.trains.pop(name, None):
            self._fleet.remove(name)
            self._emit("train", name, "gone", now)
            self._shunt(now)

    def run(self, step_ms: int, now: int) -> None:
        self._now = now
        self._fleet.tick(step_ms / 1000, now)
        for train in list(self.trains.values()):
            train.run(step_ms / 1000)
            if train.name in self._driving and self._judged(train):
                for what in self._driving[train.name].wrongs():
                    self._accident(train, what)
            if self.on_motion:
                self.on_motion(train, now)
            state = (
                "running" if train.speed else "overrun" if train.overran else "braked" if train.braked else "stopped"
            )
            if train.gone:
                self.remove(train.name, now)
            elif state != self._states["train", train.name]:
                self._emit("train", train.name, state, now)
        blocked: set[str] = set()
        for arrival in list(self.waiting):
            if arrival.end in blocked or not (self._place if arrival.at_platform else self._admit)(arrival, now):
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
        levers = [
            name for name, each in self.layout.station.equipment.direction_levers.items() if each.end == arrival.end
        ]
        for post, own in map(self._owner, levers):
            if stand_in := post.rig.stand_ins.get(own):
                stand_in.asks_until = max(stand_in.asks_until, now + HEADWAY_MS)
        turned = any(self._states["direction", name] != INBOUND for name in levers)
        busy = turned or any(now - self._had_train_at.get(section, -HEADWAY_MS) < HEADWAY_MS for section in stretch)
        if busy or arrival.name in self.trains or any(stretch & train.authority() for train in self.trains.values()):
            return self._keep_waiting(arrival, now)
        train = self._enter(arrival, first, now)
        presets = self.layout.station.presets
        # No logic could warn in time for a road that near the edge of the station; `kubun check` says so.
        train.excused = road_s is not None and road_s < presets.crossing_close_s + presets.crossing_lead_s + 1
        return True

    def _place(self, arrival: Arrival, now: int) -> bool:
        """A train is put on at a platform, as soon as every other could stop short of it."""
        body = self._fleet.standing_at(arrival.end, arrival.length, self.blades)
        under = set(map(self.layout.section, body))
        if arrival.name in self.trains or any(under & train.within_braking() for train in self.trains.values()):
            return self._keep_waiting(arrival, now)
        self._enter(arrival, body[-1], now)
        return True

    def _keep_waiting(self, arrival: Arrival, now: int) -> bool:
        if arrival.name not in self.trains:
            self._emit("train", arrival.name, "waiting", now)
        return False

    def _enter(self, arrival: Arrival, first: Step, now: int) -> Train:
        self.waiting.remove(arrival)
        train = self.trains[arrival.name] = (
            self._fleet.build(arrival, first, self)
            if arrival.ato
            else Train(arrival.name, first, arrival.speed_kmh, arrival.length, self, arrival.careless)
        )
        if isinstance(train, AtoTrain):
            self._driving[train.name] = Driving(train, self.layout)
        self._emit("train", train.name, "running" if train.speed else "stopped", now)
        return train

    def _shunt(self, now: int) -> None:
        under = {(name, section) for name, train in self.trains.items() for section in train.sections()}
        self._had_train_at.update((section, now) for _, section in under)
        self._unseen &= under
        shunted = self._forced | {section for _, section in under - self._unseen}
        if shunted != self._shunted:
            before, self._shunted = self._shunted, shunted
            for section in (*sorted(shunted - before), *sorted(before - shunted)):
                post, own = self._owner(section)
                post.rig.shunt(own, section in shunted, now)
