"""What must hold of every track diagram, and ways to measure one."""

import math
from itertools import combinations, pairwise
from xml.etree import ElementTree

from lc.drawing.geometry import ROW, Box, text_width
from lc.drawing.plan import Plan
from lc.drawing.svg import draw

SVG = "{http://www.w3.org/2000/svg}"


def drawn(station):
    return ElementTree.fromstring(draw(station))


def segments(plan):
    return [(index, *ends) for index, paths in plan.tracks.items() for path in paths for ends in pairwise(path)]


def meeting(a, b, c, d):
    """Where two segments meet, as a spot; `along` if they share more than that."""
    (ux, uy), (vx, vy), (wx, wy) = ((q[0] - p[0], q[1] - p[1]) for p, q in ((a, b), (c, d), (a, c)))
    square, cross = ux * ux + uy * uy, ux * vy - uy * vx
    if abs(cross) < 1e-3:
        low, high = sorted(((p[0] - a[0]) * ux + (p[1] - a[1]) * uy) / square for p in (c, d))
        return "along" if abs(wx * uy - wy * ux) < 8 * square**0.5 and min(high, 1) - max(low, 0) > 1e-3 else None
    s, t = (wx * vy - wy * vx) / cross, (wx * uy - wy * ux) / cross
    inside = -1e-6 < s < 1 + 1e-6 and -1e-6 < t < 1 + 1e-6
    return rounded((a[0] + s * ux, a[1] + s * uy)) if inside else None


def rounded(spot):
    return round(spot[0] + 0.01, 1), round(spot[1] + 0.01, 1)


def owner_of(node, station):
    return node if node in station.ends else node.rpartition(".")[0] or node


def check_tracks(station, plan):
    owner = {node: owner_of(node, station) for track in station.tracks for node in (track.start, track.end)}
    nodes = [{owner[track.start], owner[track.end]} for track in station.tracks]
    flyovers = {rounded(spot) for spot, _ in plan.flyovers}
    tips = [{rounded(path[end]) for path in plan.tracks[index] for end in (0, -1)} for index in range(len(nodes))]
    found = segments(plan)
    for _, (x1, y1), (x2, y2) in found:
        assert min(abs(x2 - x1), abs(y2 - y1), abs(abs(x2 - x1) - abs(y2 - y1))) < 1e-6, "one slope"
    for (i, a, b), (j, c, d) in combinations(found, 2):
        if Box.spanning(a, b).grown(8, 8).overlaps(Box.spanning(c, d)) and (spot := meeting(a, b, c, d)):
            assert spot != "along", (station.tracks[i], station.tracks[j])
            assert spot in flyovers or i == j or (nodes[i] & nodes[j] and spot in tips[i] & tips[j]), (
                "unmarked crossing"
            )
    for i, j in combinations(range(len(nodes)), 2):
        assert not nodes[i] & nodes[j] or tips[i] & tips[j], "joined tracks meet"
    for mark in plan.diamonds:
        ways = [(a, b) for _, *ends in found for a, b in (ends, ends[::-1]) if rounded(a) == rounded(mark.spot)]
        signs = {tuple((q > p + 1e-6) - (q < p - 1e-6) for p, q in zip(a, b, strict=True)) for a, b in ways}
        assert len(signs) == 4 and signs == {(-x, -y) for x, y in signs}, "a diamond's ways run straight across"


def check_picture(station, plan, root):
    devices = [element for element in root.iter() if element.get("data-kind")]
    ends = station.ends.keys() - station.equipment.derailed_at
    kinds = {**station.devices, "cab": (), "end": ends, "station": plan.stations.names}
    expected = {(kind, name) for kind, names in kinds.items() for name in names}
    assert {(element.get("data-kind"), element.get("data-id")) for element in devices} == expected
    tracks = [(int(e.get("data-track")), e.get("data-id")) for e in devices if e.get("data-track")]
    assert tracks == [(index, track.section) for index, track in enumerate(station.tracks)]
    names, hits = [], []
    for element in root.iter(f"{SVG}text"):
        size = {"small": 11, "station": 17, "name heading": 15}.get(element.get("class"), 13)
        centre = float(element.get("x")), float(element.get("y")) - 0.35 * size
        names.append((element.text, Box.around(centre, text_width(element.text, size), size)))
    for element in devices:
        for hit in element.findall(f"{SVG}rect[@class='hit']"):
            x, y, width, height = (float(hit.get(key)) for key in ("x", "y", "width", "height"))
            hits.append((element.get("data-id"), Box(x, y, x + width, y + height).grown(-0.2, -0.2)))
    assert len(hits) == len(station.signals) + len(ends) + len(station.points) + len(plan.stations.names)
    for boxes in (names, hits):
        assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    signals = [(name, box) for name, box in hits if name in station.signals]
    for _, a, b in segments(plan):
        span = Box.spanning(a, b).grown(1, 1)
        for name, box in names + signals:
            if box.overlaps(span):
                corners = [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]
                assert not any(meeting(a, b, *corners[i::2]) for i in (0, 1)), f"a track runs through {name}"


def check_ways(station, root):
    """As a panel reads it: each track is one unbroken path, which `data-backward` tells it how to follow."""
    at = {}
    for element in root.iterfind(".//*[@data-track]"):
        parts = [
            [tuple(map(float, spot.split())) for spot in part.split("L")] for part in element[1].get("d").split("M")[1:]
        ]
        assert all(math.dist(one[-1], other[0]) < 0.2 for one, other in pairwise(parts))
        track, tips = station.tracks[int(element.get("data-track"))], (parts[0][0], parts[-1][-1])
        for node, tip in zip((track.start, track.end), tips[:: -1 if element.get("data-backward") else 1], strict=True):
            assert math.dist(at.setdefault(owner_of(node, station), tip), tip) < 0.2, track


def check(station):
    plan, root = Plan(station), drawn(station)
    check_ways(station, root)
    check_tracks(station, plan)
    check_picture(station, plan, root)
    return plan


def spots(marks):
    return {mark.name: mark.spot for mark in marks}


def rows(plan):
    return {section: paths[0][0][1] / ROW for section, paths in plan.stretches.items()}


def size(station):
    root = drawn(station)
    return int(root.get("width")), int(root.get("height"))
