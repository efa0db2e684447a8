"""Works drawings, from station files and from DXF files that have been edited as in CAD."""

import json
import random

import ezdxf
import pytest
from circuit_support import circuits_of, faults_of, random_net, same
from ezdxf.math import Matrix44, Vec3
from support import ASAHI, kubun, line

from lc import InputError
from lc.circuit.algebra.errors import NotProvedError
from lc.circuit.algebra.expression import parse_expression
from lc.circuit.algebra.minimise import minimise
from lc.circuit.algebra.net import COIL, NEW, REMOVED, SERIES, Net, group, renamed, size, swapped
from lc.circuit.readback.dxf_reader import read_dxf
from lc.circuit.readback.tracing import traced_shapes
from lc.circuit.relays.relay import Relay
from lc.circuit.sheets.drawings import drawing_of
from lc.circuit.sheets.dxf import dxf_of
from lc.circuit.sheets.output import write_drawing
from lc.circuit.sheets.pages import Drawing, Entry, with_coil
from lc.circuit.sheets.shapes import Symbol
from lc.circuit.works.changes import changed, through_works, with_jumpers, without
from lc.circuit.works.works import Works

SMALL = line(["w a 900 AT", "a b 400 BT", "b e 900 CT"], "{1R: {kind: home, at: a, into: BT}}")
LONGER = line(["w a 900 AT", "a m 200 BT", "m b 200 MT", "b e 900 CT"], "{1R: {kind: home, at: a, into: BT}}")


def change(old, new):
    new = parse_expression(new)
    items = changed(with_jumpers(through_works(parse_expression(old), [minimise(new), new])))
    return sorted(("+" if item.works == NEW else "-") + (item.name or "jumper") for item in items)


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("A and B", "A and C and B", "+C -jumper"),
        ("A and B and C", "A and C", "+jumper -B"),
        ("A and B", "A and C", "+C -B"),
        ("A or B", "A or B or C", "+C"),
        ("A and B and C", "A and (B and C or D)", "+D"),
        ("A and B or A and C", "A and (B or C)", ""),
        # The fewest contacts would be A and (B or C or D), at the price of more changes.
        ("A and B or A and C", "A and (B or C and D)", "+D -jumper"),
        ("(RA or P) and (RB or Q) and (RC or S)", "(RA or P or Q) and (RC or S)", "+Q +jumper -Q -RB"),
        ("true", "A", "+A -jumper"),
        ("A", "false", "-A"),
    ],
)
def test_the_fewest_changes(old, new, changes):
    assert change(old, new) == changes.split()


@pytest.mark.long
def test_random_works_are_both_circuits_as_drawn_and_cost_no_more_than_the_edits_made():
    rng, edits, changes = random.Random(5), 0, 0
    for _ in range(60):
        old, before = random_net(rng, 8, rng.randint(1, 12)), edits

        def edited(contact):
            nonlocal edits
            if rng.random() > 0.2:
                return contact
            edits += 1
            return group(rng.choice((SERIES, "parallel")), (contact, random_net(rng, 9, 1)))

        new = swapped(old, edited) if rng.random() < 0.8 else random_net(rng, 8, 6)
        both = through_works(old, [minimise(new), new])
        changes += sum(not each.is_group for each in changed(both)) * (
            edits > before and size(new) == size(old) + edits - before
        )
        assert without(both, NEW) == old
        (sheet,) = Drawing("", "", "", [Entry("X", group(SERIES, (with_jumpers(both), Net(COIL, "X"))), "")], []).sheets
        assert list(faults_of(sheet)) == []
        assert same(traced_shapes(sheet.shapes, NEW).relays["X"].net, old)
        assert same((after := traced_shapes(sheet.shapes, REMOVED)).relays["X"].net, new)
        assert not after.wiring.near_misses(after.wiring.loose_ends()) and not after.wiring.loops()
    assert 0 < changes <= edits


def test_a_new_section_changes_what_it_touches_and_a_spoilt_drawing_is_not_proved():
    works = Works(circuits_of(SMALL).relays, circuits_of(LONGER))
    assert "MTPR" in works.changes and "1R(e)R" not in works.changes
    assert works.changes["1R-e.IDLE"] == {("contacts", NEW): 1, ("jumpers", REMOVED): 1}
    drawing = works.drawing(False, 8)
    assert [fault for sheet in drawing.sheets for fault in faults_of(sheet)] == []
    shapes = next(s.shapes for s in drawing.sheets if any(each.works == REMOVED for each in s.shapes))
    shapes[:] = [shape._replace(works="") if shape.works == REMOVED else shape for shape in shapes]
    with pytest.raises(NotProvedError):
        works.prove(drawing)


def test_a_changed_time_is_a_changed_coil():
    works = Works(circuits_of(SMALL).relays, circuits_of(SMALL + "presets: {approach_release: 100}"))
    assert works.changes["1RMSlR"] == {("coils", NEW): 1, ("coils", REMOVED): 1}
    timers = [s for sheet in works.drawing(True, 8).sheets for s in sheet.shapes if isinstance(s, Symbol) and s.works]
    assert {("90 s", REMOVED), ("100 s", NEW)} <= {(s.note, s.works) for s in timers if s.name == "1RMSlR"}


def test_a_mapping_makes_renaming_and_swapping_no_change(tmp_path):
    text = ASAHI.read_text()
    for old, new in (
        ("2R", "@"),
        ("3R", "2R"),
        ("@", "3R"),
        ("21T", "五T"),
        ("21", "51"),
        ("east", "Tokyo"),
        ("K1", "K-9"),
    ):
        text = text.replace(old, new)
    (path := tmp_path / "names.yaml").write_text(
        "format: 1\nnames: {2R: 3R, 3R: 2R, 21T: 五T, 21: 51, east: Tokyo, K1: K-9}"
    )
    works = Works(circuits_of(ASAHI).relays, circuits_of(text), path)
    assert works.changes == {} and works.renamed["51WLR"] == "21WLR" and works.renamed["3RHR"] == "2RHR"
    path.write_text("format: 1\nnames:\n  2R: 3Q\n  R: 1R\n")
    with pytest.raises(InputError, match=r"(?s)names.yaml:3: unknown device.*names.yaml:4: nothing in the old"):
        Works(circuits_of(ASAHI).relays, circuits_of(text), path)


@pytest.fixture
def cad(tmp_path):
    """Draws circuits, lets a test edit the DXF, and reads it back."""

    def edit(text, work=lambda space: None, name="X", **saving):
        relay, path = Relay(name, parse_expression(text)), tmp_path / "edited.dxf"
        path.write_bytes(dxf_of(Drawing("S", "", "", [Entry(name, with_coil(relay), "")], [])))
        document = ezdxf.readfile(path)
        work(document.modelspace())
        document.saveas(path, **saving)
        return read_dxf(path)

    return edit


def symbol(space, name):
    return next(each for each in space.query("INSERT") if each.get_attrib_text("NAME") == name)


def tips(space, name):
    return [symbol(space, name).matrix44().transform((x, 0, 0)) for x in (-3, 3)]


def test_edits_in_cad_count(cad):
    def net(work):
        return cad("A and (B or not C) and D", work).relays["X"].net

    def add_a_contact(space):
        left, right = tips(space, "D")
        space.add_blockref("KUBUN_BACK", left + Vec3(3, 20), {"rotation": 180}).add_auto_attribs({"NAME": "E"})
        space.add_lwpolyline([(left.x - 1, left.y), (left.x - 1, left.y + 20), (left.x, left.y + 20)])
        space.add_line(right + Vec3(0, 20), right)

    def scale_and_turn(space):
        for entity in space:
            entity.transform(Matrix44.scale(1 / 25.4) @ Matrix44.z_rotate(0.5))

    assert net(scale_and_turn) == net(lambda space: None) == parse_expression("A and (B or not C) and D")
    assert net(add_a_contact) == parse_expression("A and (B or not C) and (not E or D)")
    assert net(lambda space: space.add_line(*tips(space, "A"))) == parse_expression("(B or not C) and D")
    assert net(lambda space: symbol(space, "B").destroy()) == parse_expression("A and not C and D")
    assert net(lambda space: symbol(space, "A").get_attrib("NAME").dxf.set("text", "Z")).parts[0].name == "Z"


def test_wires_that_cross_do_not_join_and_a_loose_contact_is_reported(cad):
    def cross(space):
        space.add_line(tips(space, "A")[0] + (-1, 9), tips(space, "A")[0] + (-1, -30))

    assert cad("A or B", cross).relays["X"].net == parse_expression("A or B")
    traced = cad("A or B", lambda space: symbol(space, "B").translate(0, -3, 0))
    assert traced.relays["X"].net == parse_expression("A") and "contact of B" in traced.remarks[0]
    assert "ends on nothing" in traced.remarks[1]


def hide(space):
    space.doc.layers.add("OFF").off()
    space.add_line(*tips(space, "A"), {"layer": "OFF"})


def foreign(space):
    space.doc.blocks.rename_block("KUBUN_BACK", "KUBUN_BACK_1")
    symbol(space, "B").dxf.name = "KUBUN_BACK_1"


@pytest.mark.parametrize(
    ("work", "cause"),
    [
        (lambda space: space.add_line(*(tip + Vec3(0, 0.5) for tip in tips(space, "A"))), "ends just off another"),
        (lambda space: space.add_line(*tips(space, "A"), {"layer": "KUBUN-FRAME"}), "joins two wires"),
        (lambda space: space.add_circle(tips(space, "A")[0], 0.4), "CIRCLE at .* neither a wire"),
        (lambda space: space.add_spline([(5, 5), (5, 5), (5, 5)]), "SPLINE .* has no shape"),
        (lambda space: symbol(space, "B").explode(), "has been exploded"),
        (hide, "is hidden"),
        (foreign, "KUBUN_BACK_1 at .* not one of our symbols"),
    ],
)
def test_what_could_be_read_in_two_ways_is_refused(cad, work, cause):
    with pytest.raises(InputError, match=cause):
        cad("A and not B", work)


def test_a_station_turned_round_or_without_its_first_sharer_keeps_its_relays():
    new = circuits_of(ASAHI)
    called = new.former_names({}, mirrored=True)
    old = {
        called[name]: r._replace(name=called[name], net=renamed(r.net, called.get)) for name, r in new.relays.items()
    }
    assert old != new.relays and Works(old, new).changes == {}
    called = {name: {"2RASR": "0RASR", "2RMSlR": "0RMSlR"}.get(name, name) for name in called}
    old = {
        called[name]: r._replace(name=called[name], net=renamed(r.net, called.get)) for name, r in new.relays.items()
    }
    assert "0RASR" in old and Works(old, new).changes == {}


@pytest.mark.long
def test_only_our_own_unedited_sheets_are_replaced_and_a_part_is_no_old_drawing(tmp_path):
    drawing = Works(circuits_of(SMALL).relays, circuits_of(LONGER)).drawing(True, 8)
    dxf, sheet, *_ = write_drawing(drawing, tmp_path, "works", [], force=False)
    (stale := tmp_path / "works-098.svg").write_bytes(sheet.read_bytes())
    (theirs := tmp_path / "works-099.svg").write_text("<svg/>")
    write_drawing(drawing, tmp_path, "works", [], force=False)
    assert theirs.exists() and not stale.exists()
    sheet.write_text(sheet.read_text() + "<!-- checked -->")
    with pytest.raises(InputError, match="has been edited"):
        write_drawing(drawing, tmp_path, "works", [], force=False)
    with pytest.raises(InputError, match="only the circuits that changed"):
        read_dxf(dxf)


def test_names_from_a_drawing_can_be_minimised():
    net = minimise(parse_expression("1R(2R)R and(not(1R(2R)R) or 21TRSR(21N 22R))"))
    assert {part.name for part in net.parts} == {"1R(2R)R", "21TRSR(21N 22R)"}


def test_a_bridge_is_read_as_the_function_that_it_is(cad):
    def bridge(space):
        upper, lower = (tips(space, name)[1] + (1, 0) for name in "AC")
        middle = upper.lerp(lower)
        space.add_blockref("KUBUN_FRONT", middle, {"rotation": 90}).add_auto_attribs({"NAME": "E"})
        space.add_line(upper, middle + Vec3(0, 3))
        space.add_line(lower, middle + Vec3(0, -3))

    traced = cad("A and B or C and D", bridge)
    assert same(traced.relays["X"].net, parse_expression("A and B or C and D or A and E and D or C and E and B"))


@pytest.mark.parametrize("name", ["２１ｲ転てつR", "a%%db^Jc\\U+0041%%%"])
@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_names_come_back_as_they_went(cad, name, fmt):
    assert list(cad("A", name=name, fmt=fmt).relays) == [name]


def test_a_drawing_that_cannot_be_trusted_is_refused(cad, tmp_path):
    with pytest.raises(InputError, match="has no name"):
        cad("A", lambda space: symbol(space, "A").delete_all_attribs())
    with pytest.raises(InputError, match="no coil in our symbols"):
        cad("A", lambda space: symbol(space, "X").explode())
    with pytest.raises(InputError, match="B24 is wired straight to C24"):
        cad("true", lambda space: space.add_line(*tips(space, "X")))
    (cut := tmp_path / "cut.dxf").write_bytes((tmp_path / "edited.dxf").read_bytes()[:20_000])
    with pytest.raises(InputError, match="cut short"):
        read_dxf(cut)


@pytest.mark.long
def test_from_an_edited_dxf_to_works_and_on_to_the_next(tmp_path):
    drawing, built = drawing_of(circuits_of(SMALL)), tmp_path / "built.dxf"
    for _ in range(2):
        write_drawing(drawing, built, "circuits", [], force=False)
    assert ezdxf.readfile(built).audit().errors == []
    assert Works(read_dxf(built).relays, circuits_of(SMALL)).changes == {}
    document = ezdxf.readfile(built)
    document.modelspace().add_line(*tips(document.modelspace(), "AT.TWR"))
    document.save()
    with pytest.raises(InputError, match="has been edited"):
        write_drawing(drawing, built, "circuits", [], force=False)
    (tmp_path / "new.yaml").write_text(SMALL)
    result = json.loads(kubun("circuit", "works", built, "new.yaml", "--json", cwd=tmp_path).stdout)
    assert (result["changes"], list(result["circuits"])) == (1, ["AT.ENTER"])
    layers = {each.dxf.name: each.dxf.color for each in ezdxf.readfile(tmp_path / "works/works.dxf").layers}
    assert (layers["KUBUN-NEW"], layers["KUBUN-REMOVED"]) == (1, 2)
    assert Works(read_dxf(tmp_path / "works/works.dxf").relays, circuits_of(SMALL)).changes == {}
