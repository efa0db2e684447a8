"""Small stations for the diagram's tests: awkward shapes, and random tangles."""

import json
from itertools import count, pairwise
from random import Random


def sketch(*ways, signals=True, **more):
    """A station from ways such as `w a 1.toe`. Each plain node parts two sections, and has signals."""
    tracks = [ends for way in ways for ends in pairwise(way.split())]
    owners = list(dict.fromkeys(node.split(".")[0] for ends in tracks for node in ends if "." in node))
    group = {owner: owner for owner in owners}
    for ends in tracks:
        if all("." in node for node in ends):
            old, new = (group[node.split(".")[0]] for node in ends)
            group = {owner: new if found == old else found for owner, found in group.items()}
    listed, at = [], {}
    for index, ends in enumerate(tracks):
        owner = next((group[node.split(".")[0]] for node in ends if "." in node), None)
        section, length = (f"{owner}T", 30) if owner else (f"{''.join(ends)}T", 300 + index)
        listed.append({"from": ends[0], "to": ends[1], "length": length, "section": section, "name": f"t{index}"})
        for node in ends:
            if "." not in node:
                at.setdefault(node, []).append(listed[-1])
    posts = {
        f"S{node}": {"kind": "home", "at": node, "into": min(both, key=lambda track: track["length"])["section"]}
        for node, both in at.items()
        if signals and len({track["length"] for track in both}) == 2
    }
    return {
        "format": 1,
        "station": "Sketch",
        "line_speed": 60,
        "tracks": listed,
        "points": {owner: {} for owner in owners if owner[0] != "X"},
        "diamonds": [owner for owner in owners if owner[0] == "X"],
        "ends": {node: "line" if node[0] in "we" else "buffer" for node, found in at.items() if len(found) == 1},
        "signals": posts,
    } | more


def ladder(size, straight="normal", branch="reverse"):
    ways = ["w a L0.toe", "R0.toe b e", f"L{size - 1}.{straight} c d R{size - 1}.{straight}"]
    ways += [f"L{i}.{branch} c{i} d{i} R{i}.{branch}" for i in range(size)]
    return ways + [f"{s}{i}.{straight} {s}j{i} {s}{i + 1}.toe" for s in "LR" for i in range(size - 1)]


def text_of(station):
    return json.dumps(station, ensure_ascii=False)


DOUBLE = ("w1 a 1.toe", "w2 b 2.toe", "3.toe c e1", "4.toe d e2", "1.normal 3.normal", "2.normal 4.normal")
LONG = "とても長い名前の第二場内"
SHAPES = {
    name: text_of(station)
    for name, station in {
        "single": sketch("w e"),
        "ring": sketch("a b c d a"),
        "oval": sketch("1.toe a b c 2.toe", "1.normal d f 2.normal", "1.reverse g h 2.reverse"),
        "ring-and-loop": sketch(
            "2.toe a b c d f g h i j k l 1.toe", "1.normal m n 2.normal", "1.reverse o p 2.reverse"
        ),
        "ring-and-siding": sketch("1.normal a b c d f g h i j 1.toe", "1.reverse s z"),
        "double-ring": sketch(
            *("1.normal 3.normal", "3.toe a b c d 5.toe", "5.normal f g n o 1.toe"),
            *("2.toe 4.toe", "4.normal h i j 6.normal", "6.toe k l m p 2.normal"),
            *("1.reverse 2.reverse", "4.reverse 3.reverse", "5.reverse 6.reverse"),
        ),
        "balloon": sketch("w a 1.toe", "1.normal b c d 1.reverse"),
        "dumbbell": sketch("1.toe a f 2.toe", "1.normal b c 1.reverse", "2.normal 2.reverse"),
        "wye": sketch(
            *("w a 1.toe", "e b 2.toe", "z c 3.toe"),
            *("1.normal d f 2.normal", "1.reverse g h 3.normal", "2.reverse i j 3.reverse"),
        ),
        "eight": sketch("X.a2 a b X.b1", "X.b2 c d X.a1"),
        "scissors": sketch(*DOUBLE, "1.reverse X.a1", "X.a2 4.reverse", "2.reverse X.b1", "X.b2 3.reverse"),
        "flyover": sketch(*DOUBLE, "1.reverse f 4.reverse", "2.reverse g 3.reverse"),
        "slip": sketch("w1 a 1.normal", "w2 b 1.reverse", "1.toe 2.toe", "2.normal c e1", "2.reverse d e2"),
        "junction": sketch(
            *("w1 a 1.toe", "1.normal b e1", "w2 c 2.toe", "2.normal k X.a1", "X.a2 d e2"),
            *("1.reverse j X.b1", "X.b2 f e3", "2.reverse g e4"),
        ),
        "apart": sketch(
            *("w1 a b e1", "w2 c d e2", "y z"),
            crossings={"K": {"over": [{"track": "t1", "at": 0}, {"track": "t4", "at": 100}]}},
        ),
        "ladder": sketch(*ladder(24)),
        "stairs": sketch(*ladder(5, "reverse", "normal")),
        "names": sketch(
            *(f"w西 {LONG} 21ｲ.toe", "21ｲ.normal 本線 出発 e東京方面"),
            "21ｲ.reverse 側 " + "a-siding-with-a-very-long-name",
            station="桜台",
        ),
    }.items()
}


def random_station(seed):
    """Legs joined anyhow: far more tangled than any railway."""
    random, fresh = Random(seed), count()
    legs = [f"{i}.{leg}" for i in range(random.randint(1, 8)) for leg in ("toe", "normal", "reverse")]
    legs += [f"X{i}.{leg}" for i in range(random.randint(0, 2)) for leg in ("a1", "a2", "b1", "b2")]
    legs += [f"{random.choice('wz')}{i}" for i in range(2 * random.randint(0, 3) + len(legs) % 2)]
    random.shuffle(legs)
    ways = [
        " ".join([one, *(f"n{next(fresh)}" for _ in range(random.choice((0, 1, 1, 2, 3)))), other])
        for one, other in zip(legs[::2], legs[1::2], strict=True)
    ]
    station = sketch(*ways)
    tracks, signals = station["tracks"], station["signals"]
    for name, signal in list(signals.items()):
        if random.random() < 0.3:
            signals[f"{name}s"] = signal | {"kind": "shunt"}
        if random.random() < 0.3:
            both = {track["section"] for track in tracks if signal["at"] in (track["from"], track["to"])}
            signals[f"{name}b"] = signal | {"into": (both - {signal["into"]}).pop()}

    def place():
        return {"track": random.choice(tracks)["name"], "at": random.choice((0, 10, 30))}

    station["crossings"] = {f"K{i}": {"over": [place(), place()]} for i in range(random.randint(0, 2))}
    station["transponders"] = {f"{name}-f": {"signal": name, "kind": "foot"} | place() for name in list(signals)[:3]}
    return text_of(station)
