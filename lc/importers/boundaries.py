"""Section boundaries along one run: at its detectors, and wherever a signal has none to move to."""

from lc.importers.runs import LEAST_M, Boundary, Run
from lc.importers.survey import BUFFER, DETECTOR, ROAD, SIGNALS, UNSURE, Mark, Survey

# A signal stands a little before the detector that puts it back, and now and then just beyond.
AHEAD_M, BEHIND_M = 100.0, 20.0
APPROACH_M = 200.0
MAX_MARKS = 2_000


def place_boundaries(run: Run, survey: Survey) -> None:
    if len(run.edge.marks) > MAX_MARKS:
        raise run.edge.element.refusal(f"is over the limit of {MAX_MARKS:,} devices between two junctions")
    _make_room(run, survey)
    for mark in (mark for mark in run.edge.marks if mark.kind == DETECTOR):
        if any(_from_end(mark, run, port is run.edge.start) < LEAST_M for port in run.ends):
            survey.left_out(mark.element, "is at the very end of the track", "It bounds the last section.")
            continue
        boundary = run.cut(mark.at, mark)
        if len(boundary.marks) > 1:
            survey.repaired(
                mark.element, f"is at the same place as {boundary.marks[0].element}", "They are one boundary."
            )
        elif abs(boundary.at - mark.at) > 0.1:
            survey.repaired(mark.element, "is on the points themselves", "It is moved clear of them.")
    signals = [mark for mark in run.edge.marks if mark.kind in SIGNALS]
    detected = list(run.boundaries)
    nearest = {signal: _protected(signal, detected, run) for signal in signals}
    for signal in sorted(signals, key=lambda each: abs((nearest[each] or Boundary(1e9, [])).at - each.at)):
        _place_signal(signal, nearest[signal], run, survey)


def _from_end(mark: Mark, run: Run, is_start: bool) -> float:
    return mark.at if is_start else run.edge.length - mark.at


def _make_room(run: Run, survey: Survey) -> None:
    """A signal needs a section on both sides."""
    for port, end in run.ends.items():
        is_start = port is run.edge.start
        for signal in [mark for mark in run.edge.marks if mark.kind in SIGNALS]:
            if _from_end(signal, run, is_start) >= LEAST_M:
                continue
            if end.kind != BUFFER:
                run.lengthen(port, APPROACH_M)
                survey.repaired(
                    signal.element, "stands at an open end", f"The line is carried on for {APPROACH_M:g} m."
                )
            elif signal.forward != is_start:
                run.edge.marks.remove(signal)
                survey.left_out(signal.element, "stands on a buffer", "A buffer counts as a signal at stop.")


def _protected(signal: Mark, boundaries: list[Boundary], run: Run) -> Boundary | None:
    def in_reach(boundary: Boundary) -> bool:
        ahead = (boundary.at - signal.at) * (1 if signal.forward else -1)
        return -BEHIND_M <= ahead <= AHEAD_M

    def is_clear_to(boundary: Boundary) -> bool:
        """A signal keeps its side of a road, and its turn among those that face the same way."""
        low, high = sorted((signal.at, boundary.at))
        between = (mark for mark in run.edge.marks if low < mark.at < high)
        return not any(mark.kind == ROAD or _are_rivals(signal, mark) for mark in between)

    near = sorted(filter(in_reach, boundaries), key=lambda boundary: abs(boundary.at - signal.at))
    return next(filter(is_clear_to, near[:2]), None)


def _are_rivals(signal: Mark, other: Mark) -> bool:
    """A main and a shunt signal may share a post; two of a sort may not."""
    shunting = ("shunt", UNSURE)
    same_sort = (signal.kind in shunting) == (other.kind in shunting)
    return other.kind in SIGNALS and other.forward == signal.forward and same_sort


def _place_signal(signal: Mark, boundary: Boundary | None, run: Run, survey: Survey) -> None:
    element = signal.element
    if signal.kind == UNSURE:
        found = "has no type, and the interlocking part does not list it"
        if boundary is None:
            return survey.left_out(element, found, "With no detector near, it is taken for a distant signal.")
        signal.kind = "shunt"
        survey.repaired(element, found, "It is taken for a shunt signal, which ends no main route.")
    if boundary is None or any(_are_rivals(signal, other) for other in boundary.marks):
        known = len(run.boundaries)
        boundary = run.cut(signal.at)
        if twin := next((other for other in boundary.marks if _are_rivals(signal, other)), None):
            return survey.left_out(element, f"stands where {twin.element} does", "A post takes one of each sort.")
        if len(run.boundaries) > known or not any(mark.kind == DETECTOR for mark in boundary.marks):
            survey.repaired(element, "has no detector of its own near", "A section boundary is assumed at the signal.")
    elif (moved := abs(boundary.at - signal.at)) >= 0.5:
        survey.repaired(element, f"stands {moved:.0f} m from {boundary.marks[0].element}", "It is moved there.")
    boundary.marks.append(signal)
    return None
