"""The trains with ATO: their doors and crews at each platform, their departures, and their lines of the trace."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from lc.console.events import Emit, Event, Stop
from lc.messages.alarms import Alarm
from lc.messages.message import Message
from lc.messages.refusals import Refusal
from lc.onboard.settings import EMERGENCY, MIN_DWELL_S
from lc.onboard.stock import Stock
from lc.station.layout import Layout, Step
from lc.testbed.scenario import steps as s
from lc.testbed.trains.ato_train import AtoTrain
from lc.testbed.trains.headway import HeadwayClock
from lc.testbed.trains.train import Lineside

DOORS_S = 3.0
CONDUCTOR_S = 0.5, 2.0  # to open the doors, and to press the start button


@dataclass
class _Working:
    train: AtoTrain
    standing_s: float | None = None  # at a platform
    reaction_s: float = 0.0
    hold_s: float = 0.0  # the doors are kept open so much longer, at this platform or the next
    closed_s: float = 0.0
    told: set[Message] = field(default_factory=set)


class Fleet:
    def __init__(
        self, layout: Layout, scenario: s.Scenario, emit: Emit, on_event: Callable[[Event], None], origin: int
    ) -> None:
        self._layout, self._seed, self._emit, self._on_event = layout, scenario.seed, emit, on_event
        self._origin, self._now = origin, origin
        self._dwell_s = scenario.headway.dwell_s if scenario.headway else MIN_DWELL_S
        self._clock = HeadwayClock(layout, scenario.headway) if scenario.headway else None
        self._workings: dict[str, _Working] = {}

    def standing_at(self, platform: str, length: float, lie: Callable[[str], str]) -> list[Step]:
        """The steps under a train at its mark, from tail to head."""
        layout, place = self._layout, self._layout.station.lineside.platforms[platform]
        head = Step(place.track, place.down_is_forward)
        body, covered = [], layout.distance_along(head, place) - layout.track(head).length
        for back in layout.walk(head.reversed(), lie):
            body.append(back.reversed())
            if (covered := covered + layout.track(back).length) >= length:
                break
        return body[::-1]

    def build(self, arrival: s.Arrival, first: Step, lineside: Lineside) -> AtoTrain:
        presets, gradients = self._layout.station.presets, self._layout.station.lineside.gradients.values()
        stock = Stock.for_line(presets.braking_kmh_s, presets.acceleration_kmh_s, max(map(abs, gradients), default=0))
        body = self.standing_at(arrival.end, arrival.length, lineside.blades) if arrival.at_platform else [first]
        train = AtoTrain(arrival, body, lineside, stock, self._seed)
        self._workings[train.name] = working = _Working(train)
        if arrival.at_platform:
            self._stand(working)
            if self._clock:
                self._clock.join(train.name, arrival.end, self._in_order(train))
        return train

    def _in_order(self, first: AtoTrain) -> list[str]:
        """On the ring, each train and then the one behind it, from the one with most room ahead."""
        starts, lap = {}, 0.0
        for step in self._layout.walk(first.body[-1], lambda lever: "normal"):
            starts[step], lap = lap, lap + self._layout.track(step).length
        trains = (each.train for name, each in self._workings.items() if each.train is first or self._is_timed(name))
        at = {train.name: starts.get(train.body[-1], 0.0) + train.head_m for train in trains}
        order = sorted(at, key=at.__getitem__, reverse=True)
        lead = max(range(len(order)), key=lambda i: (at[order[i - 1]] - at[order[i]]) % lap)
        return order[lead:] + order[:lead]

    def _is_timed(self, name: str) -> bool:
        return bool(self._clock and self._clock.has(name))

    def remove(self, name: str) -> None:
        self._workings.pop(name, None)
        if self._clock:
            self._clock.leave(name)

    def obey(self, action: s.Drive | s.TrainFailure, now: int) -> None:
        if not (working := self._workings.get(action.train)):
            self._emit("refusal", action.train, Refusal.NO_SUCH_TRAIN(train=action.train), now)
        elif isinstance(action, s.TrainFailure):
            working.train.fail(action.part, action.failed)
        else:
            train, doors, before = working.train, action.doors, working.train.settings
            working.hold_s += action.hold_s
            target = before.target if action.target_kmh is None else action.target_kmh
            train.settings = replace(
                before, mode=action.mode or before.mode, target=target, handle=action.handle or before.handle
            )
            if doors and train.settings.mode != "manual":
                self._emit("refusal", train.name, Refusal.DOORS_AUTOMATIC(train=train.name), now)
            elif doors == "open" and (train.speed or not train.verdict.at_mark):
                self._emit("refusal", train.name, Refusal.DOORS_AWAY_FROM_MARK(train=train.name), now)
            elif doors:
                train.doors_closed = doors == "closed"

    def tick(self, seconds: float, now: int) -> None:
        self._now = now
        if self._clock:
            trains = (each.train for each in self._workings.values() if each.standing_s is None)
            self._clock.tick(seconds, {train.name for train in trains if not train.speed and not train.cab_kmh})
        for name, working in self._workings.items():
            train = working.train
            if train.verdict.arrived and train.mark:
                self._arrived(working, *train.mark)
            if working.standing_s is not None:
                self._dwell(working, working.standing_s + seconds, seconds)
            self._emit("atc", name, "emergency" if train.braked else train.verdict.atc, now)
            self._emit("doors", name, "closed" if train.doors_closed else "open", now)
            self._alarms(working)

    def _stand(self, working: _Working) -> None:
        working.standing_s, working.closed_s = 0.0, 0.0
        working.reaction_s = working.train.rng.uniform(*CONDUCTOR_S) * (working.train.settings.mode == "automatic")

    def _arrived(self, working: _Working, platform: str, short_m: float) -> None:
        name = working.train.name
        stop = Stop((self._now - self._origin) / 1000, "stop", name, platform)
        stop.error_m = round(-short_m, 3) + 0.0
        self._on_event(stop)
        self._stand(working)
        if self._clock and self._is_timed(name):
            self._clock.arrived(name, platform)

    def _dwell(self, working: _Working, standing_s: float, seconds: float) -> None:
        train, working.standing_s = working.train, standing_s
        clock = self._clock if self._is_timed(train.name) else None
        if train.speed:
            working.standing_s, train.may_start = None, True
            if clock:
                clock.departed(train.name)
            return
        if train.settings.mode == "manual":
            return
        # The doors may have been opened again by hand.
        train.may_start &= train.doors_closed
        if train.may_start:
            return
        wait_s = max(self._dwell_s - standing_s, clock.wait_s(train.name) if clock else 0.0)
        closing = wait_s <= DOORS_S and not working.hold_s
        working.hold_s = max(working.hold_s - seconds * (wait_s <= DOORS_S), 0.0)
        train.doors_closed = closing or standing_s < working.reaction_s or not train.verdict.at_mark
        working.closed_s = working.closed_s + seconds if closing else 0.0
        train.may_start = wait_s <= 0 and working.closed_s >= DOORS_S + working.reaction_s

    def _alarms(self, working: _Working) -> None:
        train = working.train
        outvoted, verdict = train.controller.outvoted, train.verdict
        missed = (working.standing_s or 0) > 1 and not verdict.at_mark and not train.braked
        troubles = {
            Alarm.TRAIN_CHANNELS_DISAGREE: len(outvoted) > 1,
            Alarm.TACHOMETER_FAILED: train.controller.tachometer_failed,
            Alarm.NO_CAB_SIGNAL: not train.speed and verdict.atc == "emergency" and train.cab_kmh is None,
            Alarm.TORQUE_LINE_BROKEN: train.braked and verdict.torque != EMERGENCY,
            Alarm.MISSED_MARK: missed,
        }
        wrong = {alarm(train=train.name) for alarm, holds in troubles.items() if holds}
        wrong |= {
            Alarm.TRAIN_CHANNEL_OUTVOTED(train=train.name, channel=each) for each in outvoted if len(outvoted) == 1
        }
        for kind, each in (("alarm_cleared", working.told - wrong), ("alarm", wrong - working.told)):
            for message in sorted(each, key=str):
                self._emit(kind, train.name, message, self._now)
        working.told = wrong
