"""What a signal needs before it may clear, and before it may show each aspect."""

from collections import defaultdict
from collections.abc import Iterator

from lc.assurance.flanks import guarding_signals
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.promises import Promise
from lc.assurance.formal.situation import Case, Situation
from lc.assurance.ways import are_rivals, roads_ahead, to_be_clear
from lc.station.settings import ASPECT_ORDER, aspect_sequence


def signal_cases(s: Situation) -> Iterator[Case]:
    signalled: dict[str, list[int]] = defaultdict(list)
    for name, promise in s.promises.of.items():
        signal = promise.way.signal.name
        signalled[signal].append(promise.signalled)
        output, says = ("signal", signal), f"signal {signal} clears for {name} while"
        for section in to_be_clear(promise.way, s.layout):
            words = f"{says} {section} is occupied"
            yield s.never("path", promise, output, words, promise.signalled, no(s.clear[section]))
        for words, wire in (*_beside(s, promise), *_equipment(s, promise)):
            yield s.never("protection", promise, output, f"{says} {words}", promise.signalled, no(wire))
        yield from _aspects(s, promise)
    for name, each in s.station.signals.items():
        words = f"signal {name} clears though the points are not detected for any of its routes"
        case = s.never("path", each.into, ("signal", name), words, no(s.gates.any(*signalled[name])))
        yield from (case._replace(rule=rule, place=(each.into, name)) for rule in ("path", "derailment"))
    yield from _conflicts(s)
    yield from _rivals(s)


def _beside(s: Situation, promise: Promise) -> Iterator[tuple[str, int]]:
    gates, way, settings, overlap = s.gates, promise.way, promise.way.settings, s.overlaps[promise.name]
    for lever, position in {**s.flanks[promise.name], **overlap.fixed}.items():
        yield f"points {lever} are not detected {position}", s.home(lever, position)
    for name in guarding_signals(way, s.layout):
        at_stop = gates.all(s.wires.proved_at_stop[name], s.wires.lit[name], no(s.wires.permits["signal", name]))
        yield f"signal {name}, which guards its flank, is not proved at stop", at_stop
    if overlap.swings:
        # Only a signal that is already clear stays so while its overlap swings.
        lying = (gates.all(*(s.home(*needs) for needs in each.points)) for each in overlap.overruns)
        swinging = gates.all(gates.last(promise.signalled), gates.any(*overlap.leads))
        yield "the facing points in its overlap lead nowhere", gates.any(*lying, swinging)
    for overrun, leads in zip(overlap.overruns, overlap.leads, strict=True):
        sections = dict.fromkeys(s.layout.section(each.step) for each in overrun.stretches)
        for section in sections if settings.overlap_locking == "clear" and way.signal.is_main else ():
            yield f"{section}, in its overlap, is occupied", gates.any(s.clear[section], no(leads))
    beyond = [way.next_signal.into] if settings.closed_circuit and way.next_signal and way.signal.is_main else []
    if way.signal.is_main and (ahead := s.promises.of.get(settings.overlap_route or "")):
        beyond += to_be_clear(ahead.way, s.layout)
    yield from ((f"{section} is occupied", s.clear[section]) for section in (*settings.fouling, *beyond))
    if way.signal.kind == "calling-on":
        berth, last = s.layout.berth(way.signal.name), way.sections[-1]
        yield f"no train has come up to it in {berth}", no(s.seen[berth].clear)
        yield f"there is no train to join in {last}", gates.any(gates.last(promise.signalled), no(s.seen[last].clear))


def _equipment(s: Situation, promise: Promise) -> Iterator[tuple[str, int]]:
    gates, wires, way, equipment = s.gates, s.wires, promise.way, s.station.equipment
    for name, detector in equipment.detectors.items():
        if not set(detector.protects).isdisjoint(way.sections):
            yield f"detector {name} has tripped", wires.untripped[name]
    for name, _ in roads_ahead(way.steps, s.layout):
        yield f"crossing {name} has a fault", wires.healthy[name]
        if name in equipment.detectors:
            # Road traffic breaks the beam all day, until the barriers are down.
            is_traffic = gates.all(wires.detector_reported[name], no(wires.barriers_down[name]))
            yield f"the obstacle detector of crossing {name} has tripped", gates.any(wires.untripped[name], is_traffic)
    shared = (name for name, each in equipment.track_indicators.items() if way.signal.name in each.signals)
    for name in (*[way.signal.name] * bool(way.signal.indicator), *shared):
        yield f"indicator {name} has failed", wires.indicator_good[name]


def _aspects(s: Situation, promise: Promise) -> Iterator[Case]:
    gates, way, overlap, rank = s.gates, promise.way, s.overlaps[promise.name], ASPECT_ORDER.index
    short = gates.any(*(leads for each, leads in zip(overlap.overruns, overlap.leads, strict=True) if each.is_short))
    if way.end == "buffer" and way.settings.overlap and not way.settings.overlap_route:
        short = TRUE
    for aspect in way.signal.aspects[2:]:
        earned = []
        for is_short in (True, False):
            sequence = aspect_sequence(way.signal.aspects, way.settings.sequence, is_short)
            enough = [ahead for ahead in ASPECT_ORDER if rank(sequence[ahead]) >= rank(aspect)]
            earned.append(_ahead_shows(s, promise, enough[0]) if enough else FALSE)
        words = f"signal {way.signal.name} shows {aspect}, which what lies at the end of {promise.name} does not allow"
        output, allowed = ("aspect", way.signal.name, aspect), gates.choose(short, *earned)
        yield s.never(
            "link" if link_after(s, promise) else "aspect", promise, output, words, promise.signalled, no(allowed)
        )


def link_after(s: Situation, promise: Promise) -> str | None:
    return s.wires.link_at(s.layout.target(promise.way.steps[-1]))


def _ahead_shows(s: Situation, promise: Promise, at_least: str) -> int:
    way = promise.way
    if at_least == "R":
        return TRUE
    if link := link_after(s, promise):
        return s.gates.any(*(s.wires.heard[link, each] for each in ASPECT_ORDER[ASPECT_ORDER.index(at_least) :]))
    if way.next_signal and not way.next_signal.is_main:
        return FALSE
    return s.wires.shows(way.next_signal.name, at_least) if way.next_signal else int(way.end != "buffer")


def _rivals(s: Situation) -> Iterator[Case]:
    promises, order = s.promises.of, {name: index for index, name in enumerate(s.promises.of)}
    pairs = set[tuple[str, str]]()
    for name, promise in promises.items():
        guards = (s.station.signals[each].into for each in promise.way.settings.flank_signals)
        near = [x.name for section in guards if section in s.into for x in s.into[section].promises]
        for other in (each for each in (*promise.way.settings.rivals, *near) if each in promises):
            pairs |= {(name, other), (other, name)} if are_rivals(promise.way, promises[other].way, s.layout) else set()
    for name, other in sorted(pairs, key=lambda pair: (order[pair[0]], order[pair[1]])):
        promise, signal = promises[name], promises[name].way.signal.name
        words = f"signal {signal} clears for {name} while a train has been given its rival, {other}"
        in_use = s.promises.now(other, len(promises[other].way.sections) - 1)
        overruns = s.overlaps[other].is_needed if s.overlaps[other].fixed else FALSE
        yield s.never("conflict", promise, ("signal", signal), words, promise.signalled, s.gates.any(in_use, overruns))


def _conflicts(s: Situation) -> Iterator[Case]:
    gates, layout = s.gates, s.layout
    for section, into in s.into.items():
        by_signal: dict[str, list[int]] = defaultdict(list)
        for promise in into.promises:
            by_signal[promise.way.signal.name].append(promise.signalled)
        others = FALSE
        for name, ways in by_signal.items():
            words = f"signal {name} and another both clear into {section}"
            case = s.never("conflict", section, ("signal", name), words, gates.any(*ways), others)
            yield from (case, case._replace(rule="collision"))
            others = gates.any(others, gates.any(*ways))
    for name, signal in s.station.signals.items():
        for other in layout.signals_before(layout.onward(layout.first_step[name].reversed())[0]):
            # Block signals back to back stand on plain line, where nothing is reserved for either.
            if name < other.name and "block" not in (signal.kind, other.kind):
                words = f"signals {name} and {other.name} clear head-on"
                yield s.never("conflict", signal.into, ("signal", name), words, s.wires.permits["signal", other.name])
