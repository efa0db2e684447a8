"""What a crossing remembers of the trains in its warning sections, and in its own.

A train is remembered until it has moved on properly: its section clears, with a train showing ahead and none behind.
With one behind, it may have turned back, or be followed, or be a long train that the section is missing. That is weak
evidence, and is believed only once the section has been clear for longer than any miss lasts.
"""

from collections.abc import Iterable, Mapping

from lc.logic import names as n
from lc.logic.form import Delay, Expr, all_of, any_of, no
from lc.logic.incoming import is_due, not_from_within
from lc.logic.open_ways import lies, passable
from lc.logic.sheet import Sheet
from lc.logic.train_progress import still_shows
from lc.station.layout import Step
from lc.table.segments import Segment
from lc.table.table import Table


def _occupied(segments: Iterable[Segment]) -> Expr:
    return any_of(*(n.occupied(each.section) for each in segments))


class RoadMemory:
    def __init__(self, sheet: Sheet, table: Table, crossing: str, ahead: Mapping[Segment, Expr]) -> None:
        self._sheet, self._table, self._crossing, self._ahead = sheet, table, crossing, ahead
        self._loss_s = table.station.presets.detection_loss_s
        self.relays: dict[Segment, str] = {}  # each is up while it remembers no train
        self.vanished: list[Expr] = []  # it remembers one, and there is no sign of where that went

    def on_the_road(self, segment: Segment) -> None:
        table, segments, section = self._table, self._table.segments, segment.section
        rear, way = segments.before[segment], passable(table, segment)
        remembered = (no(n.no_train(self._crossing, each.id)) for each in rear if each in self._ahead)
        # Where no route tells of it, the warning may start in this very section.
        announced = any_of(*remembered, _occupied(rear) if way is True else way)
        if is_from_outside := table.station.ends.get(segment.entry) in ("line", "entry"):
            announced = not_from_within(table, segment)
        gone = all_of(n.left(section), self._shows_beyond(segment, not is_from_outside), no(_occupied(rear)))
        if is_from_outside or table.layout.leads_out(section):
            # Nothing tells a train from outside from a flicker, or sees one that has gone back out.
            gone = any_of(gone, Delay(n.clear(section), self._loss_s))
        # Points may have brought it in by another leg than the one that it was announced on.
        back = self._along({step.reversed() for step in segment.steps}, section)
        behind = _occupied(each for way in back for each in segments.after[way])
        self._remember(segment, all_of(n.entered(section), n.READY, announced), gone, behind)

    def on_the_way(self, segment: Segment, is_slow: Expr) -> None:
        table, section, ahead = self._table, segment.section, self._ahead[segment]
        train = all_of(n.occupied(section), ahead, no(self._leaving(segment)), no(is_slow))
        shows = self._shows_after(segment)
        behind = _occupied(table.segments.before[segment])
        way_back = table.layout.walk(segment.steps[-1].reversed(), lambda lever: segment.points.get(lever, "unknown"))
        may_turn_back = any(map(table.layout.signals_before, way_back))
        gone = any_of(no(ahead), all_of(n.left(section), shows, no(behind)))
        self._remember(segment, train, gone, all_of(behind, any_of(may_turn_back, shows)))

    def _remember(self, segment: Segment, train: Expr, gone: Expr, weak_evidence: Expr) -> None:
        sheet, crossing, section = self._sheet, self._crossing, segment.section
        name, may_have_gone = n.no_train(crossing, segment.id), n.may_have_gone(crossing, segment.id)
        in_doubt: Expr = False
        if weak_evidence is not False:
            # It outlasts a train that crosses the section meanwhile.
            cleared = any_of(all_of(n.left(section), weak_evidence), may_have_gone)
            meaning = (
                f"{section} cleared with a train behind the one that crossing {crossing} remembers in {segment.id}"
            )
            in_doubt = sheet.relay(may_have_gone, meaning, all_of(cleared, no(train), no(name)))
            gone = any_of(gone, Delay(all_of(in_doubt, n.clear(section)), self._loss_s))
        holds = all_of(no(train), any_of(name, gone, n.START, n.crossing_emergency_due(crossing)))
        self.relays[segment] = sheet.relay(name, f"no train in {segment.id} is bound for crossing {crossing}", holds)
        self.vanished.append(all_of(no(name), n.clear(section), no(in_doubt)))

    def _leaving(self, segment: Segment) -> Expr:
        """The train came in from the road's side, or by another way. It still warns, but is not expected there."""
        table, name, section = self._table, n.leaving(segment.id), segment.section
        back = any_of(*(passable(table, each) for each in table.segments.starting[segment.steps[-1].reversed()]))
        otherwise = any_of(all_of(_occupied(table.segments.after[segment]), back), self._due_across(segment))
        if otherwise is False:
            return False
        if name not in self._sheet:
            # One that is called on also comes in with a train showing ahead.
            unrouted = (n.released(x.id, section) for x in table.over_segment[segment] if x not in table.permanent)
            came = any_of(all_of(n.entered(section), otherwise), name)
            meaning = f"the train in {section} came in against or across segment route {segment.id}"
            self._sheet.relay(name, meaning, all_of(came, n.occupied(section), *unrouted))
        return name

    def _due_across(self, segment: Segment) -> Expr:
        """A train is due on a way through the same section that shares no rail with this one, and none on this."""
        table, tracks = self._table, {step.track for step in segment.steps}
        ways = table.segments.in_section[segment.section]
        others = (each for each in ways if tracks.isdisjoint(step.track for step in each.steps))
        across = any_of(*(is_due(table, each) for each in others))
        return all_of(bool(table.segments.before[segment]), across, no(is_due(table, segment)))

    def _shows_beyond(self, segment: Segment, or_out: bool) -> Expr:
        """A train shows beyond this way, or beyond one that the points have sent it along instead.

        One that stands on another road, beside the points or the diamond, is no sign that this one has gone.
        """
        table = self._table

        def shows(way: Segment) -> Expr:
            is_out = or_out and table.station.ends.get(way.exit) in ("line", "exit")
            return all_of(way.points == segment.points or lies(way.points), any_of(is_out, self._shows_after(way)))

        return any_of(*map(shows, self._along(set(segment.steps), segment.section)))

    def _shows_after(self, way: Segment) -> Expr:
        """Where a joint lies at points themselves, only on the leg that they lie for."""
        onward = self._table.segments.after[way]
        is_one = len({each.section for each in onward}) == 1
        return any_of(*(all_of(still_shows(self._table, x.section), is_one or lies(x.points)) for x in onward))

    def _along(self, steps: set[Step], section: str) -> list[Segment]:
        return [way for way in self._table.segments.in_section[section] if not steps.isdisjoint(way.steps)]
