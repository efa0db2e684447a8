"""Each edit lets a train come to harm in a scenario that is clean without it. So the prover must refute it too."""

from dataclasses import replace

import pytest
from logic_support import edited, retimed, with_edits
from proof_support import NOHARA, first_refuted
from support import ROOT, play

from lc.logic.form import And, Delay, Equation, Not, Or

CALLED_ON = "1 set: H-S; 2 train: T, from: w, length: 60; 200 train: U, from: w, length: 60; 400 set: C-S"
OVERRUNS = "2 train: T, from: w, overrun: 60"
DOWN_APPROACH = ("4T", "5T", "6T", "7T", "K1@4T", "K1@5T", "K1@6T", "K1@7T")
RAN_THROUGH = And(("H-S.IDLE", "P.LEAVE", "P>1T.SQR"))
BY_THE_LOOP = ("crossing X@1T[b>d].OPR", "crossing X@1T[b>d].OCR")
FOLLOWS_ON_SIGHT = """1 set: H-S; 2 train: T, from: w, length: 60; 200 train: U, from: w, length: 800
400 set: L-S; 401 miss: A, after: 92, for: 45"""
ROUTED_OVER_X = Not("B[b>c].USR")
ALL_CLEAR = And(("1R-2R@AT.RSR", "1T.LEAVE", "11T.TPR", "1R-2R@1T.WOR"))
TURNS_BACK = "1 train: T, from: west, length: 40, plan: [1R-3R, {reverse: 5}]; 400 set: 2L-west"


def without(station, owners, relay):
    """The front contacts of these sections are bridged."""
    return edited(
        station,
        lambda e: isinstance(e, str) and e.startswith(owners) and not e.endswith((".USR", "SEQUENCE")),
        lambda e: True,
        relay,
    )


def without_its_wait(station):
    """The signal does not wait for the barriers if all before it was clear when the road began to close."""
    is_open = And(("X.XR", "X.XNR"))
    logic = edited(station, is_open, Or((is_open, And(("X.NOTRAIN", Not("X.XR"))))), "S-e.ZR")
    return replace(logic, equations=(*logic.equations, Equation("X.NOTRAIN", And(("X.XR", "A.TPR", "P.TPR")))))


# By station, and perhaps a label: the edit, the scenario and its length, the rule, and the judge's words.
EDITS = {
    NOHARA: (
        lambda s: without(s, DOWN_APPROACH, "K1.XNR"),
        ("1 turn: KN, to: inbound; 20 train: T, from: west", 200),
        ("open-road", "open road"),
    ),
    "single-line-approach": (
        lambda s: edited(s, "A.TPR", Or(("A.TPR", Delay(Not("A.TPR"), 5))), "H.AR"),
        ("1 set: H-e; 2 train: T, from: w; 154.5 cancel: H-e; 155.5 throw: 1, to: reverse", 200),
        ("approach", "points 1"),
    ),
    "single-line-check-in": (
        lambda s: edited(s, Not("W[a>w].USR"), True, "A>W.COR"),
        ("1 train: A, from: w, length: 60, speed: 25; 200 train: B, from: w, length: 60; 275 miss: A, for: 8", 420),
        ("check-in", "collision"),
    ),
    "shunt-to-a-line-end": (
        lambda s: edited(s, Not("W[a>w].USR"), True, "W[w>a].REST"),
        ("5 train: X1, from: w, plan: [H-e, {reverse: 5}, M-L]; 300 train: X2, from: w; 305 set: L-w", 400),
        ("collision", "sends a shunt move against train X2"),
    ),
    "road-in-overlap": (
        lambda s: edited(s, Not("H-S.OSR"), False, "crossing X@A[a>a2].OPR"),
        (f"1 set: H-S; {OVERRUNS}", 200),
        ("open-road", "open road"),
    ),
    "called-on-road": (
        lambda s: edited(
            s,
            And((Not("C-S.TSSLR"), "station.READY", "C-S@A.RSR", Or(("P.OCC", "P>B.GONE")))),
            And((Not("C-S.TSSLR"), "P.OCC")),
            "C-S@P.RSR",
        ),
        (f"{CALLED_ON}; 425 set: S-e", 700),
        ("open-road", "open road"),
    ),
    "facing-overlap": (
        lambda s: edited(s, RAN_THROUGH, And(("P.LEAVE", Not("H-S.TSSLR"))), "H-S.OSR"),
        (f"1 set: H-S; {OVERRUNS}; 70 occupy: P; 71 clear: P; 118 throw: 1, to: reverse", 200),
        ("derailment", "derailment"),
    ),
    "block-overlap": (
        lambda s: retimed(s, "B-H.OSR", 5),
        (f"{OVERRUNS}; 80 throw: 1, to: reverse; 92 throw: 1, to: reverse", 200),
        ("derailment", "derailment"),
    ),
    "shunt-against-block": (
        lambda s: edited(s, "A[a>b].REST", True, "L-M.ZR"),
        (
            """1 set: H-e; 2 train: T, from: w, length: 60, plan: [H-e, {reverse: 5}]
            300 train: U, from: w, length: 60, speed: 30; 455 set: L-M""",
            700,
        ),
        ("collision", "against train U"),
    ),
    "overlap-against-block": (
        lambda s: edited(s, "U[u>c].REST", True, "H-S.ZR"),
        (
            "1 train: U, from: w; 30 train: T, from: n, length: 30;"
            + ";".join(f"{t} set: H-S" for t in range(100, 135)),
            300,
        ),
        ("collision", "collision"),
    ),
    "called-on-into-closure": (
        lambda s: edited(s, "C-S@P.RSR", True, "K.TURNEDCLOSED"),
        (f"{CALLED_ON}; 450 turn: K, to: closed", 700),
        ("people", "people"),
    ),
    "run-up-closure": (
        lambda s: edited(s, "C.LOR", True, ("2L-west.GR", "2L-west.ZR")),
        (
            """1 train: T, from: west, length: 60, plan: [1R-3R, {reverse: 5}]
            300 turn: C, to: closed; 310 set: 2L-west""",
            330,
        ),
        ("people", "signalled to draw up through closure C"),
    ),
    "two-draw-up": (
        lambda s: edited(s, Or(("2L-west.TSSLR", Not(And(("1T.TPR", "2T.TPR", "3T.TPR"))))), "2L-west.TSSLR", "DRAWS"),
        (
            """1 train: B, from: west, length: 60, plan: [1R-3R, {reverse: 520}]
            200 train: A, from: west, length: 60, plan: [1C-3R, {reverse: 5}]
            600 set: 2L-west; 725 turn: C, to: closed""",
            800,
        ),
        ("people", "train B runs in closure C"),
    ),
    "run-up-to-points": (
        lambda s: without(s, ("1T", "2T", "3T"), "2L.AR"),
        (f"{TURNS_BACK}; 456.6 cancel: 2L-west; 456.9 throw: 1, to: reverse", 520),
        ("approach", "derailment"),
    ),
    "run-up-road-beyond": (
        lambda s: without(s, ("1T", "2T", "3T", "K@1T", "K@2T", "K@3T"), "K.XNR"),
        (TURNS_BACK, 520),
        ("open-road", "open road"),
    ),
    "run-up-work-zone": (
        lambda s: without(s, ("1T", "2T", "3T"), "Z.TAR"),
        (TURNS_BACK, 520),
        ("people", "work zone Z"),
    ),
    "run-up-from-outside": (
        lambda s: without(s, ("K@8L.NSTR",), "8L-west.ZR"),
        ("1 train: A, from: west, length: 40, plan: [{reverse: 100}]; 260 set: 8L-west", 400),
        ("open-road", "open road"),
    ),
    "run-up-to-block": (
        lambda s: edited(s, lambda e: e in ("C@2L-west.DRAWS", Not("2L-west.IDLE")), lambda e: False, "C.TURNEDCLOSED"),
        ("1 train: A, from: west, length: 40, plan: [1R-3R, {reverse: 100}]; 225 turn: C, to: closed", 400),
        ("people", "closure C"),
    ),
    "run-up-two-roads": (
        lambda s: edited(s, "2L.DUR", False, ("J.XNR", "J.XR", ".OPR", ".OCR", ".XSR")),
        (TURNS_BACK, 520),
        ("open-road", "open road"),
    ),
    "run-up-road": (
        lambda s: edited(s, "K.XOR", True, "2L-west.ZR"),
        (
            """1 train: T, from: west, length: 40, plan: [1R-3R, {reverse: 100}]
            90 fail: {crossing: K}; 92 set: 2L-west""",
            230,
        ),
        ("open-road", "was signalled to it after it had failed"),
    ),
    "closure-in-two-parts": (
        lambda s: edited(s, "H-S.IDLE", "H-S@B.RSR", "K.TURNEDCLOSED"),
        ("1 set: H-S; 2 train: T, from: w; 105 turn: K, to: closed", 200),
        ("people", "people"),
    ),
    "side-road": (
        lambda s: edited(s, "1.RDR", True, ".XSR"),
        (
            """1 set: H-side; 2 train: A, from: w, length: 20; 300 set: H-S
            301 train: B, from: w, length: 20; 302 miss: 1T, after: 6, for: 30""",
            500,
        ),
        ("open-road", "open road"),
    ),
    "ends-on-a-diamond": (
        lambda s: edited(s, lambda e: isinstance(e, Delay), lambda e: Delay(e.term, 5), ("H-S@P.RSR", ".REST")),
        ("1 set: H-S; 2 train: T, from: w, length: 60; 3 train: U, from: n, length: 20; 80 set: L-s", 300),
        ("collision", "collision"),
    ),
    "points-before-road": (
        lambda s: edited(s, Not("1.RDR"), And((Not("1.RDR"), "1.NKR")), ("X.XNR", ".XSR", "X.XR")),
        ("1 set: H-e; 2 train: T, from: w, length: 20; 97 fail: {points: 1}", 250),
        ("open-road", "open road"),
    ),
    "side-road, slow to clear": (
        lambda s: retimed(s, "B.TPR", 10),
        (
            """1 set: H-S; 2 train: T, from: w, length: 20; 3 miss: 1T, after: 9, for: 30
            104 occupy: B; 105 clear: B; 114 throw: 1, to: reverse""",
            250,
        ),
        ("derailment", "derailment"),
    ),
    "road-in-overlap, missed": (
        lambda s: with_edits(
            s,
            ("A.OCC", And(("A.OCC", ROUTED_OVER_X)), "X@A[a>a2].XSR"),
            ("A.SEQUENCE", And(("A.SEQUENCE", ROUTED_OVER_X)), ("X.XNR", "X.XR")),
        ),
        (f"1 set: H-S; {OVERRUNS}, length: 20; 3 miss: A, after: 4, for: 30", 200),
        ("open-road", "open road"),
    ),
    "road-beyond-signal": (
        lambda s: edited(s, "X@W[w>a].XSR", Or(("X@W[w>a].XSR", And((Not("H.HR"), "H-e.TSSLR", "W.TPR")))), "X.XNR"),
        ("1 set: H-e; 2 train: T, from: w, length: 20; 3 miss: W, after: 42, for: 13; 51 cancel: H-e", 200),
        ("open-road", "open road"),
    ),
    "stops-short": (
        lambda s: edited(s, "1R-2R@1T.TER", Or(("1R-2R@1T.TER", ALL_CLEAR)), ".RSR"),
        (
            """1 set: 1R-2R; 1 set: 2R-east; 2 train: T, from: west, length: 400, speed: 30
            3 miss: 11T, after: 10, for: 50; 234 throw: 11, to: reverse""",
            300,
        ),
        ("derailment", "derailment"),
    ),
    "bound-for-a-fouling-section": (
        lambda s: edited(
            s, lambda e: e in ("ST[t>s].USR", "44L-43L.IDLE"), lambda e: Not("44L-43L.R"), ("1R-2R.GR", ".KSR")
        ),
        (
            """1 set: 44L-43L; 2 train: U, from: sid, length: 40, speed: 25
            60 train: T, from: west, length: 200; 95 set: 1R-2R""",
            260,
        ),
        ("collision", "collision"),
    ),
    "loop-before-road": (
        lambda s: edited(s, lambda e: e in BY_THE_LOOP, lambda e: False, ("X@A[a>b].OPR", "X@A[a>b].OCR")),
        ("1 set: H-e/2; 10 train: T, from: w", 200),
        ("open-road", "open road"),
    ),
    "missed-before-starter": (
        without_its_wait,
        ("1 set: H-S; 2 train: T, from: w, length: 20; 3 miss: A, after: 40, for: 30; 112 set: S-e", 220),
        ("open-road", "open road"),
    ),
    "far-road-in-overlap": (
        lambda s: edited(s, "H-S@A.RSR", True, ".REST"),
        (f"1 set: H-S; {OVERRUNS}; 66 occupy: P", 260),
        ("open-road", "open road"),
    ),
    "long-road-section": (
        lambda s: retimed(s, ".XSR", 0.1),
        ("1 set: H-e; 2 train: T, from: w, length: 60; 4 miss: B, after: 30, for: 40; 65 train: U, from: w", 220),
        ("open-road", "open road"),
    ),
    "missed-before-starter, with a follower": (
        lambda s: edited(s, "A.LEAVE", And(("A.LEAVE", Not("W.OCC"))), "A.SEQUENCE"),
        (
            """1 set: H-S; 2 train: T, from: w, length: 20; 3 miss: A, after: 40, for: 30
            65 train: U, from: w; 112 set: S-e""",
            220,
        ),
        ("open-road", "open road"),
    ),
    "turns-back-over-a-road": (
        lambda s: edited(s, Not("C.OCC"), True, ".XSR"),
        ("1 train: T, from: w, length: 250, plan: [H-e, {reverse: 20}, S-w]; 200 miss: B, after: 18, for: 30", 400),
        ("open-road", "open road"),
    ),
    "called-on-before-road": (
        lambda s: edited(s, Not("W.OCC"), True, "X@A[a>b].XSR"),
        (f"{FOLLOWS_ON_SIGHT}; 490 set: S-e", 700),
        ("open-road", "open road"),
    ),
    "called-on-before-road, taken to be leaving": (
        lambda s: edited(s, lambda e: e in (Not("A[b>a].USR"), "L-S@A.RSR"), lambda e: True, "A[a>b].AWAY"),
        (f"{FOLLOWS_ON_SIGHT}; 405 set: S-e", 700),
        ("open-road", "open road"),
    ),
    "road-before-split-points": (
        lambda s: edited(s, "1.RDR", True, ".XSR"),
        ("1 set: H-e; 2 train: T, from: w, length: 60; 80 occupy: D; 81 miss: B, after: 8, for: 30", 200),
        ("open-road", "open road"),
    ),
    "closure-behind-points": (
        lambda s: edited(s, Not("1.RDR"), And((Not("1.RDR"), "1.NKR")), ".TAILIN"),
        (
            """1 set: H-S; 2 train: T, from: w, length: 300; 200 release: H-S; 700 turn: K, to: closed
            705 fail: {points: 1}; 710 set: S-e""",
            800,
        ),
        ("people", "closure K"),
    ),
}


@pytest.mark.parametrize("name", EDITS, ids=lambda each: getattr(each, "stem", each))
@pytest.mark.one_in(5)
def test_what_the_judge_sees_is_refuted(name):
    station = ROOT / f"tests/stations/{name.partition(',')[0]}.yaml" if isinstance(name, str) else name
    edit, scenario, (rule, harm) = EDITS[name]
    play(*scenario, station, logic_only=True)
    breaches = play(*scenario, station, clean=False, logic_only=True, logic=edit(station)).words("breach")
    assert any(harm in each for each in breaches), breaches
    assert first_refuted(station, edit(station), rule)


def test_a_closure_is_not_granted_over_a_train_that_still_has_its_route():
    station, entered = ROOT / "tests/stations/closure-behind-points.yaml", And(("A.OCC", Not("H-S.TSSLR")))
    logic = edited(station, lambda e: e in ("H-S.IDLE", "H-S@A.RSR"), lambda e: Or((e, entered)), "K.TURNEDCLOSED")
    assert "closure K is granted" in first_refuted(station, logic, "people").story.wrong


def test_a_road_opens_again_after_a_train_has_crossed_its_approach_and_the_judge_sees_if_not():
    station, scenario = ROOT / "tests/stations/diamond-before-road.yaml", ("1 set: L-s; 2 train: U, from: n", 500)
    assert play(*scenario, station, logic_only=True).states("crossing", "X")[-1] == "open"
    logic = edited(station, Not("P[b>c].AWAY"), True, ".XSR")
    breaches = play(*scenario, station, clean=False, logic_only=True, logic=logic).words("breach")
    assert breaches == ["stranding: crossing X stays shut, though no train is about and nothing has failed"]


def test_a_road_opens_again_though_a_train_crosses_its_section_while_it_waits():
    steps = """2 train: C, from: n, length: 800, speed: 20; 200 set: H-e; 202 train: T, from: w, length: 60
    204 train: U, from: w, length: 60, plan: [{reverse: 5}]; 262 set: L-s"""
    trace = play(steps, 800, ROOT / "tests/stations/road-beside-a-diamond.yaml", logic_only=True)
    assert trace.states("crossing", "X")[-1] == "open" and not trace.words("alarm")


def test_a_miss_is_excused_only_if_both_the_next_sections_fail_as_if_the_train_ran_on():
    station = ROOT / "tests/stations/long-train-over-points.yaml"
    missed = "1 set: H-e; 2 train: T, from: w, length: 500; 3 miss: A, after: 15, for: 25; 133 occupy: B"
    thrown = "141 clear: B; 146 throw: 1, to: reverse"
    assert (
        "failed in turn"
        in play(f"{missed}; 135 occupy: C; {thrown}", 200, station, logic_only=True).words("excused")[0]
    )
    logic = edited(station, "B>C.GONE", True, "H-e@A.RSR")
    assert play(f"{missed}; {thrown}", 200, station, clean=False, logic_only=True, logic=logic).words("breach")
