"""Each figure of the benchmark, with its target."""

import math
import os
import platform
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lc.benchmark import hosts, logic, mqtt_layout, panel, processes, proofs, virtual
from lc.benchmark.line import ROUTES_A_STATION, line_text
from lc.benchmark.terminus import terminus_text
from lc.channel.limits import MAX_ROUTES
from lc.logic.evaluators.compiler import find_compiler
from lc.logic.evaluators.kinds import GATES, TABLE, USUAL_EVALUATORS
from lc.onboard.trials import trial_stop

# Each of these takes many minutes, so it is measured only if it is named.
LONG_PARTS = ("panel", "largest", "idle", "ending", "week")


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    target: float | None = None
    more_is_better: bool = False

    @property
    def met(self) -> bool | None:
        if self.target is None:
            return None
        return self.value >= self.target if self.more_is_better else self.value <= self.target


def machine() -> str:
    cpu = re.search(r"^(?:model name|Model)\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{cpu[1] if cpu else platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


class Benchmark:
    def __init__(self, examples: Path, quick: bool, own: Sequence[Path] = ()) -> None:
        """`own` are further stations to prove."""
        self._examples, self._quick, self._own = examples, quick, own
        self._sizes = (6,) if quick else (6, 63, 625)
        self.parts: dict[str, Callable[[], Iterator[Figure]]] = {
            "logic": self._logic,
            "cycle": self._cycle,
            "lamp": self._lamp,
            "mqtt": self._mqtt,
            "memory": self._memory,
            "sim": self._sim,
            "proof": self._proof,
            "stops": self._stops,
            "panel": self._panel,
            "largest": self._largest,
            "idle": self._idle,
            "ending": self._ending,
            "week": self._week,
        }

    def usual_parts(self) -> list[str]:
        left_out = {*LONG_PARTS, *([] if mqtt_layout.find_mosquitto() else ["mqtt"])}
        return [each for each in self.parts if each not in left_out]

    def _logic(self) -> Iterator[Figure]:
        for stations in self._sizes:
            routes = stations * ROUTES_A_STATION
            seconds, table, equations = logic.generated(line_text(stations), 3 if stations < 100 else 1)
            size = f"{routes:,} routes"
            yield Figure(f"Layout to {len(equations.equations):,} equations, {size}", seconds, "s", routes / 1000)
            changes = logic.Changes(table, equations)
            yield Figure(f"One occupancy change, {size}", changes.in_place_us(changes.occupancies), "µs", 30)
            yield Figure("  with the copy that a channel keeps", changes.copying_us(changes.occupancies), "µs")
            for name in (GATES, TABLE):
                yield Figure(f"  the same by '{name}'", changes.by_evaluator_us(name, changes.occupancies), "µs")
            if find_compiler():
                yield Figure("  in place, by 'compiled'", changes.compiled_us(changes.occupancies), "µs", 10)
            yield Figure(f"Setting a route, {size}", changes.in_place_us(changes.routes), "µs", 130)
            yield Figure("  baseline: the plain evaluator", changes.copying_us(changes.routes, plainly=True), "µs")

    def _cycle(self) -> Iterator[Figure]:
        for stations, controllers, target in ((6, 50, 3), (63, 500, 15))[: len(self._sizes)]:
            _, table, equations = logic.generated(line_text(stations, controllers), 1)
            name = f"A channel's cycle, {stations * ROUTES_A_STATION:,} routes, {controllers} field controllers"
            for evaluator in USUAL_EVALUATORS.values():
                ms = virtual.cycle_ms(table, equations, 10 if self._quick else 100, evaluator)
                yield Figure(f"{name}, by '{evaluator}'", ms, "ms", target)

    def _lamp(self) -> Iterator[Figure]:
        times = processes.occupancy_to_lamp_ms(10 if self._quick else 300)
        yield Figure(f"Occupancy to lamp, live, median of {len(times)}", times[len(times) // 2], "ms")
        yield Figure("Occupancy to lamp, live, 99th percentile", times[math.ceil(0.99 * len(times)) - 1], "ms", 250)

    def _mqtt(self) -> Iterator[Figure]:
        devices, times, megabytes = mqtt_layout.occupancy_to_lamp(10 if self._quick else 300)
        name = f"Occupancy to lamp, {devices} devices on MQTT"
        yield Figure(f"{name}, median of {len(times)}", times[len(times) // 2], "ms")
        yield Figure("  99th percentile", times[math.ceil(0.99 * len(times)) - 1], "ms", 300)
        yield Figure("  memory of their field controller", megabytes, "MB")

    def _memory(self) -> Iterator[Figure]:
        stations = self._sizes[:2][-1]
        field_mb, channel_mb = processes.memory_mb(line_text(stations, 8 * stations))
        yield Figure(f"Memory of a field controller, {stations * ROUTES_A_STATION:,} routes", field_mb, "MB", 30)
        yield Figure(f"Memory of a channel, {stations * ROUTES_A_STATION:,} routes", channel_mb, "MB", 60)

    def _sim(self) -> Iterator[Figure]:
        files = [self._examples / folder / "sakuradai.yaml" for folder in ("stations", "scenarios")]
        for name, logic_only, target in (("kubun sim", False, 100), ("With --logic-only", True, 1000)):
            speed = virtual.times_real_time(files[0], files[1], logic_only)
            yield Figure(f"{name}, the demo station", speed, "× real time", target, more_is_better=True)

    def _proof(self) -> Iterator[Figure]:
        shipped = self._examples / "stations"
        stations: list[tuple[str, Path | str, float]] = [
            ("the demo station", shipped / "sakuradai.yaml", 5),
            ("96 routes", line_text(6), 4),
            ("the 94-route yard", shipped / "midorino.yaml", 60),
            ("400 routes", line_text(25), 15),
            ("1,008 routes", line_text(63), 60),
            ("a terminus of 700 routes", terminus_text(14, 25), 300),
        ]
        for what, station, target in (*stations[: 2 if self._quick else None], *((e.name, e, 60) for e in self._own)):
            seconds, megabytes = proofs.proved(station)
            yield Figure(f"kubun prove, {what}", seconds, "s", target)
            yield Figure("  its memory", megabytes, "MB", 2000)

    def _stops(self) -> Iterator[Figure]:
        errors = sorted(100 * abs(trial_stop(seed).error_m) for seed in range(10 if self._quick else 1000))
        yield Figure(f"Stopping error, the worst of {len(errors):,} stops", errors[-1], "cm", 35)
        yield Figure("Stopping error, 99th percentile", errors[math.ceil(0.99 * len(errors)) - 1], "cm", 10)

    def _panel(self) -> Iterator[Figure]:
        stations = self._sizes[:2][-1]
        for view, times in panel.event_to_picture_ms(stations, 10 if self._quick else 200).items():
            name = f"Event to picture, {stations * ROUTES_A_STATION:,} routes {view}"
            yield Figure(f"{name}, median of {len(times)}", times[len(times) // 2], "ms")
            yield Figure("  99th percentile", times[math.ceil(0.99 * len(times)) - 1], "ms", 100)

    def _largest(self) -> Iterator[Figure]:
        for stations, slower in ((6, 1),) if self._quick else ((63, 1), (MAX_ROUTES // ROUTES_A_STATION, 4)):
            put_back, longest_ms = hosts.under_loss(stations, slower, 5 if self._quick else 60)
            yield Figure(f"Signals put back, {stations * ROUTES_A_STATION:,} routes live with 1% loss", put_back, "", 0)
            yield Figure("  the longest cycle", longest_ms, "ms", 500 * slower)

    def _idle(self) -> Iterator[Figure]:
        megabytes = hosts.idle_mb_a_day(self._examples / "stations/sakuradai.yaml", 10 if self._quick else 600)
        yield Figure("What an idle monitor writes", megabytes, "MB a day", 50)

    def _ending(self) -> Iterator[Figure]:
        rounds = 2 if self._quick else 100
        seconds = hosts.longest_ending_s(self._examples / "template.yaml", rounds)
        yield Figure(f"From SIGTERM to the end of any process, the longest of {rounds} rounds", seconds, "s", 2)

    def _week(self) -> Iterator[Figure]:
        days = list(virtual.daily_mb(self._examples / "template.yaml", 7))
        yield Figure(f"Growth of memory from day 1 ({days[0]:.1f} MB) to day 7", days[-1] - days[0], "MB", 1)
