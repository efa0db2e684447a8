"""Dense stations for the diagram's tests, and the same station written down in another way."""

from collections import Counter
from itertools import count
from random import Random


class Throat:
    """Parallel lines that are built from left to right, so a picture without a false crossing exists."""

    def __init__(self, lines):
        self.fresh, self.tracks, self.points, self.diamonds, self.signals = count(1), [], {}, [], {}
        self.ends = {f"w{row}": "line" for row in range(lines)}
        self.tips = [self.plain(f"w{row}", f"A{row}T", 800) for row in range(lines)]
        self.homes = list(self.tips)

    def track(self, start, end, section, length=25):
        self.tracks.append({"from": start, "to": end, "length": length, "section": section})

    def plain(self, start, section, length=25):
        self.track(start, node := f"n{next(self.fresh)}", section, length)
        return node

    def new_points(self):
        self.points[name := str(101 + len(self.points))] = {}
        return name

    def pass_over(self, row, enter, leave, section):
        self.track(self.tips[row], enter, section)
        if self.tips[row] in self.homes:
            self.signals[f"H{row}"] = {"kind": "home", "at": self.tips[row], "into": section}
        self.tips[row] = self.plain(leave, section)

    def facing(self, row):
        name = self.new_points()
        self.pass_over(row, f"{name}.toe", f"{name}.normal", f"{name}T")
        return self.plain(f"{name}.reverse", f"{name}T")

    def trailing(self, row, node):
        name = self.new_points()
        self.pass_over(row, f"{name}.normal", f"{name}.toe", f"{name}T")
        self.track(node, f"{name}.reverse", f"{name}T")

    def new_diamond(self):
        self.diamonds.append(name := f"X{len(self.diamonds) + 1}")
        return name

    def over(self, node, row, kind):
        """Leads a diagonal over a line, by a diamond if `kind` is `x` and by a double slip if it is `s`."""
        if kind == "x":
            one = self.new_diamond()
            legs = f"{one}.a1", f"{one}.a2", f"{one}.b1", f"{one}.b2"
        else:
            one, other = self.new_points(), self.new_points()
            legs = f"{one}.normal", f"{other}.normal", f"{one}.reverse", f"{other}.reverse"
            self.track(f"{one}.toe", f"{other}.toe", f"{one}T", 5)
        self.pass_over(row, *legs[:2], f"{one}T")
        self.track(node, legs[2], f"{one}T")
        return self.plain(legs[3], f"{one}T")

    def diagonal(self, first, last, kinds):
        node, way = self.facing(first), 1 if last > first else -1
        for row, kind in zip(range(first + way, last, way), kinds, strict=True):
            node = self.over(node, row, kind)
        self.trailing(last, node)

    def scissors(self, row, above="", below=""):
        """Its diagonals cross just under `row`. They also cross one line for each kind `above` and `below`."""
        name = self.new_diamond()
        upper = [(row - index, kind) for index, kind in enumerate(above)], row - len(above)
        lower = [(row + 1 + index, kind) for index, kind in enumerate(below)], row + 1 + len(below)
        for way, (crossed, first) in (("a", upper), ("b", lower)):
            node = self.facing(first)
            for each in crossed[::-1]:
                node = self.over(node, *each)
            self.track(node, f"{name}.{way}1", f"{name}T")
        for way, (crossed, last) in (("a", lower), ("b", upper)):
            node = self.plain(f"{name}.{way}2", f"{name}T")
            for each in crossed:
                node = self.over(node, *each)
            self.trailing(last, node)

    def station(self, fan):
        """Each line ends in `fan` platforms."""
        for row in range(len(self.tips)):
            nodes = [self.facing(row) for _ in range(fan - 1)]
            for number, node in enumerate([*nodes, self.tips[row]], row * fan + 1):
                into = next(track["section"] for track in self.tracks if track["to"] == node)
                self.track(node, f"z{number}", f"P{number}T", 400)
                self.ends[f"z{number}"] = "buffer"
                self.signals[f"S{number}"] = {"kind": "starter", "at": node, "into": into}
        parts = {key: getattr(self, key) for key in ("tracks", "points", "diamonds", "ends", "signals")}
        return {"format": 1, "station": "Throat", "line_speed": 60} | parts


def hard_terminus():
    """Six lines and 18 platforms, with 14 diamonds, 4 of them in scissors, and 10 double slips."""
    throat = Throat(6)
    throat.scissors(0)
    throat.scissors(4)
    throat.diagonal(0, 5, "xsxs")
    throat.diagonal(5, 0, "xsxs")
    throat.scissors(2, "x", "s")
    throat.diagonal(0, 5, "xxss")
    throat.diagonal(5, 0, "sxsx")
    throat.scissors(1)
    return throat.station(3)


def random_throat(seed, most=5, moves=4):
    random = Random(seed)
    throat = Throat(lines := random.randint(3, most))
    for _ in range(moves):
        first, last = random.sample(range(lines), 2)
        if random.random() < 0.3:
            top, bottom = sorted((first, last))
            row = random.randrange(top, bottom)
            throat.scissors(row, *(random.choices("xxs", k=size) for size in (row - top, bottom - row - 1)))
        else:
            throat.diagonal(first, last, random.choices("xxs", k=abs(last - first) - 1))
    return throat.station(random.randint(1, 3))


def branching_throat(seed, lines, moves):
    """Its lines also cross each other, part and join, and some diagonals have signals."""
    random, throat = Random(seed), Throat(lines)
    for _ in range(moves):
        tips = throat.tips
        row, move = random.randrange(len(tips) - 1), random.random()
        if move < 0.15:
            name = throat.new_diamond()
            for way, each in (("a", row), ("b", row + 1)):
                throat.pass_over(each, f"{name}.{way}1", f"{name}.{way}2", f"{name}T")
            tips[row], tips[row + 1] = tips[row + 1], tips[row]
        elif move < 0.45:
            node, last = throat.facing(row), random.randrange(row, min(len(tips), row + 3))
            for each in range(row + 1, last + 1):
                node = throat.over(node, each, random.choice("xxs"))
            tips.insert(last + 1, node)
        elif move < 0.55 and len(tips) > 3:
            throat.trailing(row, tips.pop(row + 1))
        elif move < 0.7:
            throat.scissors(row)
        else:
            first, last = random.sample(range(len(tips)), 2)
            node, way = throat.facing(first), 1 if last > first else -1
            for each in range(first + way, last, way):
                if random.random() < 0.2:
                    section = f"D{next(throat.fresh)}T"
                    throat.signals[f"S{section}"] = {"kind": "shunt", "at": node, "into": section}
                    node = throat.plain(node, section)
                node = throat.over(node, each, random.choice("xxs"))
            throat.trailing(last, node)
    return throat.station(random.randint(1, 2))


def rewritten(station, seed):
    """The same railway: other diamond legs, `from` and `to`, order of everything, and names of plain nodes."""
    random, renamed = Random(seed), {}
    for diamond in station.get("diamonds", ()):
        for old, new in zip("ab", random.sample("ab", 2), strict=True):
            renamed |= {f"{diamond}.{old}{i}": f"{diamond}.{new}{j}" for i, j in enumerate(random.sample("12", 2), 1)}
    uses = Counter(track[key] for track in station["tracks"] for key in ("from", "to"))
    plain = [node for node, used in uses.items() if used == 2]
    renamed |= {node: f"node{i}" for i, node in enumerate(random.sample(plain, len(plain)))}
    tracks, turned = [], {}
    for track in random.sample(station["tracks"], len(station["tracks"])):
        start, end = (renamed.get(track[key], track[key]) for key in ("from", "to"))
        if random.random() < 0.5:
            start, end, turned[track.get("name")] = end, start, track["length"]
        tracks.append(track | {"from": start, "to": end})

    def moved(place):
        return place | {"at": turned[place["track"]] - place["at"]} if place["track"] in turned else place

    def each(key, change=lambda value: value):
        found = list(station.get(key, {}).items())
        return {key: {name: change(value) for name, value in random.sample(found, len(found))}}

    return (
        station
        | {"tracks": tracks}
        | each("points")
        | each("ends")
        | each("signals", lambda signal: signal | {"at": renamed[signal["at"]]})
        | each("transponders", moved)
        | each("crossings", lambda road: road | {"over": [moved(place) for place in road["over"]][::-1]})
    )
