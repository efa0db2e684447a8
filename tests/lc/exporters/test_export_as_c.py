import ctypes
import json
import random
import re
import subprocess

import pytest
from exporter_support import (
    AWKWARD,
    SHIPPED,
    awkward_program,
    compiled,
    exercised_inputs,
    made_up,
    plain_states,
    program_of,
    random_inputs,
    random_program,
    relays_up,
    run,
    text,
    tool,
)
from support import ASAHI, long

from lc.benchmark.line import line_text
from lc.exporters.c import c_lines, cycle_symbol
from lc.exporters.names import as_fields
from lc.logic.evaluate import State
from lc.logic.form import And, Delay, Not, Or

STATIONS = [pytest.param(each, id=each.stem, marks=[pytest.mark.long] * (each != ASAHI)) for each in SHIPPED]
TARGETS = {"avr": ["-mmcu=atmega2560"], "arm-none-eabi": ["-mcpu=cortex-m0", "-mthumb"]}


def first_difference(program, built, inputs):
    """The cycle in which the program and the plain evaluator first differ."""
    inputs, names = list(inputs), [each.name for each in program.variables]
    fields = dict(zip(names, as_fields(names), strict=True))
    done = run(built, text("\t".join(up) for up in inputs).encode())
    assert (done.returncode, done.stderr) == (0, b"")
    answers = zip(done.stdout.decode().split("\n")[:-1], plain_states(program, inputs), strict=True)
    for cycle, (line, state) in enumerate(answers):
        if line != "\t".join(map(fields.get, relays_up(program, state))):
            return cycle
    return None


@pytest.fixture(scope="module")
def asahi(tmp_path_factory):
    return compiled(program_of(ASAHI), tmp_path_factory.mktemp("asahi"), "-DKUBUN_MAIN")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    program = made_up([("x", "a"), ("y", And(("b", "21ｲT"))), ("held", Or(("a", "held")))], ("a", "b", "21ｲT"))
    return compiled(program, tmp_path_factory.mktemp("small"), "-DKUBUN_MAIN")


def test_asahi_at_work_is_the_same_in_c(asahi):
    assert first_difference(program_of(ASAHI), asahi, exercised_inputs(ASAHI, 4000)) is None


@pytest.mark.long
@pytest.mark.parametrize("station", SHIPPED, ids=lambda path: path.stem)
def test_every_station_at_work_is_the_same_in_optimised_c(station, tmp_path):
    program = program_of(station)
    built = compiled(program, tmp_path, "-DKUBUN_MAIN", "-O2")
    assert first_difference(program, built, exercised_inputs(station, 10_000)) is None


@pytest.mark.parametrize("station", STATIONS)
def test_every_relay_and_timer_is_the_same_from_any_state(station, tmp_path):
    """Running a station leaves many timers idle, so here each starts about to run out."""
    program, rng = program_of(station), random.Random(1)
    machine, library = program.machine, ctypes.CDLL(compiled(program, tmp_path, "-shared", "-fPIC"))
    slots, timers = [machine.slots[each.name] for each in program.variables], machine.timer_cycles

    class Kubun(ctypes.Structure):
        _fields_ = (("up", ctypes.c_ubyte * len(slots)), ("counted", ctypes.c_ushort * len(timers)))

    ours, ran_out = Kubun.in_dll(library, "kubun"), set()
    for _ in range(1000):
        share = rng.choice((0.1, 0.5, 0.8, 0.95))
        values = bytearray(rng.random() < share for _ in range(machine.size))
        counted = {slot: max(0, cycles - rng.randrange(3)) for slot, cycles in timers.items()}
        for slot, count in counted.items():
            values[slot] &= count == timers[slot]
        ours.up[:], ours.counted[:] = [values[slot] for slot in slots], list(counted.values())
        timing = {slot: count - 1 for slot, count in counted.items() if count and not values[slot]}
        state = machine.step_plainly(State(bytes(values), timing), ())
        library[cycle_symbol(program)]()
        assert ours.up[:] == [state.values[slot] for slot in slots]
        assert ours.counted[:] == [timers[s] if state.values[s] else state.timing.get(s, -1) + 1 for s in timers]
        ran_out |= {slot for slot in timers if state.values[slot]}
    assert len(ran_out) > 0.7 * len(timers)
    library.kubun_reset()
    assert not any(bytes(ours))


@pytest.mark.parametrize("compiler", ["cc", long("clang")])
@pytest.mark.parametrize("seed", [0, *map(long, range(1, 12))])
def test_random_equations_are_the_same_in_c(seed, compiler, tmp_path):
    program = random_program(seed, 300)
    built = compiled(program, tmp_path, "-DKUBUN_MAIN", f"-O{seed % 3}", compiler=compiler)
    assert first_difference(program, built, random_inputs(program, seed, 400)) is None


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("*counted >= cycles", "*counted + 1 >= cycles"), ("        *counted = 0;\n", ""), ("= !up[", "= up[")],
)
def test_a_planted_fault_is_found(right, wrong, tmp_path):
    program = random_program(0)
    built = compiled(program, tmp_path, "-DKUBUN_MAIN", change=lambda source: source.replace(right, wrong, 1))
    assert first_difference(program, built, random_inputs(program, 0, 400)) is not None


@pytest.mark.parametrize("cycles", [65_535, 65_536])
def test_a_timer_at_the_edge_of_16_bits_runs_out_on_time_and_stays_up(cycles, tmp_path):
    built = compiled(made_up([("x", Delay("a", cycles / 10))]), tmp_path, "-DKUBUN_MAIN")
    assert run(built, b"a\n" * (cycles + 3) + b"\na\n").stdout == b"\n" * cycles + b"x\n" * 3 + b"\n\n"


def deep_and_wide():
    deep = "a"
    for level in range(50):
        deep = (And((deep, "b")), Not(deep), Not(deep), Or(("c", deep)), Delay(deep, 0))[level % 5]
    wide = Or(tuple(And(("a", Not(f"r{number}"))) for number in range(1100)))
    return made_up([("deep", deep), ("wide", wide), *((f"r{number}", "b") for number in range(1100))])


@pytest.mark.parametrize("make", [awkward_program, deep_and_wide, lambda: made_up([])], ids=["names", "big", "empty"])
def test_odd_logic_is_the_same_and_within_the_limits_of_c99(make, tmp_path):
    program = make()
    inputs = [*[{"a"}] * (len(AWKWARD) + 2), *random_inputs(program, 1, 60)]
    assert first_difference(program, compiled(program, tmp_path, "-DKUBUN_MAIN"), inputs) is None
    source = text(c_lines(program))
    assert max(map(len, source.encode().splitlines())) < 4095 and "??" not in source
    assert max(each.count(" = ") for each in re.findall(r"enum \{\n(.*?)\n\};", source, flags=re.DOTALL)) <= 1023
    assert max(len(each.identifier) for each in program.variables) <= 63


def test_a_name_is_printed_as_it_is_unless_it_would_break_the_line():
    fields = as_fields(AWKWARD)
    changed = {name: field for name, field in zip(AWKWARD, fields, strict=True) if name != field}
    assert len(set(fields)) == len(AWKWARD)
    assert set(changed) == {"a\tb", "a\nb", "a\rb", "a\0b", "\ud800", ""}
    assert json.loads(changed["a\nb"]) == "a\nb"


@pytest.mark.parametrize(
    ("given", "answer"),
    [
        ("", ""),
        ("\n\na\n\n", "\n\nx\theld\nheld\n"),
        ("b\t21ｲT\r\n\r\na\r", "y\n\nx\theld\n"),
        ("\n21ｲT\tb", "\ny\n"),
        ("\ufeff\ta\t\ta\t\n", "x\theld\n"),
        ("b\t" * 500_000 + "21ｲT\n", "y\n"),
    ],
    ids=["nothing", "empty lines", "CRLF", "no final newline", "BOM and spare tabs", "long line"],
)
def test_the_program_reads_lines_as_people_write_them(small, given, answer):
    done = run(small, given.encode())
    assert (done.returncode, done.stdout.decode()) == (0, answer)


@pytest.mark.parametrize("name", ["A", "a b", "held", "21", "a\0", "a\rb", "a" * 100_000], ids=range(7))
def test_an_unknown_input_stops_the_program_and_is_named(small, name):
    done = run(small, f"a\nb\t{name}\na\n".encode())
    assert (done.returncode, done.stdout) == (2, b"x\theld\n")
    assert done.stderr.startswith(f"line 2: unknown input '{name[0]}".encode())


def test_the_program_answers_each_line_before_the_next_comes(small):
    with subprocess.Popen([small], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"a\n")
        assert process.stdout.readline() == b"x\theld\n"


def test_it_can_be_compiled_apart_and_called_as_its_header_says(tmp_path):
    (tmp_path / "user.c").write_text(
        '#define KUBUN_DECLARATIONS_ONLY\n#include "logic.c"\n'
        "int main(void) { kubun_reset(); kubun.up[in_a] = 4; kubun_cycle();\n"
        "return kubun.up[rel_x] + 2 * kubun.up[rel_y]; }\n"
    )
    built = compiled(made_up([("x", "b"), ("y", And(("a", Not("x"))))]), tmp_path, tmp_path / "user.c")
    assert run(built, b"").returncode == 2
    (old := tmp_path / "old").mkdir()
    stale = compiled(made_up([("w", "b"), ("x", "b"), ("y", "a")]), old, "-c")
    linked = subprocess.run([tool("cc"), "user.c", stale], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert linked.returncode and "kubun_cycle_" in linked.stderr


@pytest.mark.parametrize("level", ["-Os", long("-O0"), long("-O3")])
@pytest.mark.parametrize("target", TARGETS)
def test_it_builds_for_a_microcontroller_and_needs_no_library(target, level, tmp_path):
    edited = made_up([("x", Delay(Delay("a", 1_000_000), 0))])
    for program in (edited, random_program(0), *[program_of(ASAHI)] * (level == "-O3")):
        built = compiled(program, tmp_path, "-c", level, *TARGETS[target], compiler=f"{target}-gcc")
        undefined = subprocess.check_output([tool(f"{target}-nm"), "--undefined-only", built]).split()[1::2]
        assert set(undefined) <= {b"__do_clear_bss"}  # avr-gcc's start-up code, for any global


@pytest.mark.long
def test_a_thousand_routes(tmp_path):
    station = line_text(63)
    program = program_of(station)
    built = compiled(program, tmp_path, "-DKUBUN_MAIN")
    assert first_difference(program, built, exercised_inputs(station, 150)) is None
