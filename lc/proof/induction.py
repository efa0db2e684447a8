"""Induction over many claims at once: drop whatever fails, until the rest hold each other up.

Logic is local, so the claims are proved in parts, each about a few neighbouring places. A part sees only the gates near
its own claims, and takes the claims of other parts as its interface with them. When a claim is dropped, every part that
leant on it is proved again.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from lc.assurance.formal.gates import Gates
from lc.assurance.formal.situation import Place
from lc.proof.claims import RANKS, Claim
from lc.proof.deadline import check
from lc.proof.frames import YES
from lc.proof.window import BEFORE, EVERYTHING, NOW, Window, constant_at_first
from lc.runtime.workers import Workers

Progress = Callable[[str, int, int], None]

# How many relays deep a part looks, beyond what each claim asks for. Only a failure goes deeper.
NEAR = (0, 1, 3)
WHOLE = (0, 2, EVERYTHING)


class Map(NamedTuple):
    """Where to cut a circuit. It bears only on the time that a proof takes."""

    borders: Collection[int]  # the nodes at which a part may end
    own: Mapping[Place, Sequence[int]]  # the relays that a place always has


class _Result(NamedTuple):
    failed: set[int]
    leant_on: set[int]


class Induction:
    """Claims go by their number in the list."""

    def __init__(self, gates: Gates, claims: Sequence[Claim], cuts: Map, deadline: float) -> None:
        self._gates, self._claims, self._map, self._deadline = gates, claims, cuts, deadline
        self._at_first = constant_at_first(gates)
        uses = Counter(wire & ~1 for claim in claims for wire in claim.clause)
        self._about: dict[int, list[int]] = defaultdict(list)  # by the node that fewest others have
        for number, claim in enumerate(claims):
            self._about[min([wire & ~1 for wire in claim.clause], key=uses.__getitem__)].append(number)

    def holding(
        self, parts: Sequence[Sequence[int]], depths: Sequence[int], progress: Progress, proved: Collection[int] = ()
    ) -> set[int]:
        """The claims of these parts that hold in the first cycle, and in any cycle after one in which they all hold."""
        dropped = set(range(len(self._claims))).difference(proved, *parts)
        leaning: dict[int, set[int]] = {}
        due = list(range(len(parts)))

        def work(index: int) -> _Result:
            return self._part(parts[index], dropped, depths)

        while due:
            with Workers(work, due) as results:
                progress("Induction", 0, len(due))
                failed: set[int] = set()
                for done, (index, result) in enumerate(zip(due, results, strict=True), 1):
                    progress("Induction", done, len(due))
                    failed |= result.failed
                    leaning[index] = result.leant_on
            dropped |= failed
            due = [index for index, claims in leaning.items() if not claims.isdisjoint(failed)]
        return set(range(len(self._claims))) - dropped

    def _part(self, part: Sequence[int], dropped: set[int], depths: Sequence[int]) -> _Result:
        check(self._deadline)
        own = sorted((each for each in part if each not in dropped), key=lambda each: self._claims[each].rank)
        failed = self._fail_at_first(own)
        suspects = own
        while True:
            result = self._step([each for each in suspects if each not in failed], dropped | failed, depths)
            failed |= result.failed
            if not result.leant_on.isdisjoint(result.failed):
                # One failure brings on others, mostly at the same place. Those are settled before the whole is tried.
                places = {self._claims[each].place for each in result.failed}
                suspects = [each for each in own if self._claims[each].place in places]
            elif len(suspects) < len(own):
                suspects = own
            else:
                return _Result(failed, result.leant_on)

    def _fail_at_first(self, own: list[int]) -> set[int]:
        known, window, failed = self._at_first, Window(self._gates, (), self._deadline, self._at_first), set()
        for number in own:
            clause = self._claims[number].clause
            if not any(known.get(wire & ~1) == (-YES if wire & 1 else YES) for wire in clause):
                window.open(BEFORE, clause, EVERYTHING)
                if window.can([-each for each in window.literals(BEFORE, clause)]):
                    failed.add(number)
        return failed

    def _step(self, own: list[int], dropped: set[int], depths: Sequence[int]) -> _Result:
        claims, window = self._claims, Window(self._gates, self._map.borders, self._deadline)
        assumed: tuple[set[int], set[int]] = set(), set()
        failed: set[int] = set()
        wires = [wire for each in own for wire in claims[each].clause]
        places = dict.fromkeys(claims[each].place for each in own)
        self._open(window, own, depths[0])
        window.open(NOW, (wire for place in places for wire in self._map.own.get(place, ())), 0)
        window.literals(BEFORE, tuple(wires))
        window.open(BEFORE, (wire for place in places if place[1] for wire in self._map.own.get(place, ())), 0)
        window.open(BEFORE, (each for each in wires if each & ~1 not in self._map.borders), 0)
        self._assume(window, BEFORE, assumed[BEFORE], dropped, len(RANKS))
        for rank in sorted({claims[each].rank for each in own}):
            left = [each for each in own if claims[each].rank == rank]
            for depth in depths:
                if depth != depths[0]:
                    self._open(window, left, depth)
                    window.open(BEFORE, (wire for each in left for wire in claims[each].clause), 0)
                    self._assume(window, BEFORE, assumed[BEFORE], dropped, len(RANKS))
                self._assume(window, NOW, assumed[NOW], dropped | failed, rank)
                if not (left := self._failing(window, left)):
                    break
            failed.update(left)
        return _Result(failed, assumed[BEFORE] | assumed[NOW])

    def _open(self, window: Window, numbers: list[int], depth: int) -> None:
        further: dict[int, list[int]] = defaultdict(list)
        for claim in map(self._claims.__getitem__, numbers):
            further[claim.depth] += claim.clause
        for more in sorted(further, reverse=True):
            window.open(NOW, further[more], depth + more)

    def _assume(self, window: Window, cycle: int, assumed: set[int], dropped: set[int], below: int) -> None:
        """Every claim of a lower rank that speaks only of what is in the window."""
        for node in window.variables[cycle].keys() & self._about.keys():
            for number in self._about[node]:
                clause, _, rank, _, _ = self._claims[number]
                if rank < below and number not in assumed and number not in dropped and window.has(cycle, clause):
                    assumed.add(number)
                    window.add(window.literals(cycle, clause))

    def _failing(self, window: Window, numbers: list[int]) -> list[int]:
        failing = []
        for number in numbers:
            clause, *_, split = self._claims[number]
            literals = window.literals(NOW, clause)
            broken = [-each for each in literals]
            branches = [[each] for each in window.literals(NOW, (split, split ^ 1))] if split else [[]]
            if any(window.can(broken + each) for each in branches):
                failing.append(number)
            else:
                # It follows from what the solver has, so saying it only shortens the next search.
                window.add(literals)
        return failing
