"""Which of the station's sections lie on each of a plan's, and the names that they take from them."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lc.importers.names import Names
from lc.importers.planpro.network import Span
from lc.importers.planpro.objects import Item
from lc.importers.planpro.reader import Plan
from lc.importers.runs import Run
from lc.importers.sections import Piece
from lc.importers.survey import BUFFER, Edge, Mark

_ANCHOR = "anchor"


class SectionMap:
    """Edges are turned, joined and trimmed on their way to runs. A mark on each shows where it has gone."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._anchors: dict[Edge, tuple[Mark, float, float]] = {}  # with its place and the length, as they were
        self.covering: dict[Item, list[str]] = {}
        for track in plan.network.tracks.values():
            for _, edge in track.pieces:
                self._anchors[edge] = (mark := Mark(_ANCHOR, "", track.item, _in_use(edge))), mark.at, edge.length
                edge.marks.append(mark)

    def renamed(self, runs: Sequence[Run], sections: Mapping[Piece, str]) -> dict[Piece, str]:
        plan, run_of = self._plan, {mark: run for run in runs for mark in run.edge.marks}
        owners: dict[str, Item] = {}
        covering: dict[Item, list[str]] = {}
        # Where the plan's sections lie over each other, the shorter one gives the name.
        for item in sorted(plan.sections, key=lambda each: sum(x.end - x.begin for x in plan.sections[each])):
            pieces = (piece for span in plan.sections[item] for piece in self._pieces(span, run_of))
            covering[item] = list(dict.fromkeys(sections[piece] for piece in pieces))
            owners |= {name: item for name in covering[item] if name not in owners}
        names, shared, numbers = Names(plan), Counter(owners.values()), Counter[Item]()
        new: dict[str, str] = {}
        for old, item in ((old, item) for old, item in owners.items() if item.name):
            numbers[item] += 1
            new[old] = names.of(item, item.name[:55] + f"-{numbers[item]}" * (shared[item] > 1), "T")
        new |= {old: names.fresh(old) for old in dict.fromkeys(sections.values()) if old not in new}
        self.covering = {item: [new[old] for old in own] for item, own in covering.items()}
        bare: dict[Run, list[str]] = defaultdict(list)
        for old, run in {old: run for (run, _), old in sections.items() if not run.edge.inside}.items():
            bare[run] += [new[old]] * (old not in owners)
        for run, own in bare.items():
            if own and (plan.sections or plan.objects.all("FMA_Komponente")):
                done = f"Kubun assumes that it has, as {', '.join(map(repr, own[:8]))}."
                plan.repaired(run.edge.element, "has track that no FMA_Anlage detects", done)
        return {piece: new[old] for piece, old in sections.items()}

    def _pieces(self, span: Span, run_of: Mapping[Mark, Run]) -> Iterator[Piece]:
        for offset, edge in span.track.pieces:
            mark, was, length = self._anchors[edge]
            begin, end = max(span.begin - offset, 0.0), min(span.end - offset, length)
            if begin < end and (run := run_of.get(mark)):
                low, high = sorted(mark.at + (at - was) * (1 if mark.forward else -1) for at in (begin, end))
                cuts = [0.0, *(each.at for each in run.boundaries), run.edge.length]
                middle = min(max(bisect_left(cuts, (low + high) / 2) - 1, 0), len(cuts) - 2)
                for index in range(len(cuts) - 1):
                    if index == middle or low <= (cuts[index] + cuts[index + 1]) / 2 <= high:
                        yield run, index


def _in_use(edge: Edge) -> float:
    """A place that is not behind a buffer, which stands toward the nearer end."""
    stops = sorted(mark.at for mark in edge.marks if mark.kind == BUFFER)
    return (stops[0] + stops[-1]) / 2 if len(stops) > 1 else edge.length / 2
