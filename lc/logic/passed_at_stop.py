"""A train that has passed a signal at stop (信号冒進). No route follows it, so these relays do.

It is taken to run on as the facing points lie, as far as the next main signal. On that way no signal clears, no points
start to move, and every road warns. That ends behind it as it goes, or once it has been so long in one section that it
must have stopped.
"""

from collections import defaultdict

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.open_ways import passable, repeated
from lc.logic.sheet import Sheet
from lc.messages.alarms import Alarm
from lc.station.layout import Step
from lc.station.model import OPPOSITE
from lc.table.segments import Segment
from lc.table.table import Table


class PassedAtStop:
    def __init__(self, sheet: Sheet, table: Table) -> None:
        self._sheet, self._table, self._layout = sheet, table, table.layout
        self.bound_for: dict[Segment, Expr] = {}
        self.none_for: dict[str, Expr] = defaultdict(lambda: True)  # by section
        passed = {step: self._passed_at_stop(step) for step in dict.fromkeys(table.layout.first_step.values())}
        behind = table.segments.past_a_signal
        has_onward = {rear for rears in behind.values() for rear in rears}
        leaving: dict[Segment, Expr] = {}
        for segment, rears in behind.items():
            if not rears and segment not in has_onward:
                continue
            lies = self._not_turned_aside(segment)
            bound: Expr = all_of(any_of(*map(leaving.__getitem__, rears)), lies)
            if rears:
                meaning = f"a train that has passed a signal at stop may run on into {segment.id}"
                self.bound_for[segment] = bound = repeated(sheet, n.stray_bound(segment.id), meaning, bound)
            if segment in has_onward:
                inside = self._inside(segment, bound) if rears else False
                leaving[segment] = any_of(bound, inside, all_of(passed.get(segment.steps[0], False), lies))
        for section, segments in list(table.segments.in_section.items()):
            if bound_here := [self.bound_for[each] for each in segments if each in self.bound_for]:
                meaning = f"no train that has passed a signal at stop is bound for {section}"
                self.none_for[section] = sheet.relay(n.no_stray(section), meaning, no(any_of(*bound_here)))

    def _not_turned_aside(self, segment: Segment) -> Expr:
        """Trailing points do not stop it."""
        origins = (self._layout.origin(step) for step in segment.steps) if segment.points else ()
        facing = filter(None, map(self._layout.needs_at, origins))
        return all_of(*(no(n.settled(lever, OPPOSITE[position])) for lever, position in facing))

    def _still_moving(self, relay: str, section: str) -> Expr:
        stopped_s = max(self._table.station.presets.emergency_release_s, self._table.slowest_run_s(section))
        return all_of(relay, n.occupied(section), no(Delay(relay, stopped_s)))

    def _inside(self, segment: Segment, bound: Expr) -> str:
        name = n.stray_in(segment.id)
        moving = any_of(all_of(n.entered(segment.section), bound), self._still_moving(name, segment.section))
        return self._sheet.relay(name, f"a train that has passed a signal at stop is in {segment.id}", moving)

    def _passed_at_stop(self, first: Step) -> str:
        signal, section = self._layout.signals_before(first)[0].name, self._layout.section(first)
        name, berth = n.passed_at_stop(signal), self._layout.berth(signal)
        up_to = self._table.segments.up_to(signal) if berth in self._layout.junctions else []
        leads_up = any_of(*map(self._not_turned_aside, up_to)) if up_to else True
        passes = all_of(n.entered(section), n.READY, n.occupied(berth), leads_up, no(self._expected(section)))
        alarm = Alarm.PASSED_AT_STOP(signal=signal, section=section)
        self._sheet.alarm(name, signal, alarm, any_of(passes, self._still_moving(name, section)))
        return name

    def _expected(self, section: str) -> Expr:
        """The signals are last cycle's here, which is what the driver saw."""
        if (name := n.expected(section)) in self._sheet:
            return name
        layout, table = self._layout, self._table
        ways: dict[Step, list[Segment]] = defaultdict(list)
        for segment in table.segments.in_section[section]:
            ways[segment.steps[0]].append(segment)
        let_in = []
        for first, segments in ways.items():
            signals = layout.signals_before(first)
            may: list[Expr] = [relay(each.name) for each in signals for relay in (n.proceed, n.shows_proceed)]
            if not signals:
                may += (passable(table, each) for each in segments)
            elif not layout.stops_mains(signals[0]):
                through = (r for each in segments for r in table.over_segment[each] if r.segments[0] is not each)
                may += (n.lever(r.id) if r in table.permanent else no(n.released(r.id, section)) for r in through)
            behind = [n.occupied(layout.section(each)) for each in layout.onward(first.reversed())]
            let_in.append(all_of(any_of(*may), any_of(*behind) if behind else True))
        return self._sheet.relay(name, f"a train may rightly be running into {section}", any_of(*let_in))
