import json
import random

import pytest
from support import ASAHI, JUNCTION, SAKURADAI, table_of

from lc import InputError
from lc.channel.engine import Engine
from lc.logic.device_relays import output_relays
from lc.logic.evaluate import Machine
from lc.logic.files import load_logic, logic_json
from lc.logic.form import Delay, Equation, Logic, Not, Or, contacts
from lc.logic.generate import generate_logic
from protocol.devices import OCCUPANCY_SEEN


def run(equations, presses):
    machine = Machine(Logic(tuple(Equation(*each) for each in equations), ("in",), {}, {}, {}), 100)
    state, seen = machine.empty(), []
    for press in presses:
        state = machine.step(state, [(0, int(press))])
        seen.append(str(state.values[machine.slots["out"]]))
    return "".join(seen)


def test_a_name_read_before_its_equation_has_last_cycles_value():
    assert run([("out", "late"), ("late", "in")], "0100") == "0010"
    assert run([("out", Or(("in", "out")))], "0100") == "0111"
    assert run([("out", Not("out"))], "0000") == "1010"


def test_a_timer_runs_its_whole_time_and_starts_again_after_a_break():
    assert run([("out", Delay("in", 0.25))], "1110111110") == "0000000110"


@pytest.mark.parametrize("station", [ASAHI, JUNCTION], ids=lambda path: path.stem)
def test_the_fast_evaluator_always_agrees_with_the_plain_one(station):
    logic = generate_logic(table_of(station))
    machine, rng = Machine(logic, 1000), random.Random(1)
    usual = [
        (machine.slots[name], int(name.endswith(("TR", "VR", "TWR", "NKR", "NPR", "XOR")))) for name in logic.inputs
    ]
    fast = plain = machine.empty()
    ever_up = set()
    for _ in range(1500):
        inputs = [(slot, value ^ (rng.random() < 0.01)) for slot, value in usual]
        fast, plain = machine.step(fast, inputs), machine.step_plainly(plain, inputs)
        assert (fast.values, fast.timing) == (plain.values, plain.timing)
        ever_up |= {name for name, slot in machine.slots.items() if fast.values[slot]}
    assert any(name.endswith(".HR") for name in ever_up)


def test_empty_memory_permits_nothing_whatever_the_field_and_operator_do():
    table = table_of(SAKURADAI)
    logic = generate_logic(table)
    engine, rng = Engine(table.station, logic), random.Random(2)
    machine, devices = engine.machine, [device for wiring in engine.wirings for device in wiring.devices]
    state = machine.empty()
    for _ in range(300):
        inputs = [(machine.slots[name], int(rng.random() < 0.9)) for name in logic.inputs if "COMMISSION" not in name]
        state = machine.step(state, inputs)
        for device, command in zip(devices, engine.terminals.commands(state.values), strict=True):
            assert command == 0 or (device.kind, command) == ("section", OCCUPANCY_SEEN)


def test_the_logic_grows_linearly_when_many_routes_share_a_section():
    def size(roads):
        tracks = ["{from: w, to: a, length: 500, section: W}", "{from: a, to: P0.toe, length: 9, section: T}"]
        for n in range(roads):
            after = f"P{n + 1}.toe" if n + 1 < roads else "e"
            tracks += [f"{{from: P{n}.normal, to: {after}, length: 9, section: T}}"]
            tracks += [f"{{from: P{n}.reverse, to: y{n}, length: 9, section: T}}"]
        points, ends = (", ".join(form.format(n) for n in range(roads)) for form in ("P{}: {{}}", "y{}: buffer"))
        table = table_of(
            f"{{format: 1, station: S, line_speed: 60, tracks: [{', '.join(tracks)}], points: {{{points}}}, "
            f"ends: {{w: line, e: line, {ends}}}, signals: {{S: {{kind: home, at: a, into: T}}}}}}"
        )
        return sum(len(list(contacts(expr))) for _, expr in generate_logic(table).equations)

    # Twice the roads is four times the table here, since each route names every lever up to its own.
    assert size(40) < 4.3 * size(20)


def loaded(tmp_path, edit):
    table = table_of(ASAHI)
    logic = generate_logic(table)
    data = json.loads(logic_json(logic))
    edit(data["equations"])
    (tmp_path / "logic.json").write_text(json.dumps(data, indent=1))
    return logic, load_logic(tmp_path / "logic.json", logic, output_relays(table.station, logic))


def test_equations_come_back_from_their_file_unchanged(tmp_path):
    generated, read = loaded(tmp_path, lambda equations: None)
    assert read.equations == generated.equations


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda rows: rows[5].update(expr="21T.TRR"), "Did you mean '21T.TR'"),
        (lambda rows: rows[5].update(expr=["xor", "a"]), "not an expression"),
        (lambda rows: rows[5].update(expr=["delay", True, -1]), "not an expression"),
        (lambda rows: rows.append(rows[0]), "duplicate"),
        (lambda rows: rows.pop(), "the output '1R-long.ATSR' has no equation"),
    ],
)
def test_a_bad_logic_file_is_refused_with_its_cause(tmp_path, edit, words):
    with pytest.raises(InputError, match=words):
        loaded(tmp_path, edit)
