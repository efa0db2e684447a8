"""The table, held against the plan. It reads the finished table, and not the presets that were meant to give it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from lc.files.problems import Problem
from lc.importers.planpro.objects import Item
from lc.importers.planpro.parts import Difference
from lc.importers.planpro.planned_routes import PlannedOverlap, PlannedRoute
from lc.importers.planpro.presets import Naming, Presets
from lc.importers.planpro.protections import Protection
from lc.importers.planpro.reader import Plan
from lc.importers.planpro.unread import some
from lc.table.routes import Route
from lc.table.table import Table

SAME_WITHIN_M = 1.5

_Verdicts = Mapping[Item, Difference | None]


class Comparison:
    def __init__(self, plan: Plan, naming: Naming, presets: Presets, table: Table) -> None:
        self._plan, self._naming, self._presets, self._table = plan, naming, presets, table
        self._legs = {route: table.legs(table.routes[made.ids[0]]) for route, made in presets.made.items()}
        self._keeping: dict[PlannedOverlap | Protection | None, list[PlannedRoute]] = defaultdict(list)
        for route, made in presets.made.items():
            for each in (route.overlap, *made.protections):
                self._keeping[each].append(route)
        self.routes = {each.item: self._route(each) for each in plan.listed.routes}
        self.overlaps = {item: self._overlap(each) for item, each in plan.listed.overlaps.items()}
        self._substitutes = {each.substitute for each in plan.protections.all.values()}
        self.protections = {item: self._protection(each) for item, each in plan.protections.all.items()}

    def _route(self, route: PlannedRoute) -> Difference | None:
        if route not in self._legs or not route.path:
            return self._presets.unmade[route]
        legs, post = self._legs[route], self._naming.post(route.goal)
        rivals = route.item.values("ID_Fstr_Ausschluss_Besonders")
        if not all(self._plan.objects.find(each, route.item.tag) for each in rivals):
            return Difference("excludes a route that the file does not hold", f"Give {legs[0].id} its 'rivals'.")
        goal = self._plan.listed.place_of(route.goal) if route.goal else None
        if post and goal and goal.forward != route.path.moves[-1].forward:
            why = f"It runs on to {legs[-1].to}, as {legs[0].id}."
            return Difference("ends at a signal that faces the other way", why)
        points = {lever: way for leg in legs for lever, way in leg.points.items()}
        if not points.items() >= route.path.lie.items() or (
            post and (legs[-1].to not in post or points != route.path.lie)
        ):
            return Difference("takes another way", f"See {legs[0].id} in the table.")
        if not post and legs[-1].next_signal:
            return Difference("ends where there is no signal", f"It runs on to {legs[-1].to}, as {legs[0].id}.")
        return None

    def _overlap(self, overlap: PlannedOverlap) -> Difference | None:
        if not overlap.path:
            return Difference("has no path from its signal", "Check its Fstr_Fahrweg.")
        if not (routes := self._keeping[overlap]):
            if any(each.overlap is overlap for each in self._presets.unmade):
                return Difference("belongs only to routes that are not in the table", "See the report on those.")
            why = (
                "In Kubun only a route keeps an overlap. A train that comes from the line has none behind this signal."
            )
            return Difference("belongs to no route", why)
        lies = self._plan.switches.lies
        locked = {lever for each in overlap.locked for lie in lies.get(each, {}).values() for lever in lie}
        for route in routes:
            last = self._legs[route][-1]
            control, moved = self._table.control[last], self._naming.moved.get(route.goal or route.item, 0.0)
            metres = sum(each.end - each.start for each in control.overlap.stretches) + moved
            if abs(metres - overlap.path.length) > SAME_WITHIN_M:
                return Difference("has another length", f"It is {metres:.0f} m, not {overlap.path.length:.0f} m.")
            listed = self._plan.protections.sections(overlap.item, "ID_FMA_Anlage_Freimeldung")
            clear = {x for leg in self._legs[route] for x in (*leg.sections, *self._table.control[leg].also_clear)}
            clear.update(control.overlap.sections(self._table.layout) if last.signal.is_main else ())
            if unproved := {x for each in listed if each for x in self._naming.sections.get(each, ())} - clear:
                return Difference(
                    "lists a section that lies far from it", f"Check {', '.join(sorted(unproved))} in the plan."
                )
            if not control.needs.items() >= overlap.path.lie.items():
                return Difference("takes another way", f"See {last.id} in the table.")
            if free := locked - {lever for leg in self._legs[route] for lever in self._table.control[leg].needs}:
                why = f"The file gives no position for {', '.join(sorted(free))}. Add it to the 'flank' of {last.id}."
                return Difference("locks points that it does not run over", why)
        return None

    def _protection(self, protection: Protection) -> Difference | None:
        if protection.is_broken or (protection.signal and not self._naming.post(protection.signal)):
            return Difference("names no points, derailer or signal of the station", "Nothing is held for it.")
        if protection.item.flag("Fla_Verzicht") and not (protection.lie or protection.signal or protection.clear):
            return None
        if routes := self._keeping[protection]:
            lacking = [self._legs[each][0].id for each in routes if not self._holds(self._legs[each], protection)]
            why = f"These routes go without it: {', '.join(lacking[:8])}."
            return Difference("is against a route's own path or overlap", why) if lacking else None
        if protection.asked_by and protection.asked_by.tag == "NB_Zone_Grenze":
            return Difference("protects a local shunting area", "Such areas are not imported.")
        if not (protection.asked_by and protection.item.value("Fahrt_Ueber")) and protection not in self._substitutes:
            why = "No route holds it, though some may need it. Add it to their 'flank' or 'flank_signals'."
            return Difference("does not say which leg of which points calls for it", why)
        if protection in self._substitutes:
            return Difference(
                "stands in for points that two routes need opposite ways", "In Kubun those routes conflict."
            )
        return Difference("is called for by no route", "No train route in the table runs over that leg.")

    def _holds(self, legs: list[Route], protection: Protection) -> bool:
        controls = [self._table.control[leg] for leg in legs]
        needs = {each for control in controls for each in control.needs.items()}
        at_stop = {name for control in controls for name in control.flank_signals}
        clear = {name for control in controls for name in (*control.proves, *control.also_clear)}
        sections = {name for each in protection.clear for name in self._naming.sections.get(each, ())}
        post = set(self._naming.post(protection.signal))
        return needs >= set(protection.lie.items()) and at_stop >= post and clear >= sections

    def report(self) -> Iterator[Problem]:
        yield from self._stricter()
        yield from self._too_short()
        subjects: list[tuple[str, _Verdicts, str]] = [
            ("routes", self.routes, self._about_routes()),
            ("overlaps", self.overlaps, ""),
            ("flank protections", self.protections, ""),
        ]
        for _, verdicts, _ in subjects:
            for item, each in verdicts.items():
                if each:
                    yield Problem(item.file, item.line, f"differs: {item} {each.args[0]}", each.args[1])
        for subject, verdicts, more in (each for each in subjects if each[1]):
            kinds = Counter(each.args[0] for each in verdicts.values() if each)
            same = (
                f"{len(verdicts) - kinds.total()} of the {len(verdicts)} that the file lists are the same in the table"
            )
            why = "; ".join(f"{number} × {kind}" for kind, number in kinds.most_common())
            yield Problem(
                self._plan.objects.root.file, None, f"{subject}: {same}", f"Differing: {why or 'none'}.{more}"
            )

    def _stricter(self) -> Iterator[Problem]:
        if free := [item for item, each in self._plan.listed.overlaps.items() if each.free and self._keeping[each]]:
            cause = f"repaired: points are not locked in Fstr_DWeg {some(free)}"
            yield Problem(free[0].file, free[0].line, cause, "Kubun locks all the points in an overlap.")

    def _too_short(self) -> Iterator[Problem]:
        for item, each in self._plan.listed.overlaps.items():
            if each.path and each.path.length + SAME_WITHIN_M < each.least_m:
                cause = f"left out: Laenge_Soll of {item}, which is {each.least_m:g} m"
                yield Problem(item.file, item.line, cause, f"The overlap has its path's {each.path.length:.0f} m.")

    def _about_routes(self) -> str:
        table, same = self._table, {route: legs for route, legs in self._legs.items() if not self.routes[route.item]}
        to_line = sum(
            table.station.ends.get(legs[-1].to) == "line" and not legs[-1].next_signal for legs in same.values()
        )
        past = sum(len(legs) > 1 for legs in same.values())
        listed = {legs[0] for legs in self._legs.values()}
        more = [route.id for route in table.routes.values() if route not in listed]
        shown = ", ".join(more[:20]) + ", …" * (len(more) > 20)
        return "".join(
            (
                f" Routes that run on to a line end, and need all that line clear: {to_line}." * bool(to_line),
                f" Routes that run past a signal, and are set in parts: {past}." * bool(past),
                f" The table has {len(more)} more: {shown}." * bool(more),
                f" Not provided, because the file does not list them: {len(table.left_out)}." * bool(table.left_out),
            )
        )
