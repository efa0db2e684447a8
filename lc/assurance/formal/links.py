"""What a controller owes its neighbour over a link. `both_ends.py` shows that this keeps a single line to one end."""

from collections.abc import Iterator

from lc.assurance.formal.gates import FALSE, no
from lc.assurance.formal.signals import link_after
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.ways import roads_ahead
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
    last = s.layout.section(s.layout.leaving[s.station.lineside.links[link].end][0])
    if s.station.ends[s.station.lineside.links[link].end] != "entry":
        yield "VACANT", f"that no train is near, while {last} is occupied", no(s.clear[last])
    yield "GIVES", "that the single line is given, and also asked for", wires.permits["word", link, "ASKS"]


def _sent(s: Situation, link: str) -> Iterator[Case]:
    wires, end = s.wires, s.station.lineside.links[link].end
    line = single_line(end, s.layout) if s.station.ends[end] == "line" else {}
    # An older word could be from before the neighbour heard this end ask.
    asked = s.clock.timer(wires.permits["word", link, "ASKS"], s.presets.worst_reaction_s).done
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
