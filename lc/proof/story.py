"""A refutation as a story in railway words, with a scenario that replays it."""

from dataclasses import dataclass
from itertools import groupby

from lc.channel.engine import Engine
from lc.proof.deadline import check
from lc.table.table import Table
from lc.testbed.tester import LOOK_S, Tester
from protocol.devices import DEVICE_KINDS, traits

_WORDS: dict[str, str] = {
    "accepted": "the operator's order is accepted: {state}",
    "refusal": "the operator's order is refused: {state}",
    **{kind: f"{kind.replace('_', ' ')} {{id}} is {{state}}" for kind in DEVICE_KINDS if traits(kind).states},
    "signal": "signal {id} shows {state}",
    "points": "points {id} are {state}",
    "transponder": "transponder {id} goes to {state}",
}


@dataclass(frozen=True)
class Counterexample:
    wrong: str
    lines: list[tuple[float, str]]
    scenario: str  # its first line is a comment that says what is wrong

    def of(self, wrong: str) -> "Counterexample":
        """The same events, for another rule that they break."""
        return Counterexample(wrong, self.lines, f"# {wrong}\n" + self.scenario.partition("\n")[2])


class HurriedTester(Tester):
    """It raises `OutOfTimeError` at a deadline."""

    def __init__(self, table: Table, engine: Engine, deadline: float) -> None:
        self._deadline = deadline
        check(deadline)
        super().__init__(table, engine)

    def wait(self, seconds: float) -> None:
        end = round(self.now + seconds, 3)
        while self.now < end:
            check(self._deadline)
            super().wait(min(LOOK_S, end - self.now))


def told_by(tester: Tester, wrong: str, until: float | None = None) -> Counterexample:
    events = [each for each in tester.trace if each.kind in _WORDS and 0 < each.t <= (until or tester.now)]
    # An order is answered just after its effect, but it is the cause. One that is tried again is told once.
    events.sort(key=lambda each: (each.t, each.kind != "accepted"))
    told = [next(alike) for _, alike in groupby(events, key=lambda each: each[1:])]
    lines = [(each.t, _WORDS[each.kind].format(id=each.id, state=each.state)) for each in told]
    return Counterexample(wrong, lines, tester.scenario(wrong))
