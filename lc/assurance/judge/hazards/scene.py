"""What the hazard rules can see: the rails of a whole line, its lamps and blades, and the trains."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Protocol

from lc.assurance.judge.claims import FOREVER
from lc.assurance.ways import Way, names_of, points_on, settings_of
from lc.station.clearance import Clearance, Stretch
from lc.station.layout import Layout, Step
from lc.station.model import Presets, Signal, Station
from lc.station.settings import Settings
from lc.station.single_line import single_line

AT_STOP = ("R", "dark")


class Hazard(StrEnum):
    COLLISION = "collision"
    DERAILMENT = "derailment"
    RUN_THROUGH = "run-through"
    OPEN_ROAD = "open road"
    PEOPLE = "people"
    STRANDING = "stranding"


class Train(Protocol):
    name: str
    length: float
    head_m: float  # along the last step of `body`
    speed: float  # m/s
    under_main: bool  # shunt signals do not apply to it
    on_sight: bool
    careless: bool
    overran: bool  # it has passed a signal at stop, or been told to stop

    @property
    def body(self) -> Sequence[Step]:
        """From tail to head."""

    @property
    def stopping_m(self) -> float: ...


@dataclass(eq=False)
class Journey:
    """What has happened to one train so far."""

    train: Train
    entered_at: int
    way: Way | None = None  # beyond the last signal that it passed at proceed
    passed_at: int = -FOREVER
    overlap_m: float = 0.0
    overlap_locking: str = "points"
    in_overlap_first: set[str] = field(default_factory=set)  # trains that were there when it passed that signal
    in_route_ahead: "Journey | None" = None  # the train that was then using the route that is its overlap
    may_overrun_until: int = FOREVER  # after this it has taken so long that it is under control
    may_be_blind_until: int = FOREVER  # and after this it is so slow that its driver stops short of other trains
    overruns: bool = False  # it has passed a signal at stop that it had room to stop at
    put_back_at: int = -FOREVER  # when the signal that it passed at stop had gone to stop
    strayed_at: int | None = None  # when it passed a signal at stop onto clear track
    too_near_a_road: bool = False  # it came in so near one, before any signal, that no logic could warn in time
    has_turned_back: bool = False
    stood_at: int = -FOREVER  # when it was last seen at rest
    excuse: str = ""  # why no signalling answers for what happens to it
    unseen: str = ""  # the same, for its meeting other trains or running into a closure
    unseen_in: set[str] = field(default_factory=set)


class Scene:
    def __init__(
        self,
        layout: Layout,
        stations: Mapping[str, Station],
        states: Mapping[tuple[str, str], str],
        blades: Callable[[str], str],
    ) -> None:
        """`layout` is the whole line's, and `stations` go by the prefix of their names in it."""
        self.layout, self.stations, self.states, self._blades = layout, stations, states, blades
        self.clearance = Clearance(layout)
        self.journeys: dict[str, Journey] = {}
        self.disturbed_until = -FOREVER
        self.cleared_at: dict[str, int] = {}  # by signal: when it last went to proceed
        self.put_back_at: dict[str, int] = {}  # and when it last went to stop
        self._changed: dict[tuple[str, str], int] = {}
        presets = [each.presets for each in stations.values()]
        # On a line, news may have to pass through two controllers.
        hops = min(len(presets), 2)
        self._calm_ms = hops * (3 * max(each.cycle_ms for each in presets) + 20) + 100
        self._worst_ms = hops * round(1000 * max(each.worst_reaction_s for each in presets)) + self._calm_ms

    @cached_property
    def single_lines(self) -> set[str]:
        """The sections that a direction lever or a link gives to one way at a time."""
        found = set[str]()
        for prefix, station in self.stations.items():
            ends = [each.end for each in station.equipment.direction_levers.values()]
            ends += (each.end for each in station.lineside.links.values())
            layout = Layout(station) if ends else self.layout
            steps = (step for end in ends if station.ends[end] == "line" for step in single_line(end, layout))
            found |= {prefix + layout.section(step) for step in steps}
        return found

    @cached_property
    def line_sections(self) -> dict[str, set[str]]:
        """By direction lever: the sections of its single line, as far as its own controller sees them."""
        found: dict[str, set[str]] = {}
        for prefix, station in self.stations.items():
            layout = Layout(station) if prefix else self.layout
            for name, lever in station.equipment.direction_levers.items():
                found[prefix + name] = {prefix + layout.section(step) for step in single_line(lever.end, layout)}
        return found

    def prefix(self, name: str) -> str:
        return "" if "" in self.stations else name[: name.index("/") + 1]

    def presets(self, name: str) -> Presets:
        return self.stations[self.prefix(name)].presets

    def settings(self, way: Way) -> Settings:
        prefix = self.prefix(way.signal.name)
        station, to = (
            self.stations[prefix],
            way.next_signal.name if way.next_signal else self.layout.target(way.steps[-1]),
        )
        points = {lever.removeprefix(prefix): position for lever, position in points_on(way.steps, self.layout)}
        signal = station.signals[way.signal.name.removeprefix(prefix)]
        return settings_of(signal, names_of(signal, to.removeprefix(prefix), points, station), station)

    def changed(self, kind: str, name: str, now: int) -> None:
        self._changed[kind, name] = now
        if kind == "signal":
            proceeded = self.cleared_at.get(name, -FOREVER) > self.put_back_at.get(name, -FOREVER)
            if proceeded == (self.states[kind, name] in AT_STOP):
                (self.put_back_at if proceeded else self.cleared_at)[name] = now

    def since(self, kind: str, name: str) -> int:
        return self._changed.get((kind, name), -FOREVER)

    @property
    def calm_from(self) -> int:
        return self.disturbed_until + self._worst_ms

    def is_disturbed(self, at: int) -> bool:
        """Faults may be slowing the telegrams, and keeping the console in the dark."""
        return at <= self.calm_from

    def reaction_ms(self, at: int) -> int:
        return self._worst_ms if self.is_disturbed(at) else self._calm_ms

    def lie(self, lever: str) -> str:
        """Where the blades are, whatever their detection says."""
        return "moving" if self.states.get(("points", lever)) == "moving" else self._blades(lever)

    def shows_proceed(self, signal: Signal) -> bool:
        return self.states.get(("signal", signal.name), "R") not in AT_STOP

    def post_for(self, train: Train, step: Step) -> list[Signal]:
        """The signals before a step, if they apply to this train."""
        signals = self.layout.signals_before(step)
        return signals if signals and (self.layout.stops_mains(signals[0]) or not train.under_main) else []

    def under(self, train: Train) -> list[Stretch]:
        """The rails that a train stands on, from its head back."""
        stretches: list[Stretch] = []
        left = train.length
        for step in reversed(train.body):
            length = self.layout.track(step).length
            end = length if stretches else train.head_m
            stretches.append(Stretch(step, max(end - left, 0.0), min(end, length)))
            left -= end
        return stretches

    def sections(self, train: Train) -> set[str]:
        return set(map(self.layout.section, train.body))
