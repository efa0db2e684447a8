"""The table as engineers read it: the interlocking table (連動表), and control tables for crossings and ATS.

`21` is normal and `(21)` reverse. `A 但 B` is "A, only when B". A route in brackets is one that is set.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from lc.station.model import NORMAL
from lc.station.transponders import way_to_signal
from lc.station.wiring import wire
from lc.table.ats import special_conditions
from lc.table.displays import indication
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.warning_times import approaches
from protocol.devices import DEVICE_KINDS

_JAPANESE = {
    "Interlocking table": "連動表",
    "Name": "名称",
    "Lever and destination": "番号（てこ・着点）",
    "Locking": "鎖錠",
    "Signal control or detector locking": "信号制御又はてっ査鎖錠",
    "Route locking": "進路鎖錠",
    "Approach or stick locking": "接近鎖錠又は保留鎖錠",
    "Crossing control table": "踏切制御表",
    "Crossing": "踏切",
    "Warning starts in": "警報始動区間",
    "Warning sections": "警報区間",
    "Signals that wait": "現示時素",
    "Shortest warning": "最短警報時分",
    "Longest warning": "最長警報時分",
    "ATS control table": "ATS制御表",
    "Transponder": "地上子",
    "Kind": "種別",
    "Signal": "主体信号機",
    "Distance": "距離",
    "Does not warn for": "特殊条件",
    "Field controllers": "現場制御装置表",
    "Field controller": "現場制御装置",
    "Devices": "機器",
    "signal": "信号機",
    "section": "軌道回路",
    "crossing": "踏切",
    "transponder": "地上子",
    "detector": "検知装置",
    "stop point": "ATS-P",
    "cab": "車内信号",
    "home": "場内信号機",
    "starter": "出発信号機",
    "block": "閉そく信号機",
    "shunt": "入換信号機",
    "calling-on": "誘導信号機",
    "points": "転てつ器",
    "direction": "方向てこ",
    "area": "駅扱いてこ",
    "closure": "線路閉鎖てこ",
    "overlap": "過走",
    "flank": "側方",
    "stick": "保留",
    "delay": "現示時素",
    "early": "早期",
    "stops in": "時間鎖錠",
    "occupied": "在線",
    "indicator": "表示",
    "inbound": "到着方",
    "outbound": "出発方",
    "long": "ロング",
    "foot": "直下",
    "false-start": "誤出発防止",
    "speed-check": "速度照査",
    "p": "ATS-P",
    "opposite": "逆方向",
    "passing": "傍踏",
    "s": "秒",
}


@dataclass(frozen=True)
class PrintedTable:
    title: str
    headings: tuple[str, ...]
    rows: list[tuple[str, ...]]


def positions(points: Mapping[str, str]) -> str:
    return " ".join(lever if way == NORMAL else f"({lever})" for lever, way in points.items())


def _listed(parts: Iterable[str]) -> str:
    return ", ".join(part for part in parts if part)


class PrintedTables:
    def __init__(self, table: Table, japanese: bool) -> None:
        self._table, self._station = table, table.station
        self._words = _JAPANESE if japanese else {"p": "ATS-P"}

    def _say(self, english: str) -> str:
        return self._words.get(english, english)

    def _time(self, seconds: float) -> str:
        return f"{round(seconds, 1):g} {self._say('s')}"

    def _sheet(self, title: str, headings: Iterable[str], rows: Iterable[tuple[str, ...]]) -> PrintedTable:
        return PrintedTable(self._say(title), tuple(map(self._say, headings)), list(rows))

    def all(self) -> list[PrintedTable]:
        interlocking = (
            *("Name", "Lever and destination", "Locking", "Signal control or detector locking"),
            *("Route locking", "Approach or stick locking"),
        )
        crossings = ("Crossing", "Warning starts in", "Warning sections", "Signals that wait")
        sheets = (
            self._sheet(
                "Interlocking table", interlocking, (*map(self._route, self._table.routes.values()), *self._levers())
            ),
            self._sheet(
                "Crossing control table", (*crossings, "Shortest warning", "Longest warning"), self._crossings()
            ),
            self._sheet(
                "ATS control table", ("Transponder", "Kind", "Signal", "Distance", "Does not warn for"), self._ats()
            ),
        )
        return [sheet for sheet in sheets if sheet.rows or sheet is sheets[0]]

    def field_controllers(self) -> PrintedTable:
        return self._sheet("Field controllers", ("Field controller", "Kind", "Devices"), self._owners())

    def _owners(self) -> Iterator[tuple[str, ...]]:
        for each, kind in product(wire(self._table.station), DEVICE_KINDS):
            if names := [device.name for device in each.devices if device.kind == kind]:
                yield each.name, self._say(kind.replace("_", " ")), " ".join(names)

    def _route(self, route: Route) -> tuple[str, ...]:
        name = self._say(route.signal.kind)
        if route.signal.indicator:
            name += f", {self._say('indicator')} {indication(route, self._table.from_signal[route.signal.name])}"
        held = route not in self._table.permanent
        locking = (self._route_locking(route), self._approach(route)) if held else ("", "")
        return (name, route.id, self._locking(route), self._signal_control(route), *locking)

    def _locking(self, route: Route) -> str:
        table, control = self._table, self._table.control[route]
        overlap = [positions(control.overlap.points), f"({control.ahead.id})" if control.ahead else ""]
        for other in control.overlaps[1:]:
            overlap += [f"/ {positions(other.points)} 但 {'/'.join(f'({each.id})' for each in other.followed_for)}"]

        flank = positions(control.flank), *control.flank_signals

        def kept_apart_by_points(other: Route) -> bool:
            return any(table.control[other].needs.get(lever, way) != way for lever, way in control.needs.items())

        return _listed(
            (
                positions(route.points),
                f"{self._say('overlap')} {' '.join(filter(None, overlap))}" if any(overlap) else "",
                f"{self._say('flank')} {' '.join(filter(None, flank))}" if any(flank) else "",
                " ".join(other.id for other in table.conflicts(route) if not kept_apart_by_points(other)),
                *(f"{name} {self._say(way)}" for name, way in control.directions.items()),
                *control.closures,
            )
        )

    def _signal_control(self, route: Route) -> str:
        control, settings = self._table.control[route], route.settings
        sections = list(control.proves)
        if route.signal.kind == "calling-on":
            sections.append(f"{route.sections[-1]} {self._say('occupied')}")
        delay = f"{self._say('delay')} {self._time(settings.aspect_delay)}" if settings.aspect_delay else ""
        if delay and settings.aspect_delay_when == "train-waiting":
            delay += f" 但 {self._table.layout.berth(route.signal.name)} {self._say('occupied')}"
        return _listed((" ".join((*sections, *control.also_clear)), *control.detectors, delay))

    def _route_locking(self, route: Route) -> str:
        control, settings, delays = self._table.control[route], route.settings, self._station.presets.release_delays

        def named(section: str) -> str:
            return f"{section} +{self._time(delays[section])}" if delays.get(section) else section

        early = settings.early_release and len(route.sections) > 1
        return _listed(
            (
                " ".join(f"({' '.join(map(named, group))})" for group in control.groups),
                f"{self._say('early')} {route.sections[-2]} {self._time(settings.early_release)}" if early else "",
                *(f"{self._say('stops in')} {each} {self._time(control.standing_s[each])}" for each in control.stops),
                f"{self._say('overlap')} {self._time(control.overlap_s)}" if control.has_overlap else "",
            )
        )

    def _approach(self, route: Route) -> str:
        table, time = self._table, self._time(route.settings.approach_release)
        if route.settings.approach_locking == "stick":
            return f"{self._say('stick')} {time}"
        zone, berth = table.approach[route.signal.name], table.layout.berth(route.signal.name)
        when: dict[str, dict[str, None]] = {}
        for segment in zone:
            onward = [each for each in table.segments.after[segment] if each in zone]
            routes = [r for each in onward for r in table.over_segment[each]]
            always = any(each in table.unsignalled for each in onward) or any(r in table.permanent for r in routes)
            if segment.section == berth or always:
                when[segment.section] = {"": None}
            elif routes and "" not in when.get(segment.section, ()):
                when.setdefault(segment.section, {}).update(dict.fromkeys(f"({r.id})" for r in routes))
        # Where a train could be unseen, the time runs whatever the sections show.
        time = f"{self._say('stick')} {time}" if table.blind_ends(route.signal.name) else time
        return _listed((*(f"{s} 但 {'/'.join(rs)}" if "" not in rs else s for s, rs in when.items()), time))

    def _levers(self) -> Iterator[tuple[str, ...]]:
        layout, equipment = self._table.layout, self._station.equipment
        for lever in self._station.levers:
            yield self._say("points"), lever, "", " ".join(layout.lever_sections[lever]), "", ""
        lines = {
            name: tuple(dict.fromkeys(map(layout.section, line))) for name, line in self._table.single_lines.items()
        }
        for name, sections in {**lines, **equipment.areas, **equipment.closures}.items():
            yield self._say(equipment.levers[name][0]), name, "", " ".join(sections), "", ""

    def _crossings(self) -> Iterator[tuple[str, ...]]:
        for each in approaches(self._table):
            times = (self._time(round(each.shortest_s)), self._time(round(each.longest_s)))
            yield each.crossing, each.starts_in, " ".join(each.sections), " ".join(each.signals), *times

    def _ats(self) -> Iterator[tuple[str, ...]]:
        for name, each in self._station.transponders.items():
            toward, metres = way_to_signal(each, self._table.layout)
            figure = {"false-start": f" {self._time(each.timer_s)}", "speed-check": f" {each.speed:g} km/h"}
            parts = []
            if each.special:
                found = special_conditions(each, self._table)
                parts += [f"{self._say(why)} {' '.join(r.id for r in rs)}" for why, rs in found.routes.items() if rs]
                parts += [f"{self._say(self._station.signals[signal].kind)} {signal}" for signal in found.signals]
            kind = self._say(each.kind) + figure.get(each.kind, "")
            yield name, kind, each.signal, f"{metres:.0f} m" if toward else "", _listed(parts)
