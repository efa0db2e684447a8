"""Seeded random operation of any station, written as a scenario file so that a failure can be replayed.

In ordinary working nothing fails, nothing is released in an emergency, and no alarm may be raised. Otherwise traffic,
careless requests and device failures run throughout. Faults are either combined at will, or one at a time, in which
case they must all be masked. At the end all is put right, and a route must clear again.
"""

import json
import random
from collections.abc import Sequence
from enum import StrEnum
from typing import Any

from lc.faults.kinds import CHANNEL_KINDS, TRANSMISSION_KINDS
from lc.onboard.settings import CONTROLS
from lc.station.assumptions import SLOW_SHUNT_KMH
from lc.station.model import NORMAL, REVERSE
from lc.station.wiring import wire
from lc.table.line import Line
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.campaign.random_plans import entries_of, random_plan
from protocol.devices import traits
from protocol.port import CHANNELS

TRAIN_LIFE_S = 300


class Faults(StrEnum):
    NONE = "none"
    SINGLE = "single"
    COMBINED = "combined"


def ordinary_working(table: Table | Line, seed: int, seconds: float) -> str:
    """Trains come in for this long. Then they are lifted off one by one, so that the last is judged alone."""
    rng, steps, line = random.Random(seed), list[dict[str, Any]](), Line.of(table)
    writers = [_Writer(line, prefix, rng, steps, seconds) for prefix in line.tables]
    gap_s = rng.choice((20, 60, 200, 600))
    trains = [name for writer in writers for name in writer.traffic(gap_s, is_careful=True)]
    for writer in writers:
        writer.harmless_requests()
    at = seconds + TRAIN_LIFE_S * len(line.tables)
    for name in rng.sample(trains, len(trains))[1:]:
        steps.append({"at": at, "remove": name})
    for writer in writers:
        writer.usual_levers(seconds)
    until = at + 2 * max(each.longest_release_s for each in line.tables.values()) + TRAIN_LIFE_S
    return _text(["format: 1", f"seed: {seed}", "alarms: none"], steps, until)


def random_scenario(table: Table | Line, seed: int, seconds: float, faults: Faults, misses: bool = False) -> str:
    """With `misses`, one track circuit of each station misses the trains in it, now and then."""
    rng, steps, head = random.Random(seed), list[dict[str, Any]](), ["format: 1", f"seed: {seed}"]
    writers = [_Writer(Line.of(table), prefix, rng, steps, seconds) for prefix in Line.of(table).tables]
    for writer in writers:
        writer.traffic(70, is_careful=False)
        writer.requests()
        (writer.misses if misses else writer.device_failures)()
    if faults is not Faults.NONE:
        medium, networks = rng.choice((("ethernet", 1), ("ethernet", 1), ("ethernet", 1), ("pon", 2)))
        head += [f"network: {{medium: {medium}, networks: {networks}}}"]
        head += ["outputs: masked"] if faults is Faults.SINGLE else []
        for writer in writers:
            if faults is Faults.SINGLE:
                # One network dark at each end of a link would be two faults.
                writer.single_faults(networks if writer is writers[0] else 1)
            else:
                writer.combined_faults(networks)
    at = max([writer.put_right(faults is not Faults.NONE) for writer in writers])
    until = max([writer.works_again(at, faults is not Faults.NONE) for writer in writers])
    for writer in writers:
        until = writer.takes_single_lines(until)
    return _text(head, steps, until)


def with_faults(
    table: Table | Line, seed: int, steps: list[dict[str, Any]], seconds: float, head: Sequence[str] = ()
) -> str:
    """Part of a timetable, under single faults that must all be masked."""
    rng, steps = random.Random(seed), list(steps)
    for prefix in Line.of(table).tables:
        _Writer(Line.of(table), prefix, rng, steps, seconds).single_faults(1)
    return _text(["format: 1", f"seed: {seed}", "outputs: masked", *head], steps, seconds)


def _text(head: list[str], steps: list[dict[str, Any]], until: float) -> str:
    lines = (f"  - {json.dumps(step, ensure_ascii=False)}" for step in sorted(steps, key=lambda step: step["at"]))
    return "\n".join([*head, f"until: {until:.12g}", "steps:", *lines]) + "\n"


class _Writer:
    """Writes one station's steps."""

    def __init__(
        self, line: Line, prefix: str, rng: random.Random, steps: list[dict[str, Any]], seconds: float
    ) -> None:
        self.rng, self.steps, self._line, self._prefix = rng, steps, line, prefix
        self._table = table = line.tables[prefix]
        self._station, self._seconds = table.station, seconds
        self._worked = [route for route in table.routes.values() if route not in table.permanent]
        self._controllers = [wiring.name for wiring in wire(table.station)]
        self._joined = [link for own, link in line.across if own == prefix]
        self._levers = {name: each for name, each in table.station.equipment.levers.items() if name not in self._joined}
        # Busier in proportion, so that a large station is not left idle.
        self._size = max(len(self._worked) / 15, 1)

    def step(self, at: float, keys: dict[str, Any]) -> None:
        self.steps.append({"at": round(at, 2), **({"station": self._station.name} if self._prefix else {}), **keys})

    def undo(self, at: float, keys: dict[str, Any]) -> None:
        self.step(min(at, self._seconds), keys)

    def times(self, mean_gap_s: float) -> list[float]:
        times = []
        at = 2 + self.rng.expovariate(1 / mean_gap_s)
        while at < self._seconds:
            times.append(at)
            at += self.rng.expovariate(1 / mean_gap_s)
        return times

    def traffic(self, mean_gap_s: float, is_careful: bool) -> list[str]:
        """Returns the trains' names. Unless their drivers are careful, some overrun, and all are lifted in time."""
        rng, entries, names = self.rng, entries_of(self._line, self._prefix), []
        # A slower one would be taken to have stopped, where a route is freed by time short of its end.
        slowest_kmh = SLOW_SHUNT_KMH + 5 if any(each.stops for each in self._table.control.values()) else 1
        usual = rng.choice(entries) if entries else None
        for number, at in enumerate([2, *self.times(mean_gap_s / self._size)] if usual else ()):
            # Many come by one end, so that they follow each other closely.
            end, signal = usual if usual and rng.random() < 0.5 else rng.choice(entries)
            names.append(f"{self._prefix}T{number}")
            train = {"train": names[-1], "from": end, "plan": random_plan(self._line, self._prefix, signal, rng)}
            speed = max(round(self._station.line_speed * rng.choice((1, 1, rng.uniform(0.3, 1)))), slowest_kmh)
            late = {"overrun": rng.choice((30, 2000, 2000))} if not is_careful and rng.random() < 0.3 else {}
            self.step(at, {**train, "speed": speed, "length": rng.choice((10, 40, 120, 250, 450)), **late})
            if not is_careful:
                self.undo(at + TRAIN_LIFE_S * len(self._line.tables), {"remove": names[-1]})
        platforms = list(self._station.lineside.platforms) if self._station.lineside.cab_sections else []
        for number, at in enumerate(self.times(100) if platforms else ()):
            name, ato = f"{self._prefix}A{number}", {"control": self.rng.choice(CONTROLS)}
            if not is_careful:
                self.step(at, {"train": name, "platform": self.rng.choice(platforms), "length": 60, "ato": ato})
                self.undo(at + 2 * TRAIN_LIFE_S, {"remove": name})
        return names

    def misses(self) -> None:
        rng, junctions = self.rng, sorted(self._table.layout.junctions)
        section = rng.choice(junctions if junctions and rng.random() < 0.6 else self._station.sections)
        longest_s = self._station.presets.detection_loss_s - 3
        for at in self.times(20):
            seconds = max(rng.choice((1, 5, 15, longest_s)), 0.1)
            self.step(at, {"miss": section, "after": rng.choice((0.2, 1, 3, 6, 12)), "for": seconds})

    def harmless_requests(self) -> None:
        """None of them can put a signal back in front of a train."""
        rng = self.rng
        for at in self.times(10 / self._size) if self._station.levers else ():
            self.step(at, {"throw": rng.choice(self._station.levers), "to": rng.choice((NORMAL, REVERSE))})
        for name, (_, positions) in self._levers.items():
            for at in self.times(150):
                self.step(at, {"turn": name, "to": positions[1]})
                self.undo(at + rng.choice((1, 10, 40)), {"turn": name, "to": positions[0]})

    def usual_levers(self, at: float) -> None:
        for name, (_, positions) in self._levers.items():
            self.step(at, {"turn": name, "to": positions[name in self._table.links]})

    def requests(self) -> None:
        rng = self.rng
        for at in self.times(30 / self._size) if self._worked else ():
            route = rng.choice(self._worked)
            self.step(at, {"set": route.id})
            if rng.random() < 0.3:
                self.step(at, {"set": rng.choice(self._table.conflicts(route) or [route]).id})
            self.undo(at + rng.choice((0, 0.1, 2, 10, 30)), {"cancel": route.id})
        for at in self.times(25 / self._size) if self._worked else ():
            self.step(at, {"cancel": rng.choice(self._worked).id})
        for at in self.times(80 / self._size) if self._worked else ():
            self.step(at, {"release": rng.choice(self._worked).id})
        for at in self.times(90 / self._size) if self._station.holds else ():
            held = dict([rng.choice(list(self._station.holds.values()))])
            self.step(at, {"hold": held})
            self.undo(at + rng.choice((0.1, 5, 40)), {"lift": held})
        self.harmless_requests()

    def device_failures(self) -> None:
        rng = self.rng
        by_kind = self._station.devices.items()
        devices: list[tuple[str, str]] = [
            (kind, each) for kind, names in by_kind if traits(kind).can_fail for each in names
        ]
        devices += [("link", name) for name in self._table.links if name not in self._joined]
        for at in self.times(60 / self._size):
            kind, name = rng.choice(devices)
            self.step(at, {"fail": {kind: name}})
            self.undo(at + rng.choice((0.05, 1, 5, 20)), {"repair": {kind: name}})
        for at in self.times(120 / self._size):
            section = rng.choice(self._station.sections)
            self.step(at, {"occupy": section})
            self.undo(at + rng.choice((0.02, 0.5, 3, 15)), {"clear": section})

    def _fault(self, at: float, kind: str, where: dict[str, Any]) -> float:
        rng = self.rng
        seconds = min(rng.choice((0.2, 0.6, 2, 5, 10)), self._seconds - at)
        keys: dict[str, Any] = {"fault": kind, "for": round(seconds, 2), **where}
        if kind in TRANSMISSION_KINDS and kind not in ("cut", "partition"):
            keys["rate"] = rng.choice((0.05, 0.3, 0.6, 1, 1))
        if kind in TRANSMISSION_KINDS and rng.random() < 0.3:
            keys["direction"] = rng.choice(("to", "from"))
        by = {"delay": (0.03, 0.1, 0.2, 0.45, 1, 3), "drift": (-0.5, -0.05, 0.05, 1), "step": (-5, -0.3, 0.3, 60)}
        if kind in by:
            keys["by"] = rng.choice(by[kind])
        self.step(at, keys)
        end = at + seconds + (keys["by"] if kind == "delay" else 0)
        if kind == "flip":
            # It takes itself out, and a maintainer restarts it.
            self.undo(end, {"stop": where["channel"]})
            self.undo(end + 0.5, {"start": where["channel"]})
        return float(end)

    def _kind(self) -> str:
        return self.rng.choice(list(CHANNEL_KINDS if self.rng.random() < 0.4 else TRANSMISSION_KINDS))

    def single_faults(self, networks: int) -> None:
        at = 3.0
        while at < self._seconds - 20:
            kind = self._kind()
            one_network = networks == 2 and kind in TRANSMISSION_KINDS and self.rng.random() < 0.5
            where = {"network": self.rng.randint(1, 2)} if one_network else {"channel": self.rng.choice("ABC")}
            at = self._fault(at, kind, where) + 8 * self._station.presets.telegram_timeout_s + self.rng.random()

    def combined_faults(self, networks: int) -> None:
        rng = self.rng
        units = [*CHANNELS, *self._controllers]
        for at in self.times(12):
            for _ in range(rng.choice((1, 1, 2, 3))):
                kind = self._kind()
                where: dict[str, Any] = {"channel": rng.choice("ABC")}
                if kind in TRANSMISSION_KINDS:
                    places: tuple[dict[str, Any], ...] = (
                        {},
                        where,
                        where,
                        {"field": rng.choice(self._controllers)},
                        {"units": rng.sample(units, 2)},
                    )
                    link = {"link": [where["channel"], rng.choice([u for u in units if u != where["channel"]])]}
                    where = {**rng.choice((*places, link))}
                    where |= {"network": rng.randint(1, networks)} if networks == 2 and rng.random() < 0.3 else {}
                elif kind in ("flip", "wrong-output", "two-faced"):
                    # Two channels wrong in the same way are beyond two out of three.
                    where = {"channel": "ABC"[int(at // 60) % 3]}
                    if at % 60 > 45:
                        continue
                elif kind == "kill" and rng.random() < 0.15:
                    where = {"field": rng.choice(self._controllers)}
                self._fault(min(at + rng.random(), self._seconds), kind, where)
        for name in self._joined:
            for at in self.times(40):
                across = {"between": name, **({"channel": rng.choice("ABC")} if rng.random() < 0.3 else {})}
                self._fault(at, rng.choice(list(TRANSMISSION_KINDS)), across)
        for at in self.times(1500):
            self._fault(at, "kill", {"units": units})
        for at in self.times(30):
            self.step(at, {"acknowledge": "restart"})

    def put_right(self, channels: bool) -> float:
        """What a maintainer and a signaller would do to bring the station back."""
        presets, at = self._station.presets, self._seconds + 5
        pause_s = 8 * presets.telegram_timeout_s
        for channel in CHANNELS if channels else ():
            self.step(at + 2 * pause_s, {"stop": channel})
            self.step(at + 2 * pause_s + 0.1, {"start": channel})
            at += pause_s
        at += 4 * pause_s + presets.clear_delay_s
        for section in self._station.lineside.checked:
            self.step(at, {"release_section": section})
        at += (presets.emergency_release_s * 1.05 + 5) * bool(self._station.lineside.checked)
        for route in self._worked:
            self.step(at, {"release": route.id})
        for crossing in self._station.crossings:
            self.step(at, {"release_crossing": crossing})
        at += self._table.longest_release_s * 1.05 + 5
        self.step(at, {"acknowledge": "restart"})
        self.usual_levers(at + 1)
        for kind, name in self._station.holds.values():
            self.step(at + 1, {"lift": {kind: name}})
        for name in self._station.equipment.detectors:
            self.step(at + 1, {"repair": {"detector": name}})
        at += 3 + max((self._table.control[route].overlap_s for route in self._worked), default=0)
        # A block route that has lost its train by an emergency release still runs its approach locking.
        at += max((r.settings.approach_release for r in self._worked if r in self._table.automatic), default=0)
        return at + 4 * presets.worst_reaction_s * bool(self._table.links)

    def takes_single_lines(self, at: float) -> float:
        """Each station in turn must be able to take its single lines, and give them up."""
        table, presets = self._table, self._station.presets
        for link in self._joined:
            leaving = [
                r
                for r in self._worked
                if table.control[r].directions.get(link) == "outbound" and r not in table.automatic
            ]
            for route in [each for each in leaving if each.settings.central and not table.control[each].ahead][:1]:
                self.step(at, {"set": route.id})
                at += 2 * presets.worst_reaction_s * len(self._line.tables)
                self.step(at, {"expect": {"direction": link, "state": "outbound"}})
                self.step(at, {"cancel": route.id})
                at += route.settings.approach_release * (route.settings.approach_locking == "stick") + 10
        return at

    def works_again(self, at: float, channels: bool) -> float:
        presets = self._station.presets
        for link in self._table.links:
            self.step(at, {"expect": {"link": link, "state": "up"}})
        for channel in CHANNELS if channels else ():
            self.step(at, {"expect": {"channel": channel, "state": "voting"}})
        for crossing in self._station.crossings:
            self.step(at, {"expect": {"crossing": crossing, "state": "open"}})
        plain = [route for route in self._worked if self._is_plain(route)]
        if plain:
            route = self.rng.choice(plain)
            self.step(at, {"set": route.id})
            near_road = any(
                segment in each.zone for each in self._table.crossings.values() for segment in route.segments
            )
            at += (
                presets.points_throw_s
                + 5
                + route.settings.aspect_delay
                + near_road * (presets.crossing_close_s + presets.crossing_lead_s)
            )
            self.step(at, {"expect": {"signal": route.signal.name, "state": self._aspect(route)}})
            if self._joined:
                self.step(at, {"cancel": route.id})
                at += route.settings.approach_release * (route.settings.approach_locking == "stick") + 5
        return round(at + 1)

    def _is_plain(self, route: Route) -> bool:
        """Setting it alone clears its signal, with no block signal near to make the aspect hard to say."""
        table, control = self._table, self._table.control[route]
        onward = table.from_signal[route.next_signal.name] if route.next_signal else []
        on_demand = any(each in table.automatic - table.permanent for each in (route, *onward, *table.conflicts(route)))
        special = control.ahead or control.directions or route.signal.kind == "calling-on" or not route.settings.central
        return not (on_demand or special or any(map(table.link_after, (route, *onward))))

    def _aspect(self, route: Route, depth: int = 4) -> str:
        if not route.signal.is_main:
            return "proceed"
        ahead = "R" if route.next_signal or self._station.ends[route.to] == "buffer" else "G"
        for onward in self._table.from_signal[route.next_signal.name] if route.next_signal else ():
            if onward in self._table.permanent:
                ahead = self._aspect(onward, depth - 1) if depth else "G"
        return self._table.control[route].sequence[ahead]
