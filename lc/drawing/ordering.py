"""Searches for the order of the lines from top to bottom, and of the columns from left to right.

Together they fix the false crossings: a link crosses each line that lies between its two and spans its column.
"""

from itertools import accumulate, combinations, permutations
from random import Random
from typing import NamedTuple

from lc.drawing.frame import Frame
from lc.drawing.geometry import ROW
from lc.drawing.solver import Gap, spread
from lc.station.model import Station

# What it costs to have a line between two others.
FALSE_CROSSING = 80
_UNDER_ROAD = 12
_SHUT_IN = 8  # a line end that cannot reach the edge
_CRAMPED = 3  # a line that fits only if others are stretched
_WEDGED = 1  # a siding that lengthens the link by standing on its inner side
_SPLIT_LADDER = 2
_NESTED = -16  # one track of a double ring within the other
_DOUBLE_SLIP = -4
_DIAMOND = -100_000
_HINT = 2000

_EFFORT = 1_600_000  # steps; counted and not timed, so that every machine draws the same
_STARTS = 14
_SHAKES = 10
_MORE_EFFORT, _RETRIES = 3_000_000, 60  # while a false crossing is left

Rule = tuple[int, int, int, int]  # two lines, a third, and the cost of its lying between them


class Order(NamedTuple):
    cost: int
    lines: list[int]
    columns: list[int]


def ranks(order: list[int]) -> list[int]:
    """The indices by their values; for an order, that is each thing's place in it."""
    return sorted(range(len(order)), key=order.__getitem__)


class Search:
    def __init__(self, frame: Frame, station: Station, hinted: dict[int, int] | None = None) -> None:
        self.frame = frame
        self.random = Random(1)
        self.effort = 0
        self.hinted = hinted or {}
        gaps = [
            Gap(left, right, sum(cell.width for cell in cells) + ROW * (run.start.slanted + run.end.slanted), 1)
            for run, cells in frame.cells.items()
            if (left := frame.column_of[run.start.vertex]) != (right := frame.column_of[run.end.vertex])
        ]
        self.preferred = spread(frame.sequence(), gaps)  # where each column would stand with nothing in its way
        self.open = {
            frame.column_of[vertex]
            for vertex in frame.vertices
            if vertex.kind == "end" and station.ends[vertex.name] != "buffer"
        } | {frame.column_of[vertex] for vertex in frame.platform_ends(station.ends)}
        self.near: list[dict[int, int]] = [{} for _ in frame.lines]  # linked lines; on a ladder the inner ranks lower
        for index, column in enumerate(frame.columns):
            for link in column.links + column.roads:
                for one, other in (link, link[::-1]):
                    inner = self.preferred[index] * (-1 if other in column.starting else 1)
                    self.near[one][other] = min(inner, self.near[one].get(other, inner))
        self.fixed = self._fixed_rules()

    def _fixed_rules(self) -> list[Rule]:
        frame, rules = self.frame, []
        for vertex, host in frame.host.items():
            if vertex.kind == "diamond":
                left, right = frame.branches(vertex)
                rules.append((left, right, host, _DIAMOND))
        for run, line in frame.line_of.items():
            sides = frame.branches(run.start.vertex) + frame.branches(run.end.vertex)
            if len(sides) != 2 or len({*sides, line}) != 3:
                continue
            in_ladder = any(a.leg == "toe" and b.is_straight_leg for a, b in permutations((run.start, run.end)))
            if run.start.leg == run.end.leg == "toe" and len(frame.cells[run]) == 1:
                rules.append((sides[0], sides[1], line, _DOUBLE_SLIP))
            elif in_ladder and not any(cell.plain for cell in frame.cells[run]):
                rules.append((sides[0], sides[1], line, _SPLIT_LADDER))
        bends = [link for column in frame.columns if column.vertices[0].is_ring_bend for link in column.links]
        for outer, inner in permutations(dict.fromkeys(map(frozenset, bends)), 2):
            if len(outer | inner) == 4:
                rules += [(min(outer), max(outer), line, _NESTED) for line in sorted(inner)]
        return rules

    def orders(self, known: Order | None = None) -> list[Order]:
        """The best orders found; they cost the same. Every other try starts from `known`, if there is one."""
        found: list[Order] = []
        for start in range(min(_STARTS, len(self.frame.lines) ** 2)):
            columns = self._first_columns(jitter=start % 3 * 2 * ROW)
            lines = self._first_lines(start)
            if known and start % 2 == 0:
                lines, columns = list(known.lines), list(known.columns)
            for shakes in (_SHAKES, 2):
                rules = self._rules(columns, bends_give_way=shakes == _SHAKES and start % 2 == 0)
                lines = self._settle(lines, rules, shakes)
                self._sift_columns(columns, ranks(lines))
            self._relax(columns, ranks(lines))
            found.append(Order(self._cost(lines, self._rules(columns)), lines, columns))
            if self.effort > _EFFORT:
                break
        least = min(order.cost for order in found)
        return [order for order in found if order.cost == least]

    def persevere(self, best: Order) -> Order:
        """Goes on from the best order, each time with a band of lines upside down and some columns put back."""
        spent = 0
        for _ in range(min(_RETRIES, len(best.lines) ** 2 // 4)):
            self.effort = 0
            low, high = sorted(self.random.sample(range(len(best.lines) + 1), 2))
            lines = best.lines[:low] + best.lines[low:high][::-1] + best.lines[high:]
            columns = self._first_columns(jitter=self.random.randrange(8) * ROW)
            self._sift_columns(columns, ranks(lines))
            lines = self._settle(lines, self._rules(columns), 1)
            self._sift_columns(columns, ranks(lines))
            lines = self._settle(lines, self._rules(columns), 0)
            best = min(self.with_lines(Order(0, lines, columns), lines), best, key=lambda order: order.cost)
            if (spent := spent + self.effort) > _MORE_EFFORT:
                break
        return best

    def with_lines(self, order: Order, lines: list[int]) -> Order:
        """Another order of lines, with the columns relaxed to suit it."""
        columns = list(order.columns)
        self._relax(columns, ranks(lines))
        return Order(self._cost(lines, self._rules(columns)), lines, columns)

    def _first_lines(self, start: int) -> list[int]:
        """Walks along the links, which keep neighbours together: the first from the longest line, ladders in turn."""
        count = len(self.frame.lines)
        spans = [self.preferred[last] - self.preferred[first] for first, last in self.frame.extent]
        waiting = self.random.sample(range(count), count) if start else ranks(spans)
        seen: dict[int, None] = {}
        while waiting:
            if (line := waiting.pop()) not in seen:
                seen[line] = None
                near = sorted(self.near[line], key=self.near[line].__getitem__, reverse=True)
                waiting += self.random.sample(near, len(near)) if start else near
        return list(seen)

    def _first_columns(self, jitter: int) -> list[int]:
        """Every stub is as short as can be, so that it is in nobody's way."""
        columns = self.frame.columns
        at = [0.0] * len(columns)
        for index in self.frame.sequence():
            preferred = self.preferred[index] + jitter * self.random.random() + index / len(columns)
            at[index] = max([preferred, *(at[other] + 1 for other in columns[index].before)])
        for index, column in enumerate(columns):
            if not column.after:
                at[index] = max(at[other] for other in column.before) + 1e-6
        for index, column in enumerate(columns):
            if not column.before:
                at[index] = min(at[other] for other in column.after) - 1e-7
        return sorted(range(len(columns)), key=at.__getitem__)

    def _rules(self, columns: list[int], bends_give_way: bool = False) -> list[Rule]:
        """Which bend of a double ring is the outer follows from the order of lines, so at first it does not count."""
        rank, preferred = ranks(columns), self.preferred
        costs: dict[tuple[int, int, int], int] = {}
        for index, column in enumerate(self.frame.columns):
            if not (column.links or column.roads) or (bends_give_way and column.vertices[0].is_ring_bend):
                continue
            self.effort += len(self.frame.lines)
            for line, (first, last) in enumerate(self.frame.extent):
                if line in column.lines:
                    continue
                if rank[first] < rank[index] < rank[last]:
                    cost = FALSE_CROSSING if column.links else _UNDER_ROAD
                elif (first if rank[index] < rank[first] else last) in self.open:
                    cost = _SHUT_IN
                elif preferred[first] <= preferred[index] <= preferred[last]:
                    cost = _CRAMPED
                elif any(line in self.near[branch] and line not in self.near[host] for host, branch in column.links):
                    cost = _WEDGED
                else:
                    continue
                for link in column.links or column.roads:
                    key = min(link), max(link), line
                    # Being shut in counts once, however many links do it.
                    costs[key] = costs.get(key, 0) + (0 if cost == _SHUT_IN and key in costs else cost)
        return [(*key, cost) for key, cost in costs.items()] + self.fixed

    def _cost(self, lines: list[int], rules: list[Rule]) -> int:
        rank = ranks(lines)
        self.effort += len(rules) // 2
        cost = sum(cost for a, b, c, cost in rules if (rank[a] < rank[c]) == (rank[c] < rank[b]))
        pairs = combinations(self.hinted.items(), 2)
        return cost + sum(_HINT for (a, row_a), (b, row_b) in pairs if (row_a - row_b) * (rank[a] - rank[b]) < 0)

    def _settle(self, lines: list[int], rules: list[Rule], shakes: int) -> list[int]:
        """Sift; then turn a band of lines upside down and sift again, keeping whatever is no worse."""
        middle: list[list[tuple[int, int, int]]] = [[] for _ in lines]
        outer: list[list[tuple[int, int, int]]] = [[] for _ in lines]
        for a, b, c, cost in rules:
            middle[c].append((a, b, cost))
            outer[a].append((b, c, cost))
            outer[b].append((a, c, cost))
        best, least = lines, None
        for _ in range(shakes + 1):
            for _ in range(6):
                self.effort += 3 * len(rules) + len(lines) ** 2 // 2
                if not sum(self._sift(line, lines, middle[line], outer[line]) for line in list(lines)):
                    break
            cost = self._cost(lines, rules)
            if least is None or cost <= least:
                best, least = lines, cost
            if least == sum(min(0, rule[3]) for rule in self.fixed) or self.effort > _EFFORT:
                break
            low, high = sorted(self.random.sample(range(len(lines) + 1), 2))
            lines = best[:low] + best[low:high][::-1] + best[high:]
        return best

    def _sift(
        self, line: int, lines: list[int], middle: list[tuple[int, int, int]], outer: list[tuple[int, int, int]]
    ) -> bool:
        """Move one line to its cheapest place; true if that gained anything."""
        was = lines.index(line)
        del lines[was]
        rank = {other: index for index, other in enumerate(lines, 1)}
        change = [0] * (len(lines) + 1)  # in cost, on passing each other line
        for a, b, cost in middle:
            cost = cost if rank[a] < rank[b] else -cost
            change[rank[a]] += cost
            change[rank[b]] -= cost
        for b, c, cost in outer:
            change[rank[c]] += cost if rank[b] < rank[c] else -cost
        if line in self.hinted:
            for other, row in self.hinted.items():
                if row != self.hinted[line]:
                    change[rank[other]] += _HINT if row > self.hinted[line] else -_HINT
        costs = list(accumulate(change))
        least = min(costs)
        lines.insert(self.random.choice([index for index, cost in enumerate(costs) if cost == least]), line)
        return least < costs[was]

    def _swap_cost(self, left: int, right: int, rank: list[int]) -> int:
        """The false crossings gained by exchanging two neighbouring columns."""
        one, other = self.frame.columns[left], self.frame.columns[right]
        gained = 0
        for column, more, fewer in ((one, other.starting, other.ending), (other, one.ending, one.starting)):
            for a, b in column.links:
                low, high = sorted((rank[a], rank[b]))
                gained += sum(low < rank[line] < high for line in more) - sum(low < rank[line] < high for line in fewer)
        self.effort += 4
        return gained

    def _sift_columns(self, columns: list[int], rank: list[int]) -> None:
        """Carry each column past others where that saves a crossing, pushing along those that it cannot pass."""
        for index in list(columns):
            for way in (1, -1):
                at = columns.index(index)
                block, passed, cost = [index], list[int](), 0
                for other in (columns[at + 1 :] if way > 0 else columns[:at][::-1])[:24]:
                    column = self.frame.columns[other]
                    if not (column.before if way > 0 else column.after).isdisjoint(block):
                        block.append(other)
                        continue
                    passed.append(other)
                    pairs = ((each, other) if way > 0 else (other, each) for each in block)
                    cost += sum(self._swap_cost(left, right, rank) for left, right in pairs)
                    if cost < 0:
                        moved = (passed + block)[::way]
                        first = at if way > 0 else at + 1 - len(moved)
                        columns[first : first + len(moved)] = moved
                        break
                if self.effort > 2 * _EFFORT:
                    return

    def _relax(self, columns: list[int], rank: list[int]) -> None:
        """Let columns go back to where they would stand, as far as that adds no crossing."""
        for _ in columns:
            was = list(columns)
            for at in range(len(columns) - 1):
                left, right = columns[at : at + 2]
                if self.preferred[left] > self.preferred[right] and self._swap_cost(left, right, rank) <= 0:
                    columns[at : at + 2] = right, left
            if columns == was:
                return
