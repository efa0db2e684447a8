"""Harmful logic is refuted for its own reason, and the judge sees the harm in the replay."""

from dataclasses import replace

import pytest
from case_support import CASES, RELEASED, cases
from logic_support import edited, retimed, with_edits
from proof_support import KAWABE, KOTOBUKI, NOHARA, first_refuted, replayed, verdicts
from support import ASAHI, ROOT, line, table_of

from lc.cli.common import logic_of
from lc.logic.form import And, Delay, Equation, Not, Or
from lc.logic.generate import generate_logic


def rewired(station, exprs):
    true = generate_logic(table_of(station))
    assert exprs.keys() <= true.meanings.keys()
    return replace(true, equations=tuple(Equation(name, exprs.get(name, expr)) for name, expr in true.equations))


NO_OBSTACLE = Or(("K1.EMR", And(("K1.EVR", Not("K1.XKR")))))
# The edit, the rule, its words, and the judge's.
TODAY = {
    "G-before-R": (
        lambda s: edited(s, And(("1R-2R.ZR", "2R.HR", "2R.HKR")), "1R-2R.ZR", "1R.DR"),
        ("aspect", "1R shows G", "shows G though the end of its route is at R"),
    ),
    "closure-ignored": (
        lambda s: edited(s, "Loop.LOR", True, "1R-3R.GR"),
        ("people", "into closure Loop", "people: train A is signalled into closure Loop"),
    ),
    "crossing-forgets": (
        lambda s: edited(s, "K1@ET[east>g].XSR", True, "K1.XNR"),
        ("open-road", "ET is missing a train", "open road: "),
    ),
    "crossing-release-timer": (
        lambda s: retimed(s, "K1.XETR", 0.1),
        ("open-road", "is missing a train", "open road: "),
    ),
    "crossing-wait": (
        lambda s: retimed(s, "6L-5L.ZR", 0.1),
        ("open-road", "6L lets a train reach crossing K1 before", "open road: train A reached crossing K1 only"),
    ),
    "facing-overlap": (
        lambda s: edited(s, "1R-3R#0.OFR", True, ("22.WLR", "22.RGR")),
        ("derailment", "points 22 move where a train on 1R-3R may overrun", "derailment: train A may overrun"),
    ),
    "found-flank": (
        lambda s: with_edits(s, ("6L-5L.IDLE", True, ("22.WLR", "22.RFR", "22.RGR")), ("22.NDR", True, "6L-5L.ZR")),
        ("locked", "points 22 are driven while 6L is clear", "points 22"),
    ),
    "obstacle-ignored": (
        lambda s: edited(s, NO_OBSTACLE, True, "6L-5L.ZR"),
        ("protection", "obstacle detector of crossing K1", "though detector K1 has tripped"),
    ),
}


@pytest.mark.long
@pytest.mark.parametrize("case", cases("unsafe-logic"))
def test_each_unsafe_case_is_refuted_as_it_was_stored(case):
    station = CASES / "unsafe-logic" / case / "station.yaml"
    logic = logic_of(table_of(station), station.with_name("logic.json"))
    assert replayed(station, first_refuted(station, logic).story, logic)


@pytest.mark.long
@pytest.mark.parametrize("case", cases("unsafe-logic"))
def test_its_edit_of_the_present_logic_is_refuted_for_its_own_reason(case):
    station, (edit, (rule, words, harm)) = CASES / "unsafe-logic" / case / "station.yaml", TODAY[case]
    story = first_refuted(station, edit(station), rule).story
    assert words in story.wrong
    assert any(each.kind == "breach" and harm in each.state for each in replayed(station, story, edit(station)))
    assert not replayed(station, story, generate_logic(table_of(station)))


@pytest.mark.long
def test_the_released_logic_moves_points_under_a_train_that_one_track_circuit_misses():
    station = CASES / "behaviour/points-move-under-train/station.yaml"
    logic = logic_of(table_of(station), RELEASED / "logic/points-move-under-train.json")
    story = first_refuted(station, logic, "derailment").story
    told = [words for _, words in story.lines]
    assert "misses the train" in " ".join(told) and told[-1].endswith("move under train A")
    assert [each for each in replayed(station, story, logic) if each.state.startswith("derailment: points")]
    assert not replayed(station, story, generate_logic(table_of(station)))


STOPS_SHORT, FOULING, CLOSURES, AHEAD = (
    ROOT / f"tests/stations/{name}.yaml" for name in ("stops-short", "fouling", "three-closures", "overlap-route")
)
SWING, ONTO_A_ROAD, CALLED_ON = (
    ROOT / f"tests/stations/{name}.yaml" for name in ("swing-against", "swing-onto-road", "called-on-closure")
)
SWING_UNDER_BLOCKS = SWING.read_text().replace(", shunt: no", "")
FIRST_SECTION = line(
    ["w a 3000 W", "a 1.toe 30 1T", "1.normal b 60 1T", "1.reverse s 60 1T", "b e 900 E"],
    "{H: {kind: home, at: a, into: 1T}, S: {kind: starter, at: b, into: E}}",
    "points: {1: {}}",
    "{w: entry, s: buffer, e: exit}",
)
STOPS_AT_ONCE = line(
    ["w a 3000 W", "a m 50 0T", "m 1.toe 30 1T", "1.normal b 60 1T", "1.reverse s 60 1T", "b c 900 2T", "c e 900 E"],
    "{H: {kind: home, at: a, into: 0T}, S: {kind: starter, at: c, into: E}}",
    "points: {1: {}}\npresets: {arrival_release: 20, routes: {H-S: {stops_in: 0T}}}",
    "{w: entry, s: buffer, e: exit}",
)
CHECKED = STOPS_AT_ONCE.replace("arrival_release: 20, routes: {H-S: {stops_in: 0T}}", "detection: check-in")
SLOW_POINTS = (ROOT / "tests/stations/slow-points.yaml").read_text().replace("throw: 15", "throw: 30")
FROM_THE_SIDE = ROOT / "tests/stations/joins-from-the-side.yaml"
RUN_UP, RUN_UP_CLOSED = (ROOT / f"tests/stations/run-up-{name}.yaml" for name in ("road", "closure"))
FAR_IN, SHUNT_OUT = (ROOT / f"tests/stations/{name}.yaml" for name in ("fouling-far-in", "shunt-to-a-line-end"))
BOTH_LEGS = ROOT / "tests/stations/fouling-on-both-legs.yaml"
LONG_WAY = (ROOT / "tests/stations/facing-overlap.yaml").read_text().replace("length: 600", "length: 1500")
MISSED = ROOT / "tests/stations/missed-near-road.yaml"
ROAD_FIRST = line(
    ["w a 900 W,name:t", "a b 600 A", "b e 600 E"],
    "{H: {kind: home, at: b, into: E}}",
    "crossings: {X: {over: [{track: t, at: 850}]}}",
    "{w: entry, e: exit}",
).replace(",name:", ", name: ")
MISSED_ON_APPROACH = SLOW_POINTS.replace("  2R: {kind: starter, at: c, into: 12T}\n", "")
ENDS_SHORT = line(
    ["w a 900 W", "a b 600 A", "b c 300 P", "c e 300 Q"],
    "{H: {kind: home, at: b, into: P}, S: {kind: starter, at: c, into: P}, T: {kind: starter, at: a, into: W}}",
    "presets: {overlap: 0}",
    "{w: line, e: buffer}",
)
HEAD_ON = CASES / "behaviour/overlap-head-on/station.yaml"
STALE_RELEASE = {"K1.XERR": Or(("K1.XRELEASE", "K1.XERR")), "K1.XETR": Delay("K1.XERR", 120)}
STARTS_INSIDE = (Not(And((Not("Loop.LOR"), Not("2T.TPR")))), True, "3R-east.GR"), ("Loop.LOR", True, "3R-east.ZR")


@pytest.mark.parametrize(
    ("station", "logic", "rule", "words"),
    [
        (ASAHI, lambda s: edited(s, "1R-2R.INR", True, "RSR"), "derailment", "move under a train"),
        (ASAHI, lambda s: retimed(s, "1R-2R@21T.RSR", 50), "derailment", "move under a train"),
        (ASAHI, lambda s: retimed(s, "21.NDR", 0.5), "derailment", "may not be home"),
        (ASAHI, lambda s: retimed(s, "22.NDR", 0.5), "run-through", "may not be home"),
        (
            HEAD_ON,
            lambda s: edited(s, lambda e: str(e).endswith((".OSR", ".USR")), lambda e: True, ".GR"),
            "collision",
            "over",
        ),
        (ASAHI, lambda s: rewired(s, STALE_RELEASE), "open-road", "is missing a train"),
        (KOTOBUKI, lambda s: with_edits(s, *STARTS_INSIDE), "people", "start"),
        (KOTOBUKI, lambda s: retimed(s, "Loop.TURNEDCLOSED", 25), "people", "may be moving in 2T"),
        (STOPS_SHORT, lambda s: rewired(s, {"1R-2R@1T.WOR": False}), "derailment", "move under a train"),
        (STOPS_AT_ONCE, lambda s: retimed(s, "H-S@0T.TER", 65), "ahead", "are driven"),
        (FIRST_SECTION, lambda s: retimed(s, "H-S@1T.RSR", 30), "derailment", "in front of a train"),
        (SWING, lambda s: edited(s, "UT[v>u].REST", True, "1R-2R.SWR"), "collision", "is running toward"),
        (SWING_UNDER_BLOCKS, lambda s: edited(s, Not("2R-north.IDLE"), True, "#1.OGR"), "collision", ""),
        (CLOSURES, lambda s: retimed(s, "Plat.TURNEDCLOSED", 120), "people", "may be moving"),
        (CLOSURES, lambda s: retimed(s, ".TAILIN", 5), "people", "whose tail may be in closure"),
        (ONTO_A_ROAD, lambda s: edited(s, "1R-2R#1.OFR", False, "2R-north.GR"), "open-road", "swings onto crossing"),
        (CLOSURES, lambda s: edited(s, "Plat.TURNEDCLOSED", "Plat.TURNCLOSED", "Plat.LOR"), "people", "not granted"),
        (CALLED_ON, lambda s: edited(s, "Line.LOR", True, "3R-east.ZR"), "people", "3R lets a train start"),
        (ONTO_A_ROAD, lambda s: retimed(s, ".SWXR", 5), "open-road", "swings onto crossing"),
        (CHECKED, lambda s: edited(s, "2T>E.COR", Or(("2T>E.COR", "1T.OCC")), "2T.CHR"), "check-in", "not run on"),
        (SLOW_POINTS, lambda s: retimed(s, ".SWPR", 5), "derailment", "swing too late"),
        (
            SLOW_POINTS,
            lambda s: edited(s, lambda e: e in ("V1T.TPR", "V1T.OCC"), lambda e: e == "V1T.TPR", (".SWR", ".SWPR")),
            "derailment",
            "swing too late",
        ),
        (MISSED, lambda s: edited(s, "V1T.SEQUENCE", False, ("X.XNR", "X.XR")), "open-road", "has since been given"),
        (ROAD_FIRST, lambda s: rewired(s, {"X@W[w>a].XSR": True}), "open-road", "is on the road"),
        (SLOW_POINTS, lambda s: edited(s, "1R-2R.QR", True, ".SWR"), "derailment", "swing too late"),
        (MISSED_ON_APPROACH, lambda s: rewired(s, {"1R.AVR": True}), "approach", "a missed train may be unable"),
        (ENDS_SHORT, lambda s: rewired(s, {"W[w>a].NIPR": True}), "collision", "lets a train go against a train in W"),
        (FROM_THE_SIDE, lambda s: edited(s, "S[side>d].NIPR", True), "collision", "against a train in S"),
        (RUN_UP, lambda s: rewired(s, {"K@2L.NSTR": True}), "open-road", "signal 2L starts a train"),
        (RUN_UP, lambda s: rewired(s, {"2L.DUR": False}), "open-road", "K is open while a train in"),
        (RUN_UP, lambda s: retimed(s, "2L.DUR", 5), "open-road", "may be drawing up to 2L"),
        (RUN_UP_CLOSED, lambda s: retimed(s, "2L-west.DRAWS", 5), "people", "drawing up through it to 2L"),
        (
            RUN_UP_CLOSED,
            lambda s: edited(
                s, lambda e: str(e).endswith((".NVR", "1R-3R.IDLE")), lambda e: "1R-3R@0T.RSR", "C.TURNEDCLOSED"
            ),
            "people",
            "in front of a train on 1R-3R",
        ),
        (FAR_IN, lambda s: edited(s, "11T.TPR", True, "44L-43L.ZR"), "collision", "foul of a train in 11T"),
        (BOTH_LEGS, lambda s: edited(s, "1T.TPR", True, "44L-43L.ZR"), "collision", "foul of a train in 1T"),
        (LONG_WAY, lambda s: retimed(s, "H-S.STR", 93), "derailment", "may overrun"),
        (
            SHUNT_OUT,
            lambda s: edited(s, Not("W[a>w].USR"), "L-w.QR", "W[w>a].REST"),
            "collision",
            "against a train in W",
        ),
        (
            FOULING,
            lambda s: edited(s, lambda e: str(e).endswith((".KSR", ".USR")), lambda e: Not("1R-2R.R"), "44L-43L.GR"),
            "collision",
            "foul of a train on 1R-2R",
        ),
        (CLOSURES, lambda s: edited(s, "B1-1R.QR", True, "Line.TURNEDCLOSED"), "people", "in front of a train"),
        (CLOSURES, lambda s: edited(s, "2R-east.IDLE", Not("2R-east.R"), "Plat.TURNEDCLOSED"), "people", "running out"),
        (AHEAD, lambda s: edited(s, "2R-east.TSSLR", True, "1R-2R.ZR"), "collision", "its overlap"),
        (AHEAD, lambda s: edited(s, "ET.TPR", True, "1R-2R.ZR"), "protection", "ET is occupied"),
        (AHEAD, lambda s: edited(s, "WT.OCC", True, "C1-2R.ZR"), "protection", "no train has come up"),
        (AHEAD, lambda s: edited(s, "1T.OCC", True, "C1-2R.ZR"), "protection", "no train to join"),
        (AHEAD, lambda s: retimed(s, "WT[west>a].REST", 30), "collision", "against a train in WT"),
        (NOHARA, lambda s: edited(s, "KN.IN-VACANT", True, "bridge.TAR"), "people", "the neighbour reports"),
        (KAWABE, lambda s: edited(s, "KN.LXR", True), "link", "before the roads beyond it are shut"),
        (KAWABE, lambda s: rewired(s, {"KN.OUT-IDLE": True}), "link", "no train is sent"),
        (KAWABE, lambda s: rewired(s, {"KN.OUT-APPROACH": True}), "link", "no train is coming"),
        (KAWABE, lambda s: retimed(s, "KN.OUTBOUND", 1), "link", ""),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.one_in(20)
def test_each_hazard_can_be_refuted(station, logic, rule, words):
    logic = logic(station)
    story = first_refuted(station, logic, rule).story
    assert words in story.wrong and replayed(station, story, logic)


@pytest.mark.long
def test_a_miss_that_is_longer_than_is_assumed_refutes_nothing():
    """With a shorter time, the same wait is enough."""
    station = ASAHI.read_text() + "presets: {detection_loss: 45, approach_release: 45}"
    assert {each.result for each in verdicts(station, retimed(station, "1R-2R@21T.RSR", 50))} == {"proved"}
