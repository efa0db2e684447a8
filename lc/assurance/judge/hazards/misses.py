"""How long a track circuit may miss a train before no signalling answers for it.

Any one track circuit may miss a train for `clear_delay`, anywhere. It may do so for `detection_loss` unless that looks
exactly like the train leaving, or no route follows the train. Even then, closures, work zones and single lines must
remember it. A section with check-in answers for a miss of any length: see `check_ins.py`.
"""

from dataclasses import dataclass
from itertools import islice

from lc.assurance.judge.hazards.scene import Journey, Scene
from lc.station.layout import Step


@dataclass(frozen=True)
class Miss:
    journey: Journey
    section: str
    since: int
    looks_like_leaving: bool
    has_arrived: bool  # or runs under block signals: nothing but this track circuit keeps other trains away
    was_shown: bool  # for long enough that the logic knew of it
    beyond: tuple[str, ...] = ()  # the next two sections


def miss_of(journey: Journey, section: str, scene: Scene, now: int) -> Miss:
    layout, body = scene.layout, list(journey.train.body)
    inside = [step for step in body if layout.section(step) == section]

    ahead = next((s for s in layout.walk(inside[-1], scene.lie) if layout.section(s) != section), None)
    # The tail must still be behind when the report of the loss arrives.
    tail = scene.under(journey.train)
    behind_m = sum(end - start for step, start, end in tail[len(body) - body.index(inside[0]) :])
    is_behind = behind_m > journey.train.speed * scene.reaction_ms(now) / 1000
    leaves = not is_behind and _could_have_left(body, ahead, scene)
    way = journey.way
    on_route = way and way.signal.kind != "block" and section in way.sections[:-1] and not journey.train.overran
    shown_at = scene.since("section", section)
    was_shown = scene.states["section", section] == "occupied" and now > shown_at + scene.reaction_ms(shown_at)
    beyond = (
        each for each in dict.fromkeys(map(layout.section, layout.walk(inside[-1], scene.lie))) if each != section
    )
    return Miss(journey, section, now, leaves, not on_route, was_shown, tuple(islice(beyond, 2)))


def _a_phantom_runs_on(miss: Miss, scene: Scene) -> bool:
    """The next two track circuits fail in turn, which nothing can tell from the train running on through them."""
    if len(miss.beyond) < 2 or any(scene.sections(each.train) & {*miss.beyond} for each in scene.journeys.values()):
        return False
    first, second = miss.beyond
    has_cleared = scene.states["section", first] == "clear" and scene.since("section", first) > miss.since
    return has_cleared and scene.states["section", second] == "occupied"


def is_on_line(miss: Miss, lever: str, scene: Scene) -> bool:
    """The train has vanished on this lever's single line, and cannot seem to have run on or out."""
    layout, head = scene.layout, miss.journey.train.body[-1]
    if not miss.was_shown or layout.section(head) != miss.section or miss.section not in scene.line_sections[lever]:
        return False
    ahead = next((each for each in map(layout.section, layout.walk(head, scene.lie)) if each != miss.section), None)
    return (
        ahead is not None and scene.prefix(ahead) == scene.prefix(lever) and scene.states["section", ahead] == "clear"
    )


def _could_have_left(body: list[Step], ahead: Step | None, scene: Scene) -> bool:
    """Not through a buffer, nor past a main signal that is at stop."""
    layout = scene.layout
    if ahead is None:
        *_, last = layout.walk(body[-1], scene.lie)
        return layout.station.ends.get(layout.target(last)) != "buffer"
    post = layout.signals_before(ahead)
    has_passed = any(layout.section(step) == layout.section(ahead) for step in body)
    is_barred = post and layout.stops_mains(post[0]) and not has_passed and not any(map(scene.shows_proceed, post))
    return scene.states.get(("section", layout.section(ahead))) == "occupied" and not is_barred


def outlasted(miss: Miss, scene: Scene, now: int) -> None:
    """Excuses the train once the miss is more than was assumed."""
    presets, journey = scene.presets(miss.section), miss.journey
    lasted_s = (now - miss.since + scene.reaction_ms(miss.since)) / 1000
    says = f"track circuit {miss.section} missed train {journey.train.name}"
    if lasted_s > presets.detection_loss_s:
        journey.excuse = journey.excuse or f"{says} for more than {presets.detection_loss_s:g} s"
    elif lasted_s > presets.clear_delay_s and miss.looks_like_leaving:
        journey.excuse = journey.excuse or f"{says} just as if it had left"
    elif lasted_s > presets.clear_delay_s and _a_phantom_runs_on(miss, scene):
        journey.excuse = journey.excuse or f"{says} while the next two failed in turn, just as if it had run on"
    elif lasted_s > presets.clear_delay_s and miss.has_arrived:
        journey.unseen = journey.unseen or f"{says} where no route followed it"
        journey.unseen_in.add(miss.section)
        if miss.section in scene.layout.junctions or _has_cleared_ahead(miss, scene):
            journey.excuse = journey.excuse or journey.unseen


def _has_cleared_ahead(miss: Miss, scene: Scene) -> bool:
    """No logic can hold a route, or close a road, for a train that it does not know of."""
    _, *ahead = scene.layout.walk(miss.journey.train.body[-1], scene.lie)
    signals = (signal for step in ahead for signal in scene.layout.signals_before(step))
    return any(scene.cleared_at.get(signal.name, miss.since) > miss.since for signal in signals)
