"""Induction over many claims at once: drop whatever fails, until the rest hold each other up."""

from collections.abc import Callable

from lc.assurance.formal.gates import Gates
from lc.proof.candidates import Clause
from lc.proof.frames import YES, Frame, Frames

Progress = Callable[[str, int, int], None]


def inductive(gates: Gates, claims: list[Clause], deadline: float, progress: Progress) -> list[Clause]:
    """The claims that hold in the first cycle, and in any cycle after one in which they all hold."""
    cone = gates.cone(wire for claim in claims for wire in claim)
    first = Frames(gates, deadline, cone)
    claims = _holding(first, first.extend(), claims, lambda *_: None)
    while True:
        pair = Frames(gates, deadline, cone)
        before, after = pair.extend(from_any_state=True), pair.extend()
        for claim in claims:
            pair.add([before[wire] for wire in claim])
        kept = _holding(pair, after, claims, progress)
        if len(kept) == len(claims):
            return kept
        claims = kept


def _holding(frames: Frames, frame: Frame, claims: list[Clause], progress: Progress) -> list[Clause]:
    failed = set()
    for index, claim in enumerate(claims):
        if not index % 256:
            progress("Induction", index, len(claims))
        literals = [frame[wire] for wire in claim]
        if claim in failed or YES in literals:
            continue
        if frames.can([-literal for literal in literals]):
            found = frames.solution()
            failed |= {each for each in claims[index:] if not any(frame[wire] in found for wire in each)}
        else:
            # It follows from what the solver has, so saying it only shortens the next search.
            frames.add(literals)
    return [claim for claim in claims if claim not in failed]
