"""Small stations that use a planner's answers and derailers."""

from case_support import CASES
from support import ASAHI, line, table_of

from lc.logic.generate import generate_logic


def case(name, presets=""):
    return (CASES / f"table/{name}/station.yaml").read_text() + (presets and f"presets: {presets}\n")


RIVALS = case("rival-routes", "{routes: {2L-w: {rivals: [3R-e]}, 1R-3R: {rivals: [4R-e]}}}")
TO_A_SHUNT = case("main-route-to-shunt", "{signals: {L: {ends_main_routes: yes}}}")
FOUND = case("flank-past-signal")
LISTED = FOUND.replace("flank_protection: found", "routes: {A-y: {flank_signals: [F]}}")
OVERLAPS = ASAHI.read_text() + "presets: {routes: {1R-2R: {overlap: 150}, 1R-2R/2: {via: {}, overlap: 50}}}"
THROUGH = ASAHI.read_text() + "presets: {routes: {1R-east: {past: 2R}}}"
TWO_WAYS = line(
    [
        *("w a 900 W", "a 1.toe 50 P", "1.normal b 50 P", "1.reverse c 50 P", "b d 300 A1", "c f 300 A2"),
        *("d 2.normal 50 Q", "f 2.reverse 50 Q", "2.toe g 50 Q", "g e 900 E"),
    ],
    "{H: {kind: home, at: a, into: P}}",
    "points: {1: {}, 2: {}}\n",
    "{w: entry, e: exit}",
)
BY_THE_LOOP = TWO_WAYS + "presets: {routes: {H-e: {via: {1: reverse}}}}"
DERAILER = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "y c 200 S",
        "c D.toe 30 P",
        "D.reverse 1.reverse 60 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}}",
    "points: {1: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer}",
)


CLOSE = FOUND.replace("length: 3000", "length: 60")
FAR_TRAP = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "y d 200 S",
        "d D.toe 30 Q",
        "D.reverse f 30 Q",
        "f c 400 U",
        "c 1.reverse 60 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}, M: {kind: shunt, at: d, into: Q}}",
    "points: {1: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer}",
)
TWO_SIDINGS = line(
    [
        "w a 900 W",
        "a 1.normal 50 P",
        "1.toe b 50 P",
        "b e 900 E",
        "2.toe 1.reverse 60 P",
        "y c 200 S",
        "c 2.normal 50 P",
        "z d 200 U",
        "d D.toe 30 P",
        "D.reverse 2.reverse 50 P",
    ],
    "{H: {kind: home, at: a, into: P}, L: {kind: shunt, at: c, into: P}, M: {kind: shunt, at: d, into: P}}",
    "points: {1: {}, 2: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer, z: buffer}",
)
BEHIND_A_SIGNAL = line(
    [
        *("w a 900 W", "a 1.normal 50 P", "1.toe b 50 P", "b e 900 E"),
        "j 1.reverse 60 P",
        "2.toe j 300 J",
        "y 2.normal 200 J",
        "z d 200 U",
        "d D.toe 30 J",
        "D.reverse 2.reverse 50 J",
    ],
    "{H: {kind: home, at: a, into: P}, Z: {kind: shunt, at: j, into: P}, M: {kind: shunt, at: d, into: J}}",
    "points: {1: {}, 2: {}, D: {derailer: yes}}\npresets: {flank_protection: found}",
    "{w: entry, e: exit, y: buffer, z: buffer}",
)
OVERRUN = line(
    ["w a 900 W", "a b 400 A", "b D.toe 30 P", "D.reverse c 100 P", "c e 900 E"],
    "{H: {kind: home, at: a, into: A}, S: {kind: starter, at: b, into: P}}",
    "points: {D: {derailer: yes}}",
    "{w: entry, e: exit}",
)
RIVAL_OVERLAP = line(
    ["w a 900 W", "a b 400 A", "b D.toe 30 P", "D.reverse c 100 P", "c e 900 E", "x d 900 X", "d y 300 Y"],
    "{H: {kind: home, at: a, into: A}, S: {kind: starter, at: b, into: P}, 9R: {kind: home, at: d, into: Y}}",
    "points: {D: {derailer: yes}}\npresets: {routes: {H-S: {rivals: [9R-y]}}}",
    "{w: entry, e: exit, x: entry, y: buffer}",
)
THREE_SIGNALS = line(
    ["w a 900 W", "a p 50 P", "p b 400 A", "b c 400 B", "c e 900 E"],
    "{H: {kind: home, at: a, into: P}, S: {kind: starter, at: b, into: B}, X: {kind: starter, at: c, into: E}}",
    "presets: {routes: {H-X: {past: S}}}",
    "{w: entry, e: exit}",
)
ARRIVES = "3 set: H-S; 10 occupy: W; 12 occupy: A; 14 clear: W"


def logic_of(station):
    return generate_logic(table_of(station))
