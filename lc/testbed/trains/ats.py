"""What a train's ATS does at each transponder."""

from collections import defaultdict
from collections.abc import Callable

from lc.console.events import Emit
from lc.station.assumptions import ACKNOWLEDGE_S
from lc.station.layout import Layout, Step
from lc.station.model import Transponder
from lc.testbed.trains.train import Train


class OnBoardAts:
    def __init__(
        self, layout: Layout, states: dict[tuple[str, str], str], lie: Callable[[str], str], emit: Emit
    ) -> None:
        self._layout, self._states, self._lie, self._emit = layout, states, lie, emit
        self._on_track: dict[int, list[Transponder]] = defaultdict(list)
        for transponder in layout.station.transponders.values():
            self._on_track[transponder.place.track].append(transponder)

    def passed(self, train: Train, step: Step, start: float, end: float, now: int) -> None:
        for transponder in self._on_track.get(step.track, ()):
            if start <= self._layout.distance_along(step, transponder.place) < end:
                self._read(train, step, transponder, now)

    def stopping_mark(self, step: Step) -> float | None:
        for each in self._on_track.get(step.track, ()):
            if (
                each.kind == "foot"
                and self._states["signal", each.signal] in ("R", "dark")
                and self._governs(each, step)
            ):
                return self._layout.distance_along(step, each.place)
        return None

    def _governs(self, transponder: Transponder, step: Step) -> bool:
        first = self._layout.first_step[transponder.signal]
        others = (each for each in self._layout.signals_before(first) if each.name != transponder.signal)
        called_past = any(self._states["signal", each.name] not in ("R", "dark") for each in others)
        return not called_past and first in self._layout.walk(step, self._lie)

    def _read(self, train: Train, step: Step, transponder: Transponder, now: int) -> None:
        name, kind, governs = transponder.name, transponder.kind, self._governs(transponder, step)
        if kind == "p":
            if governs and (self._states["transponder", name] == "warn" or train.careless):
                train.stop_within_m = float(self._states["stop_point", name])
            return
        # Without a special condition, a transponder is taken to be placed so that only governed moves read it.
        if self._states["transponder", name] != "warn" or not (governs or transponder.special):
            return
        if kind == "long" and train.careless:
            train.brake_after_s = min(train.brake_after_s, ACKNOWLEDGE_S)
            self._emit("ats", train.name, f"the warning of {name} is not acknowledged, so it will be braked", now)
        elif kind != "long" and (kind != "speed-check" or 3.6 * train.speed > transponder.speed):
            train.braked = True
            self._emit("ats", train.name, f"braked by {name}", now)
