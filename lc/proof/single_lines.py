"""The part of a line's proof that no one station has: that its neighbour and it never both have a single line."""

from lc.assurance.formal.both_ends import both_have_it
from lc.assurance.formal.gates import Gates
from lc.proof.deadline import OutOfTimeError
from lc.proof.pdr import Reachability
from lc.proof.prover import PROVED, UNDECIDED, Verdict
from lc.table.line import Line

RULE, WORDS = "single-line", "Both ends never have one single line"


def single_line_verdict(line: Line, stations_keep_their_word: bool, deadline: float) -> Verdict:
    pairs = [
        (link, near, far)
        for (near, link), far in line.across.items()
        if near < far and link in line.tables[near].single_lines
    ]
    why = "" if stations_keep_their_word else "the `link` rule is not proved at every station"
    for link, *ends in pairs if not why else ():
        gates = Gates()
        both = both_have_it(gates, *(line.tables[each].station.presets for each in ends))
        try:
            if not Reachability(gates, [both], (), deadline).is_safe():
                why = f"a word on {link} can be older than the asking that it seems to answer"
        except OutOfTimeError:
            why = "the time ran out"
    return Verdict(RULE, WORDS, len(pairs), UNDECIDED if why else PROVED, why=why)
