"""A run that breaks a rule, told in terms of the logic's inputs; and what emulated devices could do to the same end."""

from lc.files.writing import as_yaml
from lc.logic import names as n
from lc.logic.healthy_field import up_at_rest
from lc.proof.model import Model
from lc.proof.real_time import RealRun
from lc.proof.search_limits import Deed
from lc.proof.story import Counterexample
from lc.station.model import OPPOSITE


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
    state = "down" if run.values[model.wires[run.culprit]] else "up"
    expected = as_yaml({"at": round(run.cycles[-1][0] * cycle_s, 3), "relay": run.culprit, "state": state})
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
    sections |= {each for section in sections for each in table.layout.beside[section]}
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
