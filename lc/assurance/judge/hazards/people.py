"""People: a train is signalled into or in a closure, points move in one, or a train comes on workers unannounced."""

from collections.abc import Iterator
from itertools import pairwise

from lc.assurance.judge.claims import FOREVER
from lc.assurance.judge.hazards.reach import Reach
from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.station.assumptions import SLOW_SHUNT_KMH
from lc.station.model import Signal


class People:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        # Closures that the operator has been granted, and since when. People go by that, and not by any relay.
        self.at_work: dict[str, int] = {}
        self._handed_back_at: dict[str, int] = {}

    def handed_back(self, closure: str, now: int) -> None:
        """The operator asks to open it, so everyone is off the track."""
        self.at_work.pop(closure, None)
        self._handed_back_at[closure] = now

    def _closed(self, now: int) -> Iterator[tuple[str, tuple[str, ...], int]]:
        scene = self._scene
        for name, sections in scene.layout.station.equipment.closures.items():
            handed_back_at = self._handed_back_at.get(name, -FOREVER)
            is_sure = not scene.is_disturbed(now) and now > handed_back_at + scene.reaction_ms(now)
            if name in self.at_work:
                yield name, sections, self.at_work[name]
            elif scene.states.get(("closure", name)) == "closed" and is_sure:
                yield name, sections, scene.since("closure", name)

    def points_moved(self, lever: str, now: int) -> Iterator[str]:
        for name, sections, since in self._closed(now):
            inside = not set(sections).isdisjoint(self._scene.layout.lever_sections[lever])
            if inside and now > since + self._scene.reaction_ms(since):
                yield f"points {lever} move inside closure {name}"

    def let_in(self, journey: Journey, reach: Reach, now: int) -> Iterator[str]:
        layout, train = self._scene.layout, journey.train
        for name, sections, since in self._closed(now) if journey.way else ():
            ahead = {layout.section(each.step) for each in reach.authority} - self._scene.sections(train)
            # After a restart a closure is in force unasked, perhaps in front of a train.
            if not ahead.isdisjoint(sections) and (name in self.at_work or since < journey.passed_at):
                yield f"train {train.name} is signalled into closure {name}"

    def among(self, journey: Journey, now: int) -> Iterator[str]:
        """Any part of a train runs in a closure, unless it is there because its driver misjudged a stop."""
        scene, train = self._scene, journey.train
        for name, _, since in self._closed(now) if 3.6 * train.speed > SLOW_SHUNT_KMH else ():
            inside = not scene.sections(train).isdisjoint(scene.layout.station.equipment.closures[name])
            was_put_back_for_it = abs(journey.put_back_at - since) <= scene.reaction_ms(since)
            came_unseen = abs(journey.entered_at - since) <= scene.reaction_ms(since) or scene.is_disturbed(since)
            if inside and (was_put_back_for_it or not train.overran) and not came_unseen:
                yield f"train {train.name} runs in closure {name}"

    def started(self, journey: Journey, now: int) -> Iterator[str]:
        """A train that has stood in a closure is signalled to move."""
        scene, layout, train = self._scene, self._scene.layout, journey.train
        for name, sections, since in () if train.overran else self._closed(now):
            was_there = journey.entered_at + scene.reaction_ms(journey.entered_at) < since <= journey.stood_at
            if not was_there or layout.section(train.body[-1]) not in sections:
                continue
            for behind, step in pairwise(layout.walk(train.body[-1], scene.lie)):
                # A signal further off may be for another train, unless this one answers it.
                if layout.section(behind) not in sections and not train.speed:
                    break
                for signal in filter(scene.shows_proceed, post := scene.post_for(train, step)):
                    at = max(since, scene.cleared_at.get(signal.name, since))
                    if now > at + scene.reaction_ms(at):
                        yield f"train {train.name} is signalled to start in closure {name}"
                if post:
                    break

    def called_through(self, journey: Journey, now: int) -> Iterator[str]:
        """A train that has turned back is signalled to draw up through a closure."""
        scene, train = self._scene, journey.train
        for name, sections, since in self._closed(now) if journey.has_turned_back and not journey.way else ():
            passes, post = self._run_up(journey)
            for signal in filter(scene.shows_proceed, post):
                at = max(since, scene.cleared_at.get(signal.name, since))
                if not passes.isdisjoint(sections) and now > at + scene.reaction_ms(at) and not train.overran:
                    yield f"train {train.name} is signalled to draw up through closure {name}"

    def _run_up(self, journey: Journey) -> tuple[set[str], list[Signal]]:
        """The sections up to its signal, and that signal's post. None if points or another train lie between."""
        scene, layout, head = self._scene, self._scene.layout, journey.train.body[-1]
        passes, others = {layout.section(head)}, (each for each in scene.journeys.values() if each is not journey)
        taken = set(layout.junctions).union(*(scene.sections(each.train) for each in others))
        has_a_road = False
        for _, step in pairwise(layout.walk(head, scene.lie)):
            if post := layout.signals_before(step):
                # No driver draws up over a road for a block signal.
                return passes, [each for each in post if each.kind != "block" or not has_a_road]
            has_a_road |= step.track in layout.crossings_on
            opposed = (each.is_main for back in layout.onward(step.reversed()) for each in layout.signals_before(back))
            if layout.section(step) in taken or any(opposed):
                break
            passes.add(layout.section(step))
        return passes, []

    def unannounced(self, journey: Journey, section: str, now: int) -> Iterator[str]:
        """As a train's head comes into a section."""
        scene = self._scene
        for name, zone in scene.layout.station.lineside.work_zones.items():
            due_ms = min(round(1000 * zone.warning_s), now - journey.entered_at - scene.reaction_ms(now))
            if section in zone.sections and not scene.is_disturbed(now - due_ms):
                warned_ms = now - scene.since("work_zone", name) if scene.states["work_zone", name] == "warning" else 0
                if warned_ms < due_ms:
                    how = f"after {warned_ms / 1000:.0f} s of warning"
                    yield f"train {journey.train.name} reached work zone {name} {how}"
