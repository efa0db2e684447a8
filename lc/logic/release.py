"""Sectional route locking (進路区分鎖錠): when a train has finished with each section.

A route holds each of its sections on a stick relay that drops at the grant. It picks again in one of four ways: the
train passes, the route is cancelled before a train entered, an emergency release runs out, or the hold after a restart
ends.

A train has passed a section when the one behind has cleared, the head has run on into the next, and then the section
itself clears. If it clears with a train still showing behind, that is weak evidence: it may be one long train that the
section has missed, or two trains. The section is then held until the next one has been passed as well, which no one
miss can explain, or until it has been clear for longer than any miss lasts.
"""

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.overlaps import overlap_relays
from lc.logic.sheet import Sheet
from lc.logic.train_progress import gone_on, gone_out, gone_toward, once_in_last, ran_on
from lc.station.assumptions import LONGEST_TRAIN_M, SLOW_KMH, SLOW_SHUNT_KMH, run_in_s
from lc.table.routes import Route
from lc.table.segments import Segment
from lc.table.table import Table


def passed_name(table: Table, route: Route, section: str) -> str:
    """The relay that says the train is done with a section. Usually that is the release itself."""
    delays = table.station.presets.release_delays
    plain = len(table.control[route].groups) == len(route.sections) and not any(map(delays.get, route.sections))
    return n.released(route.id, section) if plain else n.passed(route.id, section)


def doubt_s(table: Table, route: Route, index: int) -> float:
    """How long weak evidence is waited on. In the first section it could be a flicker in front of a train."""
    return max(table.station.presets.detection_loss_s, 0 if index else route.settings.approach_release)


class Release:
    def __init__(self, sheet: Sheet, table: Table, route: Route) -> None:
        self._sheet, self._table, self._route, self._control = sheet, table, route, table.control[route]
        self._entered = all_of(no(n.not_entered(route.id)), n.READY)
        self._frees = any_of(n.START, n.approach_freed(route.id), n.emergency_due(route.id))
        self._passed = [passed_name(table, route, section) for section in route.sections]
        self._last = len(route.sections) - 1
        self.gone: list[Expr] = []  # for each section: it cleared as it would behind this route's train

    def write(self) -> None:
        route, control, sheet = self._route, self._control, self._sheet
        is_grouped = self._passed[0] != n.released(route.id, route.sections[0])
        turns = [index for index, segment in enumerate(route.segments) if self._may_turn_back(index, segment)]
        stands = self._last > 0 and (len(control.groups) <= self._last or self._overlap_is_in_its_own_way())
        head_in = self._head_in_last() if turns or stands else False
        stood = self._stood(head_in) if stands else False
        behind: Expr = True
        frees_the_rest: Expr = False
        for index, (section, name) in enumerate(zip(route.sections, self._passed, strict=True)):
            reached = all_of(self._entered, behind)
            if section in control.stops:
                frees_the_rest = any_of(frees_the_rest, self._stopped_in(index, reached))
            if index in turns:
                frees_the_rest = any_of(frees_the_rest, self._set_back(index, all_of(reached, head_in)))
            passage = self._arrival(reached) if index == self._last else self._passage(index, reached)
            if turns and index >= turns[0]:
                self.gone[index] = any_of(self.gone[index], all_of(head_in, n.occupied(self._rear(index))))
            done = f"the train on {route.id} is done with" if is_grouped else f"route {route.id} does not hold"
            self._stick(name, f"{done} {section}", any_of(all_of(reached, passage), frees_the_rest))
            behind = name
        if is_grouped:
            self._groups(stood)
        all_released = all_of(*(n.released(route.id, section) for section in route.sections))
        sheet.relay(n.idle(route.id), f"route {route.id} holds no section", all_released)
        if control.has_overlap:
            overlap_relays(sheet, self._table, route, stood)

    def _stick(self, name: str, meaning: str, picks: Expr) -> None:
        self._sheet.relay(name, meaning, all_of(no(n.granted(self._route.id)), any_of(name, picks, self._frees)))

    def _rear(self, index: int) -> str:
        return self._route.sections[index - 1] if index else self._table.layout.berth(self._route.signal.name)

    def _groups(self, stood: Expr) -> None:
        route, delays = self._route, self._table.station.presets.release_delays
        behind: Expr = True
        for group in self._control.groups:
            # A section that detects poorly may still hold the train, and so may all that lies beyond it.
            waits = {each: Delay(n.passed(route.id, each), delays[each]) for each in group if delays.get(each)}
            done = all_of(behind, n.passed(route.id, group[-1]), *waits.values())
            for section in group:
                # A train that is too long to finish the group must still be able to leave the way it came.
                left_behind = all_of(stood, behind, n.passed(route.id, section), waits.get(section, True))
                name = n.released(route.id, section)
                self._stick(name, f"route {route.id} does not hold {section}", any_of(done, left_behind))
                behind = name

    def _passage(self, index: int, reached: Expr) -> Expr:
        sheet, table, route = self._sheet, self._table, self._route
        section, following = route.sections[index : index + 2]
        if route.signal.is_main:
            gone = gone_on(sheet, table, section, following)
            beyond = route.sections[index + 2 : index + 3] or self._beyond()
            later = all_of(gone, any_of(*(gone_on(sheet, table, following, each) for each in beyond)))
        else:
            gone, later = gone_toward(sheet, section, following), False
        self.gone.append(gone)
        ways = [all_of(n.left(section), gone, self._tail_was_in(following) if not index else True), later]
        ways.append(self._waited(index, gone))
        if index + 1 == self._last and route.settings.early_release:
            # Early release (早期解錠): a long train has arrived, with its tail still here. Occupancy locks the points.
            # A tail that is further back has yet to run over them, and one miss would then free them under it.
            tail_is_in = True if index else n.clear(self._rear(index))
            foul = all_of(reached, tail_is_in, n.occupied(section), ran_on(sheet, table, section, following))
            ways.append(Delay(foul, route.settings.early_release))
        return any_of(*ways)

    def _beyond(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.section for each in self._table.segments.after[self._route.segments[-1]]))

    def _tail_was_in(self, following: str | None) -> Expr:
        """The berth cleared before the first section did. With a train further back, the next must stay occupied."""
        route, signal = self._route, self._route.signal.name
        berth, name = self._table.layout.berth(signal), n.berth_cleared(route.id)
        if not following or all(each.section == berth for each in self._table.approach[signal]):
            return n.came_in(route.id)
        if name not in self._sheet:
            meaning = f"{berth} has been clear since route {route.id} was entered"
            self._sheet.relay(name, meaning, all_of(no(n.not_entered(route.id)), any_of(name, n.clear(berth))))
        return any_of(n.came_in(route.id), all_of(name, self._stays(route.sections[0], following)))

    def _stays(self, section: str, following: str) -> Expr:
        """Two sections may flicker together, but a flicker does not stay."""
        return all_of(ran_on(self._sheet, self._table, section, following), no(n.tr(following)), n.watched(following))

    def _waited(self, index: int, gone: Expr) -> Expr:
        """The time starts again when the section behind clears, since the tail may only then have come in."""
        waiting = all_of(self._entered, no(self._passed[index]), gone, no(n.left(self._rear(index))))
        return Delay(waiting, doubt_s(self._table, self._route, index))

    def _arrival(self, reached: Expr) -> Expr:
        """The last section is where a train stops, so arriving frees it, unless there is a junction to hold."""
        sheet, table, route, last = self._sheet, self._table, self._route, self._route.segments[-1]
        section, beyond = last.section, self._beyond()
        is_plain, runs_out = (
            section not in table.layout.junctions,
            table.station.ends.get(last.exit) in ("line", "exit"),
        )
        ran = any_of(*(gone_on(sheet, table, section, each) for each in beyond))
        out = gone_out(sheet, table, section) if runs_out else False
        self.gone.append(any_of(ran, out))
        stands = all_of(reached, n.occupied(section), no(self._passed[-1]))
        standing = once_in_last(table, route, stands, self._standing_s(self._last))
        if self._last:
            return any_of(n.occupied(section) if is_plain else standing, ran, all_of(runs_out, n.left(section)), out)
        came_in = n.came_in(route.id)
        # Plain line with no road has nothing that could be freed under a train.
        has_nothing = is_plain and not any(step.track in table.layout.crossings_on for step in last.steps)
        tail_was_in = (
            any_of(came_in, self._stays(section, each)) if has_nothing else self._tail_was_in(each) for each in beyond
        )
        passed = any_of(all_of(runs_out, came_in), all_of(ran, any_of(*tail_was_in)))
        arrived = all_of(is_plain, n.occupied(section), came_in)
        waited = self._waited(0, self.gone[0]) if self.gone[0] else False
        return any_of(arrived, all_of(n.left(section), passed), standing, waited)

    def _standing_s(self, index: int) -> float:
        """A failed first section could be taken for a train, so there it is never less than approach locking."""
        route = self._route
        return max(self._control.standing_s[route.sections[index]], 0 if index else route.settings.approach_release)

    def _stopped_in(self, index: int, reached: Expr) -> str:
        """Time locking (時間鎖錠) within the route: the train has stood short of the rest for long enough."""
        route, section = self._route, self._route.sections[index]
        # Once the train has gone on, whatever stands there is another.
        standing = all_of(reached, no(self._passed[index]), n.occupied(section), n.clear(route.sections[index + 1]))
        seconds, loss_s = self._standing_s(index), self._table.station.presets.detection_loss_s
        stood: Expr = Delay(standing, max(seconds, loss_s))
        if seconds < loss_s:
            # If the next section has shown a train, it may now be missing it.
            following, name = route.sections[index + 1], n.went_on(route.id, section)
            meaning = f"{following} has not been clear throughout since route {route.id} was entered"
            self._sheet.relay(name, meaning, all_of(self._entered, any_of(name, no(n.clear(following)))))
            stood = any_of(Delay(all_of(standing, no(name)), seconds), stood)
        meaning = f"the train on {route.id} has come to a stand in {section}"
        return self._sheet.relay(n.stopped(route.id, section), meaning, stood)

    # A train that stands at the end of its route, and has not freed it.

    def _head_in_last(self) -> Expr:
        sheet, table, route = self._sheet, self._table, self._route
        if not self._last:
            return True
        name, pairs = n.head_in_last(route.id), zip(route.sections, route.sections[1:], self._passed, strict=False)
        each_joint = (
            any_of(passed, ran_on(sheet, table, section, following) if route.signal.is_main else n.occupied(following))
            for section, following, passed in pairs
        )
        reached = all_of(*each_joint)
        meaning = f"the train on {route.id} has reached {route.sections[-1]}"
        return sheet.relay(name, meaning, all_of(self._entered, any_of(name, reached)))

    def _overlap_is_in_its_own_way(self) -> bool:
        table, route, control = self._table, self._route, self._control
        return control.has_overlap and (control.swings or table.overlap_blocks_onward(route))

    def _stood(self, head_in: Expr) -> str:
        route, seconds = self._route, self._standing_s(self._last) + self._control.overlap_s * self._control.has_overlap
        # The last section may only have failed in front of the train, which then has all of the route to run.
        metres, limit_s = sum(each.length for each in route.segments), sum(each.running_s for each in route.segments)
        kmh = SLOW_KMH if route.signal.is_main else SLOW_SHUNT_KMH
        seconds = max(seconds, run_in_s(self._table.station.presets, metres, limit_s, kmh))
        meaning = f"the train on {route.id} has come to a stand, with its tail still in the route"
        return self._sheet.relay(
            n.stood(route.id), meaning, Delay(all_of(head_in, n.occupied(route.sections[-1])), seconds)
        )

    def _may_turn_back(self, index: int, segment: Segment) -> bool:
        """A train with its tail in this section has a signal to leave by, and the route may still hold the section."""
        layout = self._table.layout
        if index and index == self._last and segment.section not in layout.junctions:
            return False
        behind = layout.onward(segment.steps[0].reversed())
        if not index and self._may_stand_across():
            return True
        for step in layout.walk(behind[0], lambda lever: "unknown") if len(behind) == 1 else ():
            if layout.signals_before(step):
                return True
            opposed = any(
                each.is_main for back in layout.onward(step.reversed()) for each in layout.signals_before(back)
            )
            if opposed or layout.section(step) in layout.junctions:
                break
        return False

    def _may_stand_across(self) -> bool:
        """A train may be longer than the whole route, and so leave by a signal further back."""
        layout, route = self._table.layout, self._route
        ends_at_a_stop = route.next_signal or self._table.station.ends[route.to] == "buffer"
        if not ends_at_a_stop or sum(each.length for each in route.segments) >= LONGEST_TRAIN_M:
            return False
        joints = (step for each in route.segments for step in layout.onward(each.steps[0].reversed()))
        if any(signal.is_main for step in joints for signal in layout.signals_before(step)):
            return False
        for step in layout.walk(route.segments[0].steps[0].reversed(), lambda lever: "unknown"):
            if layout.signals_before(step):
                return True
        return self._table.station.ends.get(layout.target(step)) != "entry"

    def _set_back(self, index: int, has_arrived: Expr) -> str:
        """It has turned back, and left the way that it came. That too is weak evidence."""
        route, section = self._route, self._route.sections[index]
        gone = all_of(gone_toward(self._sheet, section, self._rear(index)), *map(n.clear, route.sections[index:-1]))
        waited = Delay(all_of(has_arrived, no(self._passed[index]), gone), doubt_s(self._table, route, index))
        return self._sheet.relay(
            n.set_back(route.id, section), f"the train on {route.id} has turned back out of {section}", waited
        )
