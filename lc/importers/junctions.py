"""From the ways through each junction to points and diamonds.

Whatever the file calls it, a junction is known by its ways alone. Where every leg on one side leads to every leg
on the other, it is a link, points, three-way points or a double slip: a fan of points on each side, toe to toe.
"""

from collections import defaultdict

from lc.importers.names import Names
from lc.importers.survey import Junction, Port, Survey, Way
from lc.station.model import DIAMOND_LEGS, NORMAL, REVERSE

INNER_M = 1.0
MAX_WAYS = 64

Lie = dict[str, str]


class Junctions:
    def __init__(self, survey: Survey) -> None:
        self._survey, self._names = survey, Names(survey)
        self.points: dict[str, str] = {}  # → lever
        self.diamonds: list[str] = []
        self.legs: dict[Port, str] = {}
        self.links: dict[Port, Port] = {}
        self.origin: dict[str, Junction] = {}  # of each points and diamond
        self.lies: dict[frozenset[Port], Lie] = {}  # what each way needs
        used: dict[Port, Junction] = {}
        for junction in survey.junctions:
            ways = list({frozenset(way): way for way in junction.ways}.values())
            for port in (port for way in ways for port in way):
                if used.setdefault(port, junction) is not junction:
                    other = used[port].element
                    raise junction.element.refusal(f"joins a track end that {other} on line {other.line} joins too")
            if ways:
                self._build(junction, ways)

    def _build(self, junction: Junction, ways: list[Way]) -> None:
        beyond: dict[Port, list[Port]] = defaultdict(list)
        for one, other in ways:
            beyond[one].append(other)
            beyond[other].append(one)
        near, far = beyond[ways[0][1]], beyond[ways[0][0]]
        fans = len(near) + len(far) == len(beyond) and len(near) * len(far) == len(ways) <= MAX_WAYS
        if fans and set(near).isdisjoint(far) and all(set(beyond[port]) == set(far) for port in near):
            self._fans(junction, near, far)
        elif len(beyond) == 4 and sorted(map(len, beyond.values())) == [1, 1, 1, 1]:
            self._diamond(junction, self._name(junction), (*ways[0], *ways[1]))
        elif len(beyond) == 4 and sorted(map(len, beyond.values())) == [1, 1, 2, 2]:
            one, other = (port for port, ports in beyond.items() if len(ports) == 2)
            ends = [next(port for port in beyond[toe] if port not in (one, other)) for toe in (one, other)]
            self._single_slip(junction, (one, other), ends)
        else:
            cause = f"has {len(ways)} ways between {len(beyond)} legs, which are not points, a diamond or a slip"
            raise junction.element.refusal(cause, "Check which of its legs lead to each other.")

    def _name(self, junction: Junction) -> str:
        return self._names.of(junction.element, junction.name, "P")

    def _inner(self, junction: Junction) -> Way:
        edge = self._survey.edge(junction.name, INNER_M, junction.element)
        edge.inside = True
        return edge.start, edge.end

    def _points(self, junction: Junction, name: str, lever: str, toe: Port, normal: Port, reverse: Port) -> None:
        self.points[name], self.origin[name] = lever, junction
        self.legs |= {toe: f"{name}.toe", normal: f"{name}.{NORMAL}", reverse: f"{name}.{REVERSE}"}

    def _diamond(self, junction: Junction, name: str, ports: tuple[Port, ...]) -> None:
        self.diamonds.append(name)
        self.origin[name] = junction
        self.legs |= {port: f"{name}.{leg}" for port, leg in zip(ports, DIAMOND_LEGS, strict=True)}

    def _fans(self, junction: Junction, near: list[Port], far: list[Port]) -> None:
        count = len(near) + len(far) - 2
        if not count:
            self.links |= {near[0]: far[0], far[0]: near[0]}
            return
        name = self._name(junction)
        names = iter([name] if count == 1 else [self._names.fresh(f"{name}{chr(97 + i % 26)}") for i in range(count)])
        toes = (far[0], near[0]) if 1 in (len(near), len(far)) else self._inner(junction)
        lies: dict[Port, Lie] = defaultdict(dict)
        for side, toe in zip((near, far), toes, strict=True):
            for rest in range(len(side) - 1, 0, -1):
                points = next(names)
                normal, onward = self._inner(junction) if rest > 1 else (side[0], toe)
                self._points(junction, points, points, toe, normal, side[rest])
                for index, port in enumerate(side[: rest + 1]):
                    lies[port][points] = REVERSE if index == rest else NORMAL
                toe = onward
        self.lies |= {frozenset((one, other)): lies[one] | lies[other] for one in near for other in far}

    def _single_slip(self, junction: Junction, toes: Way, ends: list[Port]) -> None:
        """A diamond with points at two corners. Their reverse legs meet, and one lever works both."""
        name, slip, legs = self._name(junction), self._inner(junction), []
        for letter, toe, reverse, end in zip("ab", toes, slip, ends, strict=True):
            normal, leg = self._inner(junction)
            self._points(junction, self._names.fresh(name + letter), name, toe, normal, reverse)
            self.lies[frozenset((toe, end))] = {name: NORMAL}
            legs += [leg, end]
        self.lies[frozenset(toes)] = {name: REVERSE}
        self._diamond(junction, name, tuple(legs))
