"""Derailment and run-through: points move under a train, or a train meets points that do not lie for it."""

from collections.abc import Iterator

from lc.assurance.judge.hazards.reach import Reach
from lc.assurance.judge.hazards.scene import Hazard, Journey, Scene


def _points_at(node: str, scene: Scene) -> str | None:
    name, _, leg = node.rpartition(".")
    return name if leg in ("toe", "normal", "reverse") and name in scene.layout.station.points else None


def moved_under(lever: str, scene: Scene) -> Iterator[tuple[Journey, str]]:
    for journey in scene.journeys.values():
        for step in list(journey.train.body)[:-1]:
            name = _points_at(scene.layout.target(step), scene)
            if name and scene.layout.station.points[name] == lever:
                yield journey, f"points {name} move under train {journey.train.name}"


def met_wrong(node: str, scene: Scene) -> tuple[Hazard, str]:
    """For a train that comes to points by this leg, and cannot go on."""
    name = _points_at(node, scene) or node
    if scene.layout.needs_at(node):
        return Hazard.RUN_THROUGH, f"trailing points {name}, which do not lie for it"
    if (derailer := node.rpartition(".")[0]) in scene.layout.station.equipment.derailers:
        return Hazard.DERAILMENT, f"derailer {derailer}, which is not off the rail"
    return Hazard.DERAILMENT, f"facing points {name}, which are not home"


def wrong_ahead(journey: Journey, reach: Reach, scene: Scene, now: int) -> Iterator[tuple[Hazard, str]]:
    if not reach.wrong_points or not journey.way:
        return
    lever = scene.layout.station.points[_points_at(reach.wrong_points, scene) or ""]
    settled_at = journey.passed_at + scene.reaction_ms(journey.passed_at)
    # The overlap may have begun to swing just as the train passed its signal, and has the length of the route to end.
    swings = reach.overlap and (
        now < settled_at or (scene.lie(lever) == "moving" and scene.since("points", lever) < settled_at)
    )
    if not swings:
        hazard, what = met_wrong(reach.wrong_points, scene)
        yield hazard, f"train {journey.train.name} {'may overrun' if reach.overlap else 'is let run'} into {what}"
