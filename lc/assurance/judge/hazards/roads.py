"""Open road: a train is on a crossing that has not been closed for its time."""

from collections.abc import Iterator

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.reach import Reach
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.station.clearance import Stretch

# Trains are moved in steps of this, so their times are no finer.
TRAIN_STEP_MS = 100


class Roads:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._open_until: dict[str, int] = {}
        self._faulty_until: dict[str, int] = {}

    def see(self, name: str, state: str, now: int) -> None:
        for times, kept in ((self._open_until, "open"), (self._faulty_until, "fault")):
            if state == kept or times.get(name) == FOREVER:
                times[name] = FOREVER if state == kept else now

    def on(self, stretches: list[Stretch]) -> Iterator[str]:
        layout = self._scene.layout
        for step, start, end in stretches:
            for name, place in layout.crossings_on.get(step.track, ()):
                if start <= layout.distance_along(step, place) < end:
                    yield name

    def reached(self, journey: Journey, name: str, now: int) -> str:
        """What is wrong as a train's head comes onto the road, in words."""
        scene, says = self._scene, f"train {journey.train.name} reached crossing {name}"
        state, since, presets = scene.states["crossing", name], scene.since("crossing", name), scene.presets(name)
        if state == "fault":
            started_at = journey.stood_at if journey.has_turned_back and not journey.way else journey.passed_at
            signalled = started_at > since + scene.reaction_ms(since) and not journey.train.overran
            return f"{says}, and was signalled to it after it had failed" * signalled
        if now - self._faulty_until.get(name, -FOREVER) < 2000 * (presets.crossing_close_s + presets.crossing_lead_s):
            return ""
        closed_ms = now - since if state == "closed" else 0
        if closed_ms + TRAIN_STEP_MS >= 1000 * presets.crossing_lead_s:
            return ""
        return f"{says} " + (
            f"only {closed_ms / 1000:.1f} s after it closed" if closed_ms else f"while it showed '{state}'"
        )

    def warned_late(self, journey: Journey, name: str, now: int) -> str:
        """For a train that nobody could expect, all that a road can do is to warn as soon as the train shows."""
        at = journey.strayed_at
        if at is None or min(self._open_until.get(name, -FOREVER), now) <= at + self._scene.reaction_ms(at):
            return ""
        return f"crossing {name} stayed open after train {journey.train.name} had passed the signal before it at stop"

    def open_for(self, journey: Journey, reach: Reach) -> Iterator[str]:
        states, train = self._scene.states, journey.train
        for name in self.on(self._scene.under(train)) if not journey.too_near_a_road else ():
            if states["crossing", name] == "open":
                yield f"crossing {name} is open with train {train.name} on it"
        is_near = journey.may_overrun_until != FOREVER and journey.overlap_locking != "points"
        for name in self.on(reach.overlap) if is_near and self._is_too_near(journey, reach) else ():
            if states["crossing", name] == "open":
                yield f"train {train.name} may overrun onto crossing {name}, which is open"

    def _is_too_near(self, journey: Journey, reach: Reach) -> bool:
        presets = self._scene.layout.station.presets
        away_m = sum(end - start for _, start, end in reach.authority)
        return away_m + journey.overlap_m < journey.train.speed * presets.crossing_lead_s
