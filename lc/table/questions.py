"""The questions that a layout leaves open, each with its provisional answer, as YAML to paste."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lc.files.writing import as_yaml
from lc.station.model import Signal
from lc.table.displays import THREE_WAYS, indication, leads_into
from lc.table.flanks import flank_of
from lc.table.routes import Route
from lc.table.table import Table
from lc.table.zones import SEARCH_M, zone_behind

MAX_CANDIDATES = 12


class Question(NamedTuple):
    key: str
    provisional: Any
    about: str


def _or(names: Any) -> str:
    listed = list(dict.fromkeys(names))
    return ", ".join(listed[:MAX_CANDIDATES]) + (", …" if len(listed) > MAX_CANDIDATES else "")


def _of_kind(table: Table, signal: Signal) -> Iterator[Question]:
    settings = table.station.presets.levels.settings(signal.kind, "")
    yield Question("approach_locking", settings.approach_locking, "approach or stick")
    yield Question("approach_release", settings.approach_release, "seconds")
    yield Question("release", settings.release, "each-section, at-points or whole")
    yield Question("arrival_release", settings.arrival_release, "seconds of time locking within a route")
    yield Question("flank_protection", settings.flank_protection, "listed, or found by search")
    if signal.is_main:
        yield Question("overlap", settings.overlap, "metres beyond the destination")
    if signal.kind == "home":
        yield Question("overlap_locking", settings.overlap_locking, "points, track, or clear to prove it too")
        yield Question("overlap_release", settings.overlap_release, "seconds after arrival")
    if signal.kind == "shunt":
        yield Question("shunting_indicator", settings.shunting_indicator, "yes if it proves no section clear")
        yield Question("turn_back", settings.turn_back, "yes if a move may turn back part-way")
    if table.station.equipment.areas:
        yield Question("central", settings.central, "no if only the station's own panel sets these routes")


def _of_signal(table: Table, signal: Signal) -> Iterator[Question]:
    settings, zone = table.station.settings(signal), table.approach[signal.name]
    seeds = {segment: segment.length for segment in table.segments.up_to(signal.name)}
    rear = [each.section for each in zone_behind(seeds, SEARCH_M / 5, lambda s: s.length, table.rear_of)]
    if signal.is_main and len(set(rear)) > 1:
        found = _or(each.section for each in zone)
        yield Question("approach_from", None, f"by braking distance it is {found}; candidates: {_or(rear)}")
    routes = table.from_signal[signal.name]
    near = [name for name, each in table.crossings.items() if any(s in each.zone for r in routes for s in r.segments)]
    if near and not all(route in table.permanent for route in routes):
        yield Question("aspect_delay", settings.aspect_delay, f"seconds, beside the wait worked out for {_or(near)}")
        yield Question("aspect_delay_when", settings.aspect_delay_when, "always or train-waiting")


def _of_route(table: Table, route: Route) -> Iterator[Question]:
    control, settings, layout = table.control[route], route.settings, table.layout
    onward = table.from_signal[route.next_signal.name] if route.next_signal else []
    if control.swings:
        ways = _or(as_yaml(dict(each.points)) for each in control.overlaps)
        yield Question("overlap_path", {}, f"it follows the route onward unless it is fixed; candidates: {ways}")
    if route.signal.kind == "block" and len(table.from_signal[route.signal.name]) > 1:
        yield Question("default_way", settings.default_way, "yes if trains take it unless the signaller sets another")
    if (
        control.has_overlap
        and not settings.past
        and (ahead := [r.id for r in onward if leads_into(route, r) and r not in table.automatic])
    ):
        yield Question("overlap_route", None, f"candidates: {_or(ahead)}")
    stops_there = route.next_signal if not settings.past else None
    if route.signal.kind == "home" and stops_there and stops_there.kind == "starter":
        yield Question("closed_circuit", settings.closed_circuit, f"yes to prove {stops_there.into} clear too")
    if route.signal.indicator:
        choices = _or(THREE_WAYS) if route.signal.indicator == "three-way" else "any text"
        yield Question("indication", indication(route, table.from_signal[route.signal.name]), choices)
    if route.signal.kind == "home" and len(route.sections) > 1:
        about = f"seconds, if a train longer than {route.segments[-1].length:g} m stands foul of {route.sections[-2]}"
        yield Question("early_release", settings.early_release, about)
    plain = [s for i, s in enumerate(route.sections[:-1]) if i and s not in layout.junctions]
    if route.signal.kind == "home" and (
        stops := [s for s in plain if route.segments[route.sections.index(s)].length >= 100]
    ):
        yield Question("stops_in", None, f"where a train may stop short; candidates: {_or(stops)}")
    found = {lever: way for lever, way in flank_of(route, layout).items() if lever not in control.needs}
    if found and route.signal.is_main:
        yield Question("flank", {}, f"candidates: {as_yaml(found)}")


def _block(answers: Any, questions: Iterator[Question], settled: Any, indent: str) -> list[str]:
    """The answers as they were given, then what is still open."""
    lines = [f"{indent}{key}: {as_yaml(value)}" for key, value in answers.items()]
    for key, provisional, about in questions:
        if key not in settled:
            written = f"# {key}:" if provisional is None else f"{key}: {as_yaml(provisional)}"
            lines.append(f"{indent}{written}  # open: {about}")
    return lines


def open_questions(table: Table) -> str:
    """The whole `presets` key: every answer so far is kept, so it can replace the one in the file."""
    station, presets = table.station, table.station.presets
    levels = presets.levels
    lines = ["presets:", *_block({**presets.as_given, **levels.station}, iter(()), (), "  ")]
    kinds = {signal.kind: signal for signal in station.signals.values()}
    groups = {
        "kinds": {
            kind: _block(
                levels.kinds.get(kind, {}),
                _of_kind(table, kinds[kind]) if kind in kinds else iter(()),
                levels.answers(kind, ""),
                " " * 6,
            )
            for kind in {**kinds, **levels.kinds}
        },
        "signals": {
            name: _block(
                levels.signals.get(name, {}), _of_signal(table, each), levels.answers(each.kind, name), " " * 6
            )
            for name, each in station.signals.items()
        },
        "routes": {
            name: _block(
                levels.routes.get(name, {}),
                _of_route(table, each),
                levels.answers(each.signal.kind, each.signal.name, name),
                " " * 6,
            )
            for name, each in table.routes.items()
        }
        | {name: _block(levels.routes[name], iter(()), (), " " * 6) for name in table.left_out},
        "sections": {name: [f"      release_delay: {as_yaml(s)}"] for name, s in presets.release_delays.items()},
    }
    for heading, blocks in groups.items():
        body = [line for name, block in blocks.items() if block for line in (f"    {as_yaml(name)}:", *block)]
        lines += [f"  {heading}:", *body] if body else []
    seldom = [s for s in station.sections if s in table.layout.junctions and s not in presets.release_delays]
    if seldom:
        lines.append("  # open: a section that detects poorly takes 'sections: {NAME: {release_delay: 30}}'")
        lines.append(f"  #   candidates: {_or(seldom)}")
    return "\n".join(lines) + "\n"
