"""The safety rules for a train that drives itself, applied to what it truly does."""

from collections.abc import Iterator

from lc.onboard.controller import AT_THE_MARK_M
from lc.station.layout import Layout, Step
from lc.station.speeds import ATC_RESPONSE_S, TACHOMETER_ERROR
from lc.testbed.trains.ato_train import AtoTrain

# The last marker is read this well, and a train gains speed for this long after ATC has acted.
MARKER_ERROR_M, OVERSHOOT_S = 0.15, 1.5


class AtoRules:
    def __init__(self, train: AtoTrain, layout: Layout) -> None:
        self._train, self._layout = train, layout
        self._must_stop_before: Step | None = None
        self._told: set[str] = set()

    def wrongs(self) -> list[str]:
        """Each is told once."""
        found = [each for each in self._wrongs() if each not in self._told]
        self._told.update(found)
        return found

    def _wrongs(self) -> Iterator[str]:
        train, presets = self._train, self._layout.station.presets
        if not train.doors_closed and (train.speed or train.off_the_mark_m() > AT_THE_MARK_M + MARKER_ERROR_M):
            yield "has its doors open away from a stopping mark"
        if not train.speed:
            return
        track = self._layout.track(train.body[-1])
        if 3.6 * train.speed > track.speed * (1 + TACHOMETER_ERROR) + presets.acceleration_kmh_s * OVERSHOOT_S:
            yield f"ran too fast for {track.section}"
        if self._must_stop_before in train.body:
            yield f"passed a signal at stop into {track.section}, though it had room to stop"
            self._must_stop_before = None
        away_m, guarded = train.next_stop_signal() or (0.0, None)
        room_m = (
            train.speed * (ATC_RESPONSE_S + presets.worst_reaction_s) + train.speed**2 * 1.8 / presets.braking_kmh_s
        )
        if guarded != self._must_stop_before:
            self._must_stop_before = guarded if away_m > room_m else None
