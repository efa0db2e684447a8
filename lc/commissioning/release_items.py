"""A route's route locking, approach locking and times."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from lc.commissioning.items import Item, Result, freed_at, must_clear, stays, took
from lc.commissioning.route_items import RouteItems
from lc.commissioning.ways_in import routes_for, set_all
from lc.console.verbs import Command
from lc.logic.release import doubt_s
from lc.table.routes import Route
from lc.testbed.tester import PROCEED, Tester

ROUTE_LOCKING, APPROACH, TIME = "Route locking", "Approach locking", "Time"


class ReleaseItems(RouteItems):
    def all(self) -> Iterator[Item]:
        if self.route not in self.table.automatic:
            if self.route.signal.kind != "calling-on":
                yield from self._route_locking()
                yield from self._times()
            yield from self._approach_locking()

    def _bring_to(self, index: int, tester: Tester) -> float:
        """Runs a short train wholly into that section. Returns when the one behind it showed clear."""
        sections = (self.table.layout.berth(self.signal), *self.route.sections[: index + 1])
        tester.occupy(sections[0])
        for behind, ahead in pairwise(sections[:-1]):
            tester.run_on(behind, ahead)
        tester.occupy(sections[-1])
        left_at = tester.now
        tester.clear(sections[-2])
        return left_at

    def _idle_at(self, tester: Tester) -> float | None:
        return tester.until("route", self.route.id, ["idle"], tester.patience_s + max(self.control.standing_s.values()))

    def _route_locking(self) -> Iterator[Item]:
        route, table, presets = self.route, self.table, self.table.station.presets
        first, passed = route.sections[0], 0
        for group in self.control.groups:
            passed += len(group)
            for lever in dict.fromkeys(lever for section in group for lever in table.layout.section_levers[section]):
                sections = table.layout.lever_sections[lever]
                if first not in sections:
                    action = f"Run a train into {first}. Throw {lever}."
                    yield self.item(
                        ROUTE_LOCKING,
                        f"{lever} ahead in {group[0]}",
                        action,
                        "They stay",
                        partial(self._ahead, lever),
                        lever,
                        *group,
                    )
                held = lever in (*self.control.flank, *self.control.overlap.points)
                # The train itself would call up a block signal's route, which locks them again.
                blocks = (r for each in sections for r in table.over_section[each] if r in table.automatic)
                held |= any(
                    each.section in route.sections[passed:] for r in blocks for each in table.approach[r.signal.name]
                )
                if passed < len(route.sections) and set(sections).isdisjoint(route.sections[passed:]) and not held:
                    seconds = presets.clear_delay_s + presets.release_delays.get(group[-1], 0)
                    earlier = max(presets.release_delays.get(each, 0) for each in route.sections[:passed])
                    action, run = (
                        f"Run a train on into {route.sections[passed]}.",
                        partial(self._behind, lever, passed, seconds, earlier),
                    )
                    yield self.item(
                        ROUTE_LOCKING,
                        f"{lever} behind in {group[0]}",
                        action,
                        f"{lever} is free after {seconds:g} s",
                        run,
                        lever,
                        *group,
                    )
        action = f"Run a train into {first}, and lift it off."
        if len(route.sections) > 1:
            yield self.item(ROUTE_LOCKING, "a train vanishes", action, "It stays locked", self._vanishes)

    def _ahead(self, lever: str, tester: Tester) -> Result:
        self._bring_to(0, tester)
        tester.wait(tester.clear_s)
        return stays(tester, lever)

    def _behind(self, lever: str, index: int, seconds: float, slack_s: float, tester: Tester) -> Result:
        return took(self._bring_to(index, tester), freed_at(tester, lever), seconds, slack_s)

    def _vanishes(self, tester: Tester) -> Result:
        self._bring_to(0, tester)
        tester.clear(self.route.sections[0])
        tester.wait(tester.patience_s)
        return Result(tester.state("route", self.route.id) == "locked", tester.state("route", self.route.id))

    def _approach_locking(self) -> Iterator[Item]:
        route, table, seconds = self.route, self.table, self.route.settings.approach_release
        zone, goal = table.approach[self.signal], table.segments.up_to(self.signal)
        sticks, timed = route.settings.approach_locking == "stick", f"It is free after {seconds:g} s"
        if route.signal.kind != "calling-on":
            run = partial(self._cancelled, None, [], seconds * sticks)
            yield self.item(APPROACH, "no train", "Cancel it.", timed if sticks else "It is free at once", run)
        tried = set(route.sections)
        for segment in zone:
            routes = None if segment.section in tried else routes_for(segment, zone, goal, table, route)
            if routes is not None and not any(table.control[each].ahead for each in routes):
                tried.add(segment.section)
                action = f"{''.join(f'Set {each.id}. ' for each in routes)}Occupy {segment.section}. Cancel it."
                run = partial(self._cancelled, segment.section, routes, seconds)
                yield self.item(
                    APPROACH, f"section {segment.section}", action, timed, run, segment.section, *(r.id for r in routes)
                )
        if route.signal.kind != "calling-on":
            action = f"Occupy {table.layout.berth(self.signal)}. Let {route.sections[0]} flicker. Release it."
            expected = f"It is free after {table.emergency_release_s(route):g} s"
            if len(route.sections) == 1 and (back_s := doubt_s(table, route, 0)) < table.emergency_release_s(route):
                expected += f", or {back_s:g} s after the flicker if that looks like a train which has turned back"
            yield self.item(TIME, "emergency release", action, expected, self._emergency)

    def _cancelled(self, section: str | None, routes: list[Route], seconds: float, tester: Tester) -> Result:
        set_all(tester, routes)
        if section:
            tester.occupy(section)
        start = tester.now
        tester.command(Command("cancel", self.route.id))
        return took(start, self._idle_at(tester), seconds)

    def _emergency(self, tester: Tester) -> Result:
        tester.occupy(self.table.layout.berth(self.signal))
        tester.occupy(self.route.sections[0])
        flickered = tester.now
        tester.run_on(self.route.sections[0], None)
        start = tester.now
        tester.command(Command("release", self.route.id))
        found = took(start, idle_at := self._idle_at(tester), self.table.emergency_release_s(self.route))
        if found.passed or len(self.route.sections) > 1:
            return found
        return took(flickered, idle_at, doubt_s(self.table, self.route, 0), start - flickered)

    def _times(self) -> Iterator[Item]:
        route, control, settings = self.route, self.control, self.route.settings
        last, layout = route.sections[-1], self.table.layout
        held = control.overlap.points
        for lever in [each for each in held if last not in layout.lever_sections[each] and not control.ahead][:1]:
            expected = f"{lever} is free {control.overlap_s:g} s after the route"
            yield self.item(
                TIME, "overlap release", f"Run a train into {last}.", expected, partial(self._overlap, lever), lever
            )
        for section in (*control.stops, *[last] * (last in layout.junctions)):
            index = route.sections.index(section)
            seconds = max(control.standing_s[section], 0 if index else settings.approach_release)
            action, run = f"Run a train into {section}, and let it stand.", partial(self._stands, index, seconds)
            yield self.item(TIME, f"standing in {section}", action, f"It is free after {seconds:g} s", run)
        if settings.early_release and len(route.sections) > 1:
            action = f"Run a train into {last}, with its tail in {route.sections[-2]}."
            yield self.item(
                TIME, "early release", action, f"It is free after {settings.early_release:g} s", self._early
            )
        if settings.aspect_delay:
            expected = (
                f"{self.signal} clears {settings.aspect_delay:g} s after its points lock, or when the crossing allows"
            )
            yield self.unset_item(
                TIME, "aspect delay", f"Occupy {layout.berth(self.signal)}. Set it.", expected, self._delayed
            )

    def _overlap(self, lever: str, tester: Tester) -> Result:
        self._bring_to(len(self.route.sections) - 1, tester)
        return took(self._idle_at(tester) or 0, freed_at(tester, lever), self.control.overlap_s)

    def _stands(self, index: int, seconds: float, tester: Tester) -> Result:
        presets = self.table.station.presets
        slack_s = presets.clear_delay_s + max(presets.release_delays.get(each, 0) for each in self.route.sections)
        return took(self._bring_to(index, tester) - tester.beat_s, self._idle_at(tester), seconds, slack_s)

    def _early(self, tester: Tester) -> Result:
        self._bring_to(len(self.route.sections) - 2, tester)
        tester.wait(tester.clear_s)
        start, route, presets = tester.now, self.route, self.table.station.presets
        tester.occupy(route.sections[-1])
        slack_s = max(presets.release_delays.get(each, 0) for each in route.sections)
        slack_s += self.control.standing_s[route.sections[-1]] * (route.sections[-1] in self.table.layout.junctions)
        return took(start, self._idle_at(tester), route.settings.early_release, slack_s)

    def _delayed(self, tester: Tester) -> Result:
        presets = self.table.station.presets
        # Once before, so that the points lie for it; a train in the berth may lock them.
        must_clear(tester, self.route)
        tester.command(Command("cancel", self.route.id))
        self._idle_at(tester)
        tester.occupy(self.table.layout.berth(self.signal))
        start = tester.now
        tester.request(self.route)
        cleared = tester.until("signal", self.signal, PROCEED, tester.patience_s)
        return took(
            start, cleared, self.route.settings.aspect_delay, presets.crossing_close_s + presets.crossing_lead_s
        )
