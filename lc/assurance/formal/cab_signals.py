"""Cab signals: a train that leaves a section at the speed sent there can keep to all that lies beyond."""

from collections.abc import Iterator

from lc.assurance.formal.approaching import chunks_to
from lc.assurance.formal.gates import FALSE, TRUE, no
from lc.assurance.formal.situation import Case, Situation
from lc.station.layout import Step
from lc.station.speeds import atc_braking_m, ceiling_kmh
from protocol.devices import CAB_WORDS


def cab_cases(s: Situation) -> Iterator[Case]:
    for section in s.station.lineside.cab_sections:
        chunks = [each for last in s.layout.ways_out[section] for each in chunks_to(last, s.layout)]
        travelled = [each for each in chunks if each in s.through or each[0] in s.promises.nearing.unsignalled]
        for kmh in s.station.lineside.cab_speeds:
            usable = (c for c in travelled if all(s.layout.track(step).speed >= ceiling_kmh(kmh) for step in c))
            ways = (s.gates.all(s.wires.lie_for(each), _beyond(s, each[-1], kmh, 0.0, {*each})) for each in usable)
            words = f"section {section} sends {kmh:g} km/h, from which a train could not keep to what lies beyond"
            yield s.never("cab", section, ("cab", section, f"{kmh:g}"), words, no(s.gates.any(*ways)))
    for link, each in s.station.lineside.links.items():
        first = s.layout.leaving[each.end][0]
        for word, kmh in zip(CAB_WORDS, s.station.cab_speeds_at(each.end), strict=False):
            words = f"link {link} is told that a train may come in at {kmh:g} km/h, which it could not keep to"
            yield s.never(
                "cab", s.layout.section(first), ("word", link, word), words, no(_onto(s, first, kmh, 0.0, set()))
            )


def _comes_down(s: Situation, kmh: float, limit: float, within_m: float) -> bool:
    return limit >= ceiling_kmh(kmh) or within_m >= atc_braking_m(s.station, kmh, limit)


def _beyond(s: Situation, step: Step, kmh: float, away_m: float, passed: set[Step]) -> int:
    if away_m >= atc_braking_m(s.station, kmh):
        return TRUE
    end = s.layout.target(step)
    if link := s.wires.link_at(end):
        words = zip(CAB_WORDS, s.station.cab_speeds_at(end), strict=False)
        enough = (s.wires.heard[link, word] for word, there in words if _comes_down(s, kmh, ceiling_kmh(there), away_m))
        return s.gates.all(s.wires.heard[link, "CLEAR"], s.gates.any(*enough))
    if end in s.station.ends:
        return int(s.station.ends[end] in ("line", "exit"))
    return s.gates.any(*(_onto(s, each, kmh, away_m, passed) for each in s.layout.onward(step)))


def _onto(s: Situation, step: Step, kmh: float, away_m: float, passed: set[Step]) -> int:
    track = s.layout.track(step)
    if step in passed or not _comes_down(s, kmh, track.speed, away_m):
        return FALSE
    post = s.layout.signals_before(step)[:1]
    mains = (s.wires.shows(each.name) if each.is_main else FALSE for each in post if s.layout.stops_mains(each))
    further = _beyond(s, step, kmh, away_m + track.length, passed | {step})
    return s.gates.all(*mains, s.wires.lie_for((step,)), s.clear[track.section], further)
