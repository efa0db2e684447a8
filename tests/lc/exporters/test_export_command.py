import json
import re

import pytest
from exporter_support import SHIPPED, compiled, logic_of, plain_states, program_of, relays_up, run, text
from support import ASAHI, kubun, table_of

from lc.exporters.exercise import Exercise
from lc.exporters.program import OUTPUT
from lc.exporters.vectors import Vectors
from lc.logic import names as n
from lc.logic.device_relays import output_relays
from lc.logic.files import logic_json
from lc.site.proof_record import record_proof


def vectors(seed, cycles):
    program = program_of(ASAHI)
    states = Exercise(table_of(ASAHI), logic_of(ASAHI), program.machine, seed).run(cycles)
    return text(Vectors(program, states).lines(seed))


@pytest.fixture(scope="module")
def asahi(tmp_path_factory):
    return compiled(program_of(ASAHI), tmp_path_factory.mktemp("asahi"), "-DKUBUN_MAIN")


@pytest.mark.parametrize("target", ["c", "st", "plcopen"])
def test_the_header_says_which_logic_it_is_and_what_is_left_out(target):
    table, logic, program = table_of(ASAHI), logic_of(ASAHI), program_of(ASAHI)
    recorded = json.loads(record_proof(ASAHI, table, logic, {"rule": "proved"}, []).read_text())["logic"]
    done = kubun("export", ASAHI, "--to", target)
    header = re.split(r"\*/|\*\)|</Comment>", done.stdout)[0]
    assert (done.returncode, done.stderr) == (0, "")
    assert all(each in header for each in (recorded, "100 ms", "How to call", "telegrams", "voting", "safe I/O"))
    identifiers = {each.name: each.identifier for each in program.variables}
    outputs, pulses = header.partition("Outputs to devices:")[2].split("One-cycle pulses:")
    assert set(re.findall(r"\w+", outputs)) == {identifiers[name] for name in output_relays(table.station, logic)}
    assert set(re.findall(r"\w+", pulses)) == {identifiers[each.pulse] for each in logic.requests.values()}
    assert '"21T.TPR": 21T counts as clear' in done.stdout


def test_edited_logic_is_exported_to_a_file_under_another_hash(tmp_path):
    data = json.loads(logic_json(logic_of(ASAHI)))
    data["equations"].append({"name": "21ｲT", "expr": ["delay", ["and"], 7000]})
    (tmp_path / "edited.json").write_text(json.dumps(data))
    done = kubun("export", ASAHI, "--to", "c", "--logic", "edited.json", "-o", "out.c", cwd=tmp_path)
    source = (tmp_path / "out.c").read_text(encoding="utf-8")
    assert (done.returncode, done.stdout) == (0, "")
    assert '"21ｲT"' in source and ", 70000, true);" in source and program_of(ASAHI).logic_hash not in source


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--to", "c", "-o", "s.yaml"), "a file that the export reads"),
        ((), "no format"),
        (("--to", "c", "--vectors"), "both"),
        (("--to", "c", "--seed", 0), "are for --vectors"),
        (("--vectors", "--cycles", 0), "--cycles"),
        (("--to", "c", "-o", "no/such.c"), "cannot write"),
        (("--to", "c", "--logic", "s.yaml", "-o", "out.c"), "not valid JSON"),
    ],
    ids=range(7),
)
@pytest.mark.one_in(4)
def test_bad_usage_is_exit_2_and_writes_nothing(arguments, cause, tmp_path):
    (tmp_path / "s.yaml").write_bytes(ASAHI.read_bytes())
    done = kubun("export", "s.yaml", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "") and cause in done.stderr
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [ASAHI.read_bytes()]


def test_the_vectors_are_the_plain_evaluators_and_follow_from_the_seed(asahi):
    done, program = kubun("export", ASAHI, "--vectors", "--seed", 7, "--cycles", 2000), program_of(ASAHI)
    assert done.stdout == vectors(7, 2000) and done.stderr.startswith("In 2000 cycles, ")
    assert done.stdout.partition("\nrun")[2] != vectors(8, 2000).partition("\nrun")[2]
    names, cycles = {"input": [], "relay": []}, []
    for word, *rest in (line.split(" ", 3) for line in done.stdout.splitlines()):
        if word in names:
            names[word].append(json.loads(" ".join(rest[1:])))
        elif word == "run":
            pairs = (zip(*each, strict=True) for each in zip(names.values(), rest[1:], strict=True))
            cycles += [[[name for name, bit in each if bit == "1"] for each in pairs]] * int(rest[0])
    states = plain_states(program, (set(inputs) for inputs, _ in cycles))
    assert [relays_up(program, state) for state in states] == [relays for _, relays in cycles]
    for ending in ("\n", "\r\n"):
        assert run(asahi, done.stdout.replace("\n", ending).encode(), "--vectors").stdout == b"2000 cycles agree\n"


def test_the_vectors_find_a_timer_that_is_one_cycle_short(tmp_path):
    def shorter(source):
        return source.replace("], 20, up[in_21T_TR]", "], 19, up[in_21T_TR]")

    built = compiled(program_of(ASAHI), tmp_path, "-DKUBUN_MAIN", change=shorter)
    done = run(built, vectors(1, 100).encode(), "--vectors")
    assert done.returncode == 1 and done.stdout.endswith(b"cycle 20: 21T.TPR should be down\n")


@pytest.mark.long
@pytest.mark.parametrize(("relay", "contact"), [("6L_5L", "22_NDR"), ("2R_east", "ET_TPR"), ("1R_2R", "1T_TPR")])
def test_the_vectors_find_a_signal_that_ignores_its_points_or_its_track(relay, contact, tmp_path):
    def without(source):
        start = source.index(f"up[rel_{relay}_ZR] =")
        return source[:start] + source[start:].replace(f"up[rel_{contact}]", "true", 1)

    built = compiled(program_of(ASAHI), tmp_path, "-DKUBUN_MAIN", change=without)
    done = run(built, vectors(1, 50_000).encode(), "--vectors")
    assert done.returncode == 1 and done.stdout.endswith(b".ZR should be down\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("vectors 1", "vectors 2", "format 1"),
        ("\nlogic ", "\nlogic 0", "other logic"),
        ("\nend 50\n", "\n", "cut short"),
        ("\nend 50\n", "\nrun 1 01", "damaged"),
        ("\nrun ", "\nrun 99999999999999999999", "damaged"),
        ("\nrun ", "\nran ", "damaged"),
        ("\nlogic ", "\nseed ", "out of place"),
        ("\nend 50", "\nend 51", "missing"),
    ],
)
def test_wrong_vectors_never_pass(asahi, old, new, cause):
    done = run(asahi, vectors(1, 50).replace(old, new).encode(), "--vectors")
    assert (done.returncode, done.stdout) == (2, b"") and cause in done.stderr.decode()


@pytest.mark.parametrize(
    "station", [pytest.param(each, id=each.stem, marks=[pytest.mark.long] * (each != ASAHI)) for each in SHIPPED]
)
def test_the_inputs_clear_signals_and_run_timers_out(station):
    table, program, seen = table_of(station), program_of(station), 0
    machine = program.machine
    for values in Exercise(table, logic_of(station), machine, 1).run(10_000 if station == ASAHI else 50_000):
        seen |= int.from_bytes(values)
    up = seen.to_bytes(machine.size)

    def share(names):
        return sum(up[machine.slots[name]] for name in names) / len(names)

    assert share([n.proceed(name) for name in table.station.signals]) > 0.9
    assert share([each.relay.name for each in program.steps if each.relay.kind == OUTPUT and each.expr]) > 0.75
    assert share([each.name for each in program.relays]) > 0.75
    ran_out = [cycles for slot, cycles in machine.timer_cycles.items() if up[slot]]
    assert len(ran_out) > len(program.timers) / 5 and max(ran_out) >= 900
