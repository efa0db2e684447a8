"""A refutation as a story in railway words, and as a scenario that replays it."""

from dataclasses import dataclass
from itertools import groupby

from lc.channel.engine import Engine
from lc.console.verbs import Command
from lc.files.writing import as_yaml
from lc.logic import names as n
from lc.logic.healthy_field import up_at_rest
from lc.proof.model import Model
from lc.proof.real_time import RealRun
from lc.proof.search import Path
from lc.proof.search_limits import Deed
from lc.station.model import OPPOSITE
from lc.testbed.tester import Tester
from protocol.devices import DEVICE_KINDS, traits

_WORDS: dict[str, str] = {
    "accepted": "the operator's order is accepted: {state}",
    "refusal": "the operator's order is refused: {state}",
    **{kind: f"{kind.replace('_', ' ')} {{id}} is {{state}}" for kind in DEVICE_KINDS if traits(kind).states},
    "signal": "signal {id} shows {state}",
    "points": "points {id} are {state}",
    "transponder": "transponder {id} goes to {state}",
}


@dataclass(frozen=True)
class Counterexample:
    wrong: str
    lines: list[tuple[float, str]]
    scenario: str


def told_by(tester: Tester, wrong: str, until: float | None = None) -> Counterexample:
    events = [each for each in tester.trace if each.kind in _WORDS and 0 < each.t <= (until or tester.now)]
    # An order is answered just after its effect, but it is the cause. One that is tried again is told once.
    events.sort(key=lambda each: (each.t, each.kind != "accepted"))
    told = [next(alike) for _, alike in groupby(events, key=lambda each: each[1:])]
    lines = [(each.t, _WORDS[each.kind].format(id=each.id, state=each.state)) for each in told]
    return Counterexample(wrong, lines, tester.scenario(wrong))


def from_inputs(run: RealRun, model: Model) -> Counterexample:
    """For a run that emulated devices cannot make, such as one with a stale report or a race within a cycle."""
    cycle_s, meanings = model.table.station.presets.cycle_s, model.logic.meanings
    pulses = {request.pulse for request in model.logic.requests.values()}
    lines = [(0.0, "power comes on, with all clear and all points normal")]
    steps, told, given = [], up_at_rest(model.table), set[str]()
    for cycle, up in run.cycles:
        at = round(cycle * cycle_s, 3)
        for name in (
            name for name in meanings if (name in up) != (name in told) and (name in up or name not in pulses)
        ):
            lines.append((at, f"{'' if name in up else 'no longer: '}{meanings[name]} ({name})"))
        inputs = up.intersection(model.inputs)
        changes = {key: sorted(names) for key, names in (("up", inputs - given), ("down", given - inputs)) if names}
        steps += [f"  - {as_yaml({'at': at, **changes})}\n"] if changes else []
        told, given = up, inputs
    expected = as_yaml({"at": round(run.cycles[-1][0] * cycle_s, 3), "relay": run.culprit, "state": "down"})
    return Counterexample(
        run.case.words, lines, f"# {run.case.words}\nformat: 1\ninputs:\n{''.join(steps)}expect:\n  - {expected}\n"
    )


def deeds_about(run: RealRun, model: Model) -> set[Deed]:
    """What might be done to the devices that the run touches, to the same end."""
    table, at_rest = model.table, up_at_rest(model.table)
    stirred = {name for _, up in run.cycles for name in up.symmetric_difference(at_rest)}
    deeds = {key for key, request in model.logic.requests.items() if request.pulse in stirred}
    asked = [table.routes[target] for verb, target in deeds if verb.endswith("set")]
    sections = {name for name in table.station.sections if n.tr(name) in stirred}
    sections |= {each for route in asked for each in (table.layout.berth(route.signal.name), *route.sections)}
    levers = {lever for lever in table.station.levers for way in OPPOSITE if n.detected(lever, way) in stirred}
    levers |= {lever for route in asked for lever in table.control[route].needs}
    return {
        *deeds,
        *(("cancel", route.id) for route in asked),
        *((verb, section) for verb in ("occupy", "clear") for section in sections),
        *((verb, lever) for verb in ("fail points", "throw normal", "throw reverse") for lever in levers),
        *(("fail detector", name) for name in table.station.equipment.detectors),
        *(("wait", str(cycles)) for cycles in (*model.clock.ticks, *(each.cycles for each in model.clock.timers))),
    }


def with_devices(path: Path, model: Model, engine: Engine) -> Counterexample | None:
    """The path on emulated devices, if the judge too sees a breach in it."""
    tester, station = Tester(model.table, engine), model.table.station
    for deeds in filter(None, path.deeds):
        verb, target = deeds[-1]
        if verb == "wait":
            tester.wait(int(target) * station.presets.cycle_s)
        elif verb in ("occupy", "clear"):
            (tester.occupy if verb == "occupy" else tester.clear)(target)
        elif verb.startswith(("fail", "repair")):
            tester.fail(verb.split()[1], target, verb.startswith("fail"))
        else:
            tester.command(Command.of_request(verb, target))
        for lever in station.levers:
            tester.until("points", lever, ("normal", "reverse", "unknown"), 2 * station.presets.points_throw_s)
        tester.wait(max(tester.clear_s, station.presets.worst_reaction_s))
        for name in station.crossings:
            tester.until("crossing", name, ("open", "closed", "fault"), station.presets.crossing_close_s + 1)
    seen = [each for each in tester.breaches if each.id == path.case.output[1]]
    return told_by(tester, path.case.words, seen[-1].t) if seen else None
