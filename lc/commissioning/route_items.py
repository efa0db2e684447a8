"""A route's locking and signal control, one condition at a time."""

from collections.abc import Callable, Iterator
from functools import partial

from lc.commissioning.items import Item, Result, at_stop, must_clear, shows, stays
from lc.console.verbs import Command
from lc.table.routes import Route
from lc.table.table import Table
from lc.testbed.tester import PROCEED, Tester

LOCKING, CONTROL = "Locking", "Signal control"


class RouteItems:
    def __init__(self, route: Route, table: Table) -> None:
        self.route, self.table, self.control = route, table, table.control[route]
        self.signal = route.signal.name

    def item(
        self, check: str, condition: str, action: str, expected: str, run: Callable[[Tester], Result], *more: str
    ) -> Item:
        """Each starts with the route set and its signal clear."""

        def whole(tester: Tester) -> Result:
            must_clear(tester, self.route)
            return run(tester)

        return self.unset_item(check, condition, f"Set it. {action}".strip(), expected, whole, *more)

    def unset_item(
        self, check: str, condition: str, action: str, expected: str, run: Callable[[Tester], Result], *more: str
    ) -> Item:
        route = self.route.id
        return Item(route, check, condition, action, expected, frozenset((route, self.signal, *more)), run)

    def all(self) -> Iterator[Item]:
        expected = f"{self.signal} clears as the next signal allows"
        yield self.item(CONTROL, "clears", "", expected, self._aspect, *self.route.sections, *self.control.needs)
        yield from self._locking()
        yield from self._signal_control()
        yield from self._special_levers()

    def _aspect(self, tester: Tester) -> Result:
        return shows(tester, "signal", self.signal, [tester.due_aspect(self.route)])

    def _locking(self) -> Iterator[Item]:
        control = self.control
        for lever in control.needs:
            part = "points" if lever in self.route.points else "flank" if lever in control.flank else "overlap"
            yield self.item(
                LOCKING, f"{part} {lever}", f"Throw {lever}.", "They stay", partial(stays, lever=lever), lever
            )
        for other in self.table.conflicts(self.route):
            action, run = f"Ask for {other.id}.", partial(self._rival, other)
            yield self.item(LOCKING, f"route {other.id}", action, "The two are not set together", run, other.id)
        if control.ahead and self.route.settings.past:
            run = partial(shows, kind="route", name=control.ahead.id, wanted=["setting", "locked"])
            yield self.item(LOCKING, f"onward {control.ahead.id}", "", "That is set with it", run, control.ahead.id)
        elif control.ahead:
            action, expected = f"Ask for it without {control.ahead.id}.", "It is refused"
            yield self.unset_item(
                LOCKING, f"overlap {control.ahead.id}", action, expected, self._refused, control.ahead.id
            )

    def _rival(self, other: Route, tester: Tester) -> Result:
        tester.ask(other)
        set_ = [each.id for each in (self.route, other) if tester.state("route", each.id) != "idle"]
        return Result(len(set_) < 2, f"{' and '.join(set_) or 'neither'} set")

    def _refused(self, tester: Tester) -> Result:
        tester.request(self.route)
        return shows(tester, "route", self.route.id, ["idle"])

    def _signal_control(self) -> Iterator[Item]:
        route, control, table = self.route, self.control, self.table
        stop = f"{self.signal} goes to stop"
        for section in (*control.proves, *control.also_clear):
            yield self.item(
                CONTROL, f"section {section}", f"Occupy {section}.", stop, partial(self._occupied, section), section
            )
        failures = [("points", lever, f"Lose detection of {lever}.") for lever in control.needs]
        failures += [("signal", name, f"Put {name}, which guards its flank, out.") for name in control.flank_signals]
        failures += [("detector", name, f"Trip {name}.") for name in control.detectors]
        failures += [("indicator", each.name, f"Fail indicator {each.name}.") for each in table.indicators_of[route]]
        failures += [("link", name, f"Cut link {name}.") for name in filter(None, [table.link_after(route)])]
        for name, crossing in table.crossings.items():
            failures += [("crossing", name, f"Fail crossing {name}.")] * any(s in crossing.over for s in route.segments)
        for kind, name, action in failures:
            yield self.item(CONTROL, f"{kind} {name}", action, stop, partial(self._failed, kind, name), name)
        if route.signal.is_main and route.next_signal:
            ahead, before_stop = route.to, control.sequence["R"]
            onward = (r for r in table.from_signal[ahead] if r not in table.conflicts(route))
            for other in [each for each in onward if each in table.automatic or each.signal.kind != "block"][:1]:
                follows, dark = partial(self._follows, other, False), partial(self._follows, other, True)
                action = f"Clear {other.id}."
                yield self.item(CONTROL, f"{ahead} clear", action, f"{self.signal} follows {ahead}", follows, ahead)
                expected = f"{self.signal} shows {before_stop}"
                yield self.item(CONTROL, f"{ahead} dark", f"{action} Put {ahead} out.", expected, dark, ahead)

    def _occupied(self, section: str, tester: Tester) -> Result:
        tester.occupy(section)
        return at_stop(tester, self.route)

    def _failed(self, kind: str, name: str, tester: Tester) -> Result:
        tester.fail(kind, name)
        return at_stop(tester, self.route)

    def _follows(self, onward: Route, dark: bool, tester: Tester) -> Result:
        # The route up to a block signal is all the demand that it needs.
        if onward not in self.table.automatic and onward is not self.control.ahead:
            must_clear(tester, onward)
        tester.until("signal", onward.signal.name, PROCEED, tester.patience_s)
        if dark:
            tester.fail("signal", onward.signal.name)
        tester.until("signal", self.signal, PROCEED, tester.patience_s)
        tester.wait(2 * tester.beat_s)
        return self._aspect(tester)

    def _special_levers(self) -> Iterator[Item]:
        control, levers = self.control, self.table.station.equipment.direction_levers
        for name in control.closures:
            run = partial(self._turned_first, name, "closed")
            yield self.unset_item(LOCKING, f"closure {name}", f"Close {name}. Ask for it.", "It is not set", run, name)
        for name in control.areas if self.route not in self.table.automatic else ():
            other = "local" if self.route.settings.central else "central"
            action, run = (
                f"Turn {name} {other}. Ask for it from the other panel.",
                partial(self._turned_first, name, other),
            )
            yield self.unset_item(LOCKING, f"area {name}", action, "It is not set", run, name)
        for name, way in control.directions.items():
            if not levers[name].automatic:
                other = "inbound" if way == "outbound" else "outbound"
                action, run = f"Turn {name} {other}. Ask for it.", partial(self._turned_first, name, other)
                yield self.unset_item(LOCKING, f"direction {name}", action, "It is not set", run, name)

    def _turned_first(self, name: str, position: str, tester: Tester) -> Result:
        tester.prepare(self.route)
        tester.command(Command("turn", name, to=position))
        return self._refused(tester)
