"""A train and its driver, who keeps to `lc.station.assumptions` and is no kinder than they ask.

The driver reads the next signal and no other, and passes it as fast as its aspect allows. Under a main signal's
authority shunt signals do not apply. Only on sight, or at shunting speed, does the driver look out for other trains.
A signal that cannot be stopped at is passed with the emergency brake on, and the train then stands where it stops.
"""

import math
from collections import deque
from collections.abc import Iterator
from itertools import takewhile
from typing import Protocol, cast

from lc.station.assumptions import ASPECT_KMH, SLOW_KMH, SLOW_SHUNT_KMH
from lc.station.layout import Layout, Step
from lc.station.model import SHUNT_SPEED_KMH, Signal
from lc.testbed.trains.turning_back import may_draw_up, signal_under

# Against the braking rate that the station is designed for.
SERVICE_BRAKE, EMERGENCY_BRAKE = 1.15, 1.7
STOPS_SHORT_M = 3.0
CREEP = 1.5  # m/s


class Lineside(Protocol):
    layout: Layout

    def aspect(self, signal: str) -> str: ...

    def blades(self, lever: str) -> str: ...

    def is_closed(self, section: str) -> bool: ...

    def cab_signal(self, train: "Train") -> float | None:
        """In km/h; None is no signal."""

    def obstruction(self, step: Step, train: "Train") -> float | None:
        """How far along a step the nearest train ahead begins."""

    def passed(self, train: "Train", step: Step, start: float, end: float) -> None:
        """The head has run over this stretch of a step."""

    def stopping_mark(self, step: Step) -> float | None:
        """How far along a step a train must stop for a signal at stop, so as not to trip its foot transponder."""

    def overlap_m(self, train: "Train") -> float:
        """The overlap beyond the next signal, once the train is in the section before it."""

    def hit_buffer(self, end: str) -> None: ...

    def ran_onto(self, train: "Train", step: Step) -> None: ...

    def at_signal(self, train: "Train", step: Step) -> None:
        """It goes by the signals before this step."""

    def turned_back(self, train: "Train") -> None: ...

    def derailed(self, train: "Train") -> None: ...


class Train:
    def __init__(
        self, name: str, first: Step, top_kmh: float, length: float, lineside: Lineside, careless: bool
    ) -> None:
        self.name, self.length = name, length
        self._lineside, self._layout = lineside, lineside.layout
        self.body = deque([first])  # tail to head
        self.head_m = 0.0  # along the last step; past its end once the train is leaving the station
        self.under_main = False
        self.on_sight = self._layout.station.ends.get(self._layout.origin(first)) == "buffer"
        self.careless = careless  # the driver takes every signal for G
        self.late_m = 0.0  # the driver brakes so much too late for a signal at stop, if its overlap is that long
        self.halt_in: str | None = None  # the timetable stops it at the end of this section; "" is at the next signal
        self.brake_after_s = math.inf  # until the ATS brakes, if it is not acknowledged
        self.stop_within_m = math.inf  # ATS-P's stop point
        self.order = "go"  # the last that the driver was given, until it is carried out
        self.braked = False
        self.overran = False
        self.gone = False
        self._top, self._ignores_signals = top_kmh / 3.6, careless
        self._aspect_limit = math.inf
        self._overruns_m = 0.0  # at the next signal
        self._has_no_authority = False
        self._service = SERVICE_BRAKE * self._layout.station.presets.braking_kmh_s / 3.6
        self._acceleration = self._layout.station.presets.acceleration_kmh_s / 3.6
        self._emergency = self._service * EMERGENCY_BRAKE / SERVICE_BRAKE
        # The driver has seen the first signal from outside the station, and is already braking for it.
        self.speed = self._top
        self.speed = self._permitted()

    def saw_put_back(self, aspect: str, seconds_ago: float) -> None:
        """Until then the first signal showed this, so the train enters faster than the signal now allows."""
        before = min(self._top, self._track_limit(), ASPECT_KMH[aspect] / 3.6)
        self.speed = max(self.speed, before - self._emergency * seconds_ago)

    @property
    def stopping_m(self) -> float:
        return self.speed**2 / (2 * self._emergency)

    def _ahead(self) -> Iterator[tuple[float, Step, Step | None]]:
        """The distance to the end of each step ahead, the step, and the one after it."""
        away = -self.head_m
        for step in self._layout.walk(self.body[-1], self._lineside.blades):
            away += self._layout.track(step).length
            yield away, step, self._layout.next_as_set(step, self._lineside.blades)

    def next_stop_signal(self) -> tuple[float, Step] | None:
        """If the next signal that applies is at stop: how far it is, and the step that it guards."""
        for away, _, onward in self._ahead():
            if onward and (signalled := self._signalled(onward, self.under_main)):
                return None if signalled[0] else (away, onward)
        return None

    def _signalled(self, onto: Step, under_main: bool) -> tuple[float, Signal] | None:
        """The speed that the signals before a step allow, and the one that allows it."""
        signals = self._layout.signals_before(onto)
        if not signals or (under_main and not self._layout.stops_mains(signals[0])):
            return None
        allowed = ((ASPECT_KMH[self._lineside.aspect(signal.name)] / 3.6, signal) for signal in signals)
        return max(allowed, key=lambda each: each[0])

    def _limits(self) -> Iterator[tuple[float, float]]:
        """The distance to each place ahead, and the speed at which the driver means to pass it."""
        under_main, reads, is_next = self.under_main, True, True
        looks_out = self.on_sight or 3.6 * self.speed <= SLOW_SHUNT_KMH
        gap = self._lineside.obstruction(self.body[-1], self) if looks_out else None
        if gap is not None:
            yield (gap - self.head_m) / 2, 0.0
        for away, step, onward in self._ahead():
            mark = self._lineside.stopping_mark(step) if reads and not (self.careless or self._overruns_m) else None
            if mark is not None and (short := away - self._layout.track(step).length + mark) > 0:
                yield short, 0.0
            if self._halts_after(step, onward):
                yield away, 0.0
            if onward is None:
                end = self._layout.station.ends.get(self._layout.target(step))
                # Under a main signal the driver trusts the points.
                stop = reads and (end in ("buffer", "entry") or (end is None and not under_main))
                yield away, 0.0 if stop and not (self.careless and self.overran) else math.inf
                return
            limit = self._layout.track(onward).speed / 3.6
            if reads and (signalled := self._signalled(onward, under_main)):
                allowed, signal = signalled
                if is_next:
                    self._read(allowed, signal, away)
                    allowed = allowed or math.sqrt(2 * self._emergency * self._overruns_m)
                limit = limit if self.careless else min(limit, allowed)
                under_main, reads, is_next = signal.passes_shunt_signals, not signal.is_main, False
                looks_out = reads
            yield away, limit
            if limit == 0:
                return
            if looks_out and (gap := self._lineside.obstruction(onward, self)) is not None:
                # The other train may be coming this way, so each keeps to its own half.
                yield (away + gap) / 2, 0.0
                looks_out = False

    def _read(self, allowed: float, signal: Signal, away: float) -> None:
        """A next signal that has cleared ends the restrictions that were there for it."""
        if allowed and self.stop_within_m <= away + 1:
            self.stop_within_m = math.inf
        if self.under_main and signal.passes_shunt_signals and allowed > self._aspect_limit:
            self._aspect_limit = math.inf

    def _halts_after(self, step: Step, onward: Step | None) -> bool:
        if self.halt_in is None:
            return False
        if not self.halt_in:
            return onward is None or self._signalled(onward, self.under_main) is not None
        return self._layout.section(step) == self.halt_in and (
            not onward or self._layout.section(onward) != self.halt_in
        )

    def has_reached(self, section: str) -> bool:
        """A very short section may end so near that the train stops before it."""
        near = takewhile(lambda each: each[0] <= 2 * STOPS_SHORT_M, self._ahead())
        return section in {*self.sections(), *(self._layout.section(step) for _, step, _ in near)}

    def way_ahead(self) -> list[Step]:
        """From the step under its head, as far as it may run as the signals stand."""
        steps, under_main = [self.body[-1]], self.under_main
        for away, _, onward in self._ahead():
            if onward is None:
                break
            if signalled := self._signalled(onward, under_main):
                if not (signalled[0] or self.careless or away < self.stopping_m):
                    break
                under_main = signalled[1].passes_shunt_signals
            steps.append(onward)
        return steps

    def authority(self) -> set[str]:
        """The sections that the train is in, or may run into."""
        return self.sections() | set(map(self._layout.section, self.way_ahead()))

    def within_braking(self) -> set[str]:
        """The sections that the train is in, or would run into if it were stopped now."""
        reach, sections = self.speed**2 / self._service + 5 * self.speed, self.sections()
        for away, _, onward in self._ahead():
            if away > reach or onward is None:
                break
            sections.add(self._layout.section(onward))
        return sections

    def _track_limit(self) -> float:
        return min(self._layout.track(step).speed for step in self.body) / 3.6

    def _permitted(self) -> float:
        if self.braked or (self.overran and not self.careless) or self._has_no_authority:
            return 0.0
        if self.order in ("stop", "reverse"):
            return 0.0
        pattern = math.sqrt(2 * self._service * max(self.stop_within_m - STOPS_SHORT_M - self.speed / 10, 0.0))
        permitted = min(self._top, self._track_limit(), pattern)
        sight = self.speed**2 / (2 * self._service) + 2 * self.speed + 200
        for away, limit in self._limits():
            room = max(away - STOPS_SHORT_M - self.speed / 10, 0.0)
            permitted = min(permitted, math.sqrt(limit**2 + 2 * self._service * room))
            if away > sight:
                break
        return permitted if self.careless else min(permitted, self._aspect_limit)

    def obey(self, order: str) -> None:
        """To `overrun` is to take the next signal at stop for G, and to brake only on passing it."""
        if order != self.order and "overrun" in (order, self.order) and not self._ignores_signals:
            self.careless = order == "overrun"
        self.order = order

    def run(self, seconds: float) -> None:
        if self.order == "reverse" and not self.speed:
            self.order = "go"
            self.reverse()
        self.brake_after_s -= seconds
        self.braked |= self.brake_after_s <= 0
        if self._has_no_authority:
            self._seek_authority()
        permitted = self._permitted()
        before = self.speed
        self.speed = max(min(permitted, before + self._acceleration * seconds), before - self._emergency * seconds)
        # A driver does not inch up to a signal.
        if not before and permitted < min(CREEP, self._top, self._track_limit()):
            self.speed = 0.0
        # A driver who was heeding the signals resets the ATS once at rest.
        self.braked &= bool(self.speed or self.careless or self.overran)
        self._overruns_m *= bool(self.speed)
        self._move((before + self.speed) / 2 * seconds)

    def _seek_authority(self) -> None:
        def shows_proceed(step: Step) -> bool:
            return bool((self._signalled(step, False) or (0,))[0])

        if may_draw_up(self.body, self._layout, self._lineside.blades, shows_proceed, self._lineside.is_closed):
            self._has_no_authority = False
        elif (under := signal_under(self.body, self._layout)) and shows_proceed(under):
            self._take(under, *cast(tuple[float, Signal], self._signalled(under, False)))

    def _move(self, metres: float) -> None:
        layout = self._layout
        self.stop_within_m -= metres
        start, self.head_m = self.head_m, self.head_m + metres
        while metres:
            step = self.body[-1]
            self._lineside.passed(self, step, start, self.head_m)
            length = layout.track(step).length
            if self.head_m <= length or not self._run_on(step, length):
                break
            start, self.head_m = 0.0, self.head_m - length
        behind = self.head_m + sum(layout.track(step).length for step in self.body) - layout.track(self.body[-1]).length
        while len(self.body) > 1 and behind - layout.track(self.body[0]).length >= self.length:
            behind -= layout.track(self.body.popleft()).length
        self.gone = self.head_m - self.length >= layout.track(self.body[-1]).length

    def _run_on(self, step: Step, length: float) -> bool:
        onward = self._layout.next_as_set(step, self._lineside.blades)
        if onward is None:
            end = self._layout.station.ends.get(self._layout.target(step))
            if end not in ("line", "exit"):
                self.head_m, self.speed, self.overran, self.braked = length, 0.0, True, True
            if end == "buffer":
                self._lineside.hit_buffer(self._layout.target(step))
            if end is None or self._layout.derails(step):
                self._lineside.derailed(self)
            return False
        if signalled := self._signalled(onward, self.under_main):
            self._take(onward, *signalled)
        self.body.append(onward)
        self._lineside.ran_onto(self, onward)
        if self.late_m and self._layout.section(onward) != self._layout.section(step):
            overlap_m = self._lineside.overlap_m(self) if 3.6 * self.speed >= SLOW_KMH else 0.0
            self._overruns_m = max(min(self.late_m, overlap_m) - STOPS_SHORT_M, 0.0)
        return True

    def _take(self, step: Step, allowed: float, signal: Signal) -> None:
        self._lineside.at_signal(self, step)
        self._aspect_limit, self._has_no_authority = allowed, False
        self.under_main, self.on_sight = signal.passes_shunt_signals, not signal.is_main
        self.overran |= allowed == 0
        if self.overran and self.order == "overrun":
            self.obey("go")

    def sections(self) -> set[str]:
        return {self._layout.section(step) for step in self.body}

    def reverse(self) -> None:
        """The driver changes ends, and then needs a signal of any kind."""
        lengths = [self._layout.track(step).length for step in self.body]
        tail_m = max(sum(lengths[:-1]) + self.head_m - self.length, 0.0)
        self.body = deque(step.reversed() for step in reversed(self.body))
        self.head_m = lengths[0] - tail_m
        self.under_main, self.on_sight, self._aspect_limit = False, True, SHUNT_SPEED_KMH / 3.6
        self.stop_within_m = math.inf
        self._has_no_authority = True
        self._lineside.turned_back(self)

    def nearest_end_along(self, step: Step) -> float | None:
        """How far along a step this train begins, if it is on that track."""
        behind = self.length - self.head_m
        for index, own in enumerate(reversed(self.body)):
            length = self._layout.track(own).length
            behind -= length if index else 0.0
            if own.track == step.track:
                return max(-behind, 0.0) if own == step else max(length - self.head_m, 0.0) * (index == 0)
        return None
