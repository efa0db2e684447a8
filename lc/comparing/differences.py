"""How two rows differ, and whether Kubun is the less strict of the two."""

from collections.abc import Iterator
from dataclasses import dataclass

from lc.comparing import demands as d
from lc.comparing.demands import Demand


@dataclass(frozen=True)
class Difference:
    unsafe: bool  # Kubun allows something that the planner's table does not
    line: int | None
    row: str
    theirs: Demand | None
    ours: Demand | None

    def __str__(self) -> str:
        if self.theirs and self.ours:
            return f"{self.row}: {self.theirs} in the file, but {self.ours} in Kubun"
        lone, said = (self.theirs, "missing from Kubun") if self.theirs else (self.ours, "extra in Kubun")
        return f"{lone}: {said}" if lone and lone.what in (d.ROUTE, d.LEVER_ROW) else f"{self.row}: {lone}: {said}"


def between(row: str, line: int, theirs: set[Demand], ours: set[Demand]) -> Iterator[Difference]:
    # What always holds, holds on any condition too.
    only_theirs = sorted((x for x in theirs - ours if x._replace(when="") not in ours), key=str)
    only_ours = sorted((x for x in ours - theirs if x._replace(when="") not in theirs), key=str)
    by_subject = {each.subject: each for each in only_ours}
    paired = set()
    for each in only_theirs:
        paired.add(own := by_subject.pop(each.subject, None))
        # Stick locking holds whether or not a train approaches.
        is_covered = each.what in d.RELAXING or (each.what == d.APPROACH_SECTION and Demand(d.STICK) in ours)
        yield Difference(_falls_short(own, each) if own else not is_covered, line, row, each, own)
    for each in only_ours:
        if each not in paired:
            yield Difference(each.what in d.RELAXING, line, row, None, each)


def _falls_short(ours: Demand, theirs: Demand) -> bool:
    if ours.position != theirs.position:
        return True
    if ours.what in d.LOCKS:
        return ours.what != d.POINTS
    return (ours.seconds or 0) < (theirs.seconds or 0)
