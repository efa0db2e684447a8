"""What a controller owes its neighbour over a link. `both_ends.py` shows that this keeps a single line to one end."""

from collections.abc import Iterator, Mapping

from lc.assurance.formal.approaching import Near, chunks_to
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.signals import link_after
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.ways import roads_ahead, running_s
from lc.station.assumptions import APPROACH_S
from lc.station.layout import Step
from lc.station.model import Signal
from lc.station.settings import ASPECT_ORDER
from lc.station.single_line import OUTBOUND, single_line


def _steps_in(s: Situation, link: str) -> tuple[tuple[Step, ...], Signal | None]:
    steps: list[Step] = []
    end = s.station.lineside.links[link].end
    for step in (
        s.layout.walk(s.layout.leaving[end][0], lambda lever: "unknown") if s.station.ends[end] != "exit" else ()
    ):
        if mains := [each for each in s.layout.signals_before(step) if each.is_main]:
            return tuple(steps), mains[0]
        steps.append(step)
    return (), None


def way_in(s: Situation, link: str) -> tuple[list[str], Signal | None]:
    """The sections that the neighbour's last signal protects, and the signal at their end."""
    steps, signal = _steps_in(s, link)
    return list(dict.fromkeys(map(s.layout.section, steps))), signal


def link_cases(s: Situation) -> Iterator[Case]:
    for link, each in s.station.lineside.links.items():
        section = s.layout.section(s.layout.leaving[each.end][0])
        for word, words, wire in _told(s, link):
            yield s.never("link", section, ("word", link, word), f"link {link} is told {words}", wire)
        yield from _sent(s, link)
        yield from _near(s, link, section) if s.station.ends[each.end] != "entry" else ()
        yield from _through(s, link, section)


def _told(s: Situation, link: str) -> Iterator[tuple[str, str, int]]:
    wires, (steps, signal) = s.wires, _steps_in(s, link)
    sections, says = dict.fromkeys(map(s.layout.section, steps)), "that the line is clear, while"
    yield from (("CLEAR", f"{says} {each} is occupied", no(s.clear[each])) for each in sections)
    for name, _ in roads_ahead(steps, s.layout):
        yield "CLEAR", f"{says} crossing {name} has a fault", no(wires.healthy[name])
    for name, detector in s.station.equipment.detectors.items():
        if not sections.keys().isdisjoint(detector.protects):
            yield "CLEAR", f"{says} detector {name} has tripped", no(wires.untripped[name])
    for aspect in ASPECT_ORDER[1:]:
        shown = wires.shows(signal.name, aspect) if signal else FALSE
        yield aspect, f"of {aspect} or better, which the first signal is not proved to show", no(shown)
    yield "GIVES", "that the single line is given, and also asked for", wires.permits["word", link, "ASKS"]


def _single_line(s: Situation, link: str) -> Mapping[Step, str]:
    end = s.station.lineside.links[link].end
    return single_line(end, s.layout) if s.station.ends[end] == "line" else {}


def _has_asked(s: Situation, link: str) -> int:
    """For so long that no word can be from before the neighbour heard this end ask."""
    return s.clock.timer(s.wires.permits["word", link, "ASKS"], s.presets.worst_reaction_s).done


def _sent(s: Situation, link: str) -> Iterator[Case]:
    wires, line, asked = s.wires, _single_line(s, link), _has_asked(s, link)
    for promise in (each for each in s.promises.of.values() if each.way.signal.is_main):
        signal, wrongs = promise.way.signal.name, dict[str, int]()
        if link_after(s, promise) == link:
            wrongs["the line beyond is not reported clear"] = no(wires.heard[link, "CLEAR"])
            last = s.seen[promise.way.sections[-1]].clear
            wrongs["a train that has left may not show there yet"] = no(
                s.clock.timer(last, s.presets.worst_reaction_s).done
            )
        if any(line.get(step) == OUTBOUND for step in promise.way.steps):
            wrongs["the neighbour does not give the line"] = no(wires.heard[link, "GIVES"])
            wrongs["this end has not asked for the line for long enough"] = no(asked)
        for words, wire in wrongs.items():
            says = f"signal {signal} clears for {promise.name} while {words}"
            yield s.never("link", promise, ("signal", signal), says, promise.signalled, wire)


def _near(s: Situation, link: str, place: str) -> Iterator[Case]:
    """The neighbour locks its routes, shuts its roads and warns its workers for trains that it cannot see."""
    gates, wires, layout, nearing = s.gates, s.wires, s.layout, s.promises.nearing
    last, says = (
        layout.leaving[s.station.lineside.links[link].end][0].reversed(),
        f"link {link} is told that no train is",
    )
    goals = [(chunk, running_s(chunk, layout)) for chunk in chunks_to(last, layout)]
    for step in (last, *nearing.within(goals, APPROACH_S, lambda *_: TRUE)):
        section = layout.section(step)
        yield s.never(
            "link", place, ("word", link, "VACANT"), f"{says} near, with one in {section}", no(s.clear[section])
        )
    near = {**nearing.within(goals, APPROACH_S, s.promises.now), last: Near(0.0, TRUE)}
    for step, (_, is_open) in near.items():
        words = f"{says} coming, though one in {layout.section(step)} has the way"
        yield s.never("link", place, ("word", link, "APPROACH"), words, no(s.clear[layout.section(step)]), is_open)
    unannounced = wires.permits["word", link, "APPROACH"]
    # An older word could be from before the neighbour knew of this train.
    answered = gates.all(s.clock.timer(no(unannounced), s.presets.worst_reaction_s).done, wires.heard[link, "SHUT"])
    for promise in (each for each in s.promises.of.values() if each.way.steps[-1] in near):
        (away_s, is_open), signal = near[promise.way.steps[-1]], promise.way.signal.name
        if away_s + running_s(promise.way.steps, layout) < APPROACH_S:
            words = f"signal {signal} lets a train go near link {link} before the roads beyond it are shut"
            when = gates.rises(promise.signalled), is_open, no(unannounced), no(answered)
            yield s.never("link", promise, ("signal", signal), words, *when)
        if promise.way.steps[-1] == last:
            is_sent = gates.all(promise.signalled, promise.approaching if promise.is_plain_block else TRUE)
            on_its_way = gates.any(
                is_sent, FALSE if promise.is_plain_block else promise.waiting, s.trains[promise.name].reached[0]
            )
            yield s.never(
                "link", promise, ("word", link, "IDLE"), f"{says} sent, with one on {promise.name}", on_its_way
            )


def _through(s: Situation, link: str, place: str) -> Iterator[Case]:
    """A single line that runs through to another link is this controller's to give only once it has that part."""
    line = _single_line(s, link)
    for far in (s.wires.link_at(s.layout.target(step)) for step, way in line.items() if way != OUTBOUND):
        if far and s.station.ends[s.station.lineside.links[far].end] == "line":
            has = s.wires.permits["direction", far, OUTBOUND]
            words = f"single line {link} is given, though {far} beyond it has not been taken"
            yield s.never("link", place, ("word", link, "GIVES"), words, no(has), no(s.gates.last(has)))
    if line:
        has = s.wires.permits["direction", link, OUTBOUND]
        given = s.gates.all(_has_asked(s, link), s.wires.heard[link, "GIVES"])
        words = f"single line {link} is taken before the neighbour has given it"
        yield s.never("link", place, ("direction", link, OUTBOUND), words, s.gates.rises(has), no(given))
        words = f"single line {link} is both kept and given"
        yield s.never("link", place, ("direction", link, OUTBOUND), words, s.wires.permits["word", link, "GIVES"])
