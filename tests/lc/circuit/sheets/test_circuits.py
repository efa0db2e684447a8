"""A station's relay circuits: that they are its logic, and that the sheets can be read."""

import json
import random
from xml.etree import ElementTree

import pytest
from circuit_support import circuits_of, faults_of, random_net
from support import ASAHI, EXAMPLES, JUNCTION, kubun, long, table_of

from lc.circuit.algebra.abc_count import abc_literals
from lc.circuit.algebra.net import BACK, COIL, FRONT, as_expr, leaves, names, size
from lc.circuit.readback.tracing import traced_shapes
from lc.circuit.relays import sharing
from lc.circuit.relays.relay import Relay, relays_of
from lc.circuit.relays.relay_list import relay_list
from lc.circuit.sheets import shapes as s
from lc.circuit.sheets.drawings import drawing_of
from lc.circuit.sheets.edit_check import sealed
from lc.circuit.sheets.pages import Drawing, Entry, with_coil
from lc.circuit.sheets.svg import svg_of
from lc.logic.evaluate import Machine, Relays
from lc.logic.form import Delay, Equation, Logic
from lc.logic.generate import generate_logic

STATIONS = [ASAHI, *(long(path) for path in (*EXAMPLES, JUNCTION) if path != ASAHI)]


def test_relays_have_their_customary_names():
    relays = circuits_of(ASAHI).relays
    customary = "1R(2R)R 1RASR 1RMSlR 1R(3R)TSSlR 21TRSR(21N) 21TLSR(21R) 1TRSR 1TLSR 21WLR 1RHR 21TPR"
    assert set(customary.split()) <= set(relays)
    assert names(relays["1TRSR"].net) == ["1R-2R@1T.RSR"]
    assert relays["1RMSlR"].seconds == 90 and "1R(2R)R" in names(relays["1R(2R)R"].net)


def test_levers_to_one_place_share_an_approach_lock_up_to_three():
    assert "2RASR" in names(circuits_of(ASAHI).relays["3R-east@22T.RSR"].net)
    assert "3RASR" not in circuits_of(ASAHI).relays
    groups = [[r.id for r in each] for each in sharing.allowed(table_of(ASAHI.with_name("midorino.yaml")))]
    assert ["2R-east", "3R-east", "4R-east"] in groups and not any("5R-east" in each for each in groups)


def test_routes_that_can_time_out_together_are_not_proved_to_share(monkeypatch):
    table = table_of(ASAHI)
    monkeypatch.setattr(sharing, "allowed", lambda _: [[table.routes["2R-east"], table.routes["5L-west"]]])
    found = sharing.Sharing(table, list(relays_of(generate_logic(table))))
    assert found.shared == [] and len(found.unproved) == 1


@pytest.mark.parametrize("path", STATIONS, ids=lambda path: path.stem)
def test_the_circuits_run_cycle_for_cycle_like_the_equations(path):
    circuits = circuits_of(path)
    logic = generate_logic(circuits.table)
    assert circuits.sharing.unproved == []
    wired = [
        Equation(r.name, Delay(as_expr(r.net), r.seconds) if r.seconds else as_expr(r.net))
        for r in circuits.relays.values()
    ]
    # A cycle of 15 s lets every timer run out often.
    ours, theirs = Machine(Logic(tuple(wired), tuple(circuits.inputs), {}, {}, {}), 15_000), Machine(logic, 15_000)
    states = Relays.of(ours.empty()), Relays.of(theirs.empty())
    both = [
        (ours.slots[label], theirs.slots[name])
        for name, label in circuits.labels.items()
        if label in ours.slots and name in theirs.slots
    ]
    locks = {ours.slots[name] for name in circuits.relays if name.endswith(("ASR", "MSlR"))}
    # A line of block signals has no approach locks to show that the run reached anything.
    locks = locks or {ours.slots[name] for name in circuits.relays if name.endswith("HR")}
    rng, picked = random.Random(3), set()
    pulses = {request.pulse: 0.003 if verb == "release" else 0.04 for (verb, _), request in logic.requests.items()}
    for _ in range(2500):
        inputs = [
            (slot, int(rng.random() < pulses.get(name, 0.5 if name.endswith("KR") else 0.97)))
            for slot, name in enumerate(logic.inputs)
        ]
        picked |= locks.intersection(ours.advance(states[0], inputs))
        theirs.advance(states[1], inputs)
        assert [states[0].values[slot] for slot, _ in both] == [states[1].values[slot] for _, slot in both]
    assert len(picked) > 3


def test_the_check_that_points_are_not_detected_both_ways_is_itself_kept():
    contacts = {(leaf.kind, leaf.name) for leaf in leaves(circuits_of(ASAHI).relays["21.NDR"].net)}
    assert {(FRONT, "21NKR"), (BACK, "21RKR")} <= contacts


@pytest.mark.parametrize("path", STATIONS, ids=lambda path: path.stem)
def test_no_more_contacts_than_abc(path):
    circuits = circuits_of(path)
    if (theirs := abc_literals(circuits.originals.values())) is None:
        pytest.skip("this needs berkeley-abc")
    assert sum(size(relay.net) for relay in circuits.relays.values()) <= theirs


def test_the_relay_list_counts_contacts_and_repeaters():
    circuits = circuits_of(ASAHI)
    rows = {row.relay.name: row for row in relay_list(circuits.relays, circuits.inputs.values())}
    assert sum(row.front + row.back for row in rows.values()) == sum(size(r.net) for r in circuits.relays.values())
    assert rows["21NKR"][1:] == (True, 1, 2, 0, ["21.NDR", "21.RDR", "21.UNDETECTED"])
    for row in rows.values():
        assert row.repeaters == 0 or row.front + row.back > 8 + 7 * (row.repeaters - 1)
        assert row.front + row.back <= 8 + 7 * row.repeaters
    assert rows["station.READY"].repeaters > 1


def assert_legible(drawing, relays):
    assert [fault for sheet in drawing.sheets for fault in faults_of(sheet)][:3] == []
    traced = [traced_shapes(sheet.shapes) for sheet in drawing.sheets]
    assert {name: r[:3] for each in traced for name, r in each.relays.items()} == {r.name: r[:3] for r in relays}
    assert not any(each.remarks for each in traced)


@pytest.mark.parametrize("path", STATIONS, ids=lambda path: path.stem)
def test_nothing_crosses_or_overlaps_and_the_wires_are_the_circuits(path):
    assert_legible(drawing_of(circuits_of(path)), circuits_of(path).relays.values())


def test_so_too_for_long_deep_and_tall_circuits():
    rng = random.Random(4)
    relays = [
        Relay("転てつ器" * rng.randint(1, 9) + str(k), random_net(rng, 99, rng.choice((1, 9, 70, 200))))
        for k in range(14)
    ]
    drawing = Drawing("駅" * 100, "Test", "", [Entry(r.name, with_coil(r), "x" * 300) for r in relays], [])
    assert_legible(drawing, relays)
    assert max(sheet.height for sheet in drawing.sheets) > 297


def test_the_geometry_check_can_fail():
    sheet = drawing_of(circuits_of(ASAHI)).sheets[0]
    sheet.shapes.append(s.Wire(30, 9, 30, 200))
    assert {type(shape) for pair in faults_of(sheet) for shape in pair} == {s.Wire, s.Symbol, s.Text}


def test_every_contact_points_to_its_coil():
    drawing, coils = drawing_of(circuits_of(ASAHI)), {}
    for number, sheet in enumerate(drawing.sheets, 1):
        for shape in sheet.shapes:
            if isinstance(shape, s.Text):
                caption = shape.text.split()[0]
            elif isinstance(shape, s.Symbol) and shape.kind in (COIL, s.TIMER):
                coils[shape.name] = caption
                assert caption.startswith(f"{number}.")
        assert f"Sheet {number} of {len(drawing.sheets)}" in [getattr(shape, "text", "") for shape in sheet.frame]
    contacts = [each for sheet in drawing.sheets for each in sheet.shapes if getattr(each, "kind", "") in (FRONT, BACK)]
    assert len(contacts) > 1000 and all(each.note == coils.get(each.name, "input") for each in contacts)


def test_names_stay_text_and_never_run_together():
    text = (
        ASAHI.read_text()
        .replace("  2R:", "  <出発>&:")
        .replace("section: 2T", "section: '1'")
        .replace("Asahi", "</svg>")
    )
    circuits = circuits_of(text)
    assert {"1.TPR", "1T.TPR"} <= set(circuits.relays) and len(set(circuits.labels.values())) == len(circuits.labels)
    drawing = drawing_of(circuits)
    assert "<出発>&HR" in ElementTree.fromstring(svg_of(drawing.sheets, drawing.title)).itertext()


@pytest.mark.long
def test_the_commands(tmp_path):
    (tmp_path / "circuits").mkdir()
    (tmp_path / "circuits/circuits-099.svg").write_bytes(sealed(b"left from a longer drawing", ".svg"))
    assert kubun("circuit", "draw", ASAHI, "-o", tmp_path / "one.svg").returncode == 0
    assert ElementTree.parse(tmp_path / "one.svg").getroot().tag.endswith("svg")
    run = kubun("circuit", "draw", ASAHI, cwd=tmp_path)
    files = sorted(path.name for path in (tmp_path / "circuits").iterdir())
    assert f"{len(files) - 1} sheets" in run.stdout and files[-1] == "circuits.dxf" and "circuits-099.svg" not in files
    listed = json.loads(kubun("circuit", "relays", ASAHI, "--json").stdout)
    assert sum(row["front"] + row["back"] for row in listed["relays"]) == listed["after"] < listed["before"]
