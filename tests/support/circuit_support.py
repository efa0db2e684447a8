"""Circuits for the tests, and an evaluator that owes nothing to the product."""

from collections import defaultdict
from functools import cache
from itertools import combinations, product

from support import table_of

from lc.circuit.algebra.net import BACK, FRONT, PARALLEL, SERIES, Net, group, names
from lc.circuit.relays.circuits import Circuits
from lc.circuit.sheets import shapes as s
from lc.logic.generate import generate_logic


@cache
def circuits_of(station):
    return Circuits(table_of(station), generate_logic(table_of(station)))


def conducts(net, up):
    if net.kind in (FRONT, BACK):
        return bool(up[net.name]) == (net.kind == FRONT)
    return (all if net.kind == SERIES else any)(conducts(part, up) for part in net.parts)


def random_net(rng, relays, contacts):
    if contacts == 1:
        return Net(rng.choice((FRONT, FRONT, BACK)), f"R{rng.randrange(relays)}")
    left = rng.randint(1, contacts - 1)
    return group(rng.choice((SERIES, PARALLEL)), [random_net(rng, relays, each) for each in (left, contacts - left)])


def shuffled(net, rng):
    return net._replace(parts=tuple(rng.sample([shuffled(part, rng) for part in net.parts], len(net.parts))))


def faults_of(sheet):
    """Pairs that overlap or cross. A wire may only end on another, or lead into its own symbol."""
    tiles = defaultdict(list)
    for shape in (*sheet.shapes, *sheet.frame):
        is_wire = isinstance(shape, s.Wire)
        spans = (
            [(*map(min, (shape[0:3:2], shape[1:4:2])), *map(max, (shape[0:3:2], shape[1:4:2])))]
            if is_wire
            else boxes(shape)
        )
        for box in spans:
            if box[0] < 0 or box[1] < 0 or box[2] > sheet.width or box[3] > sheet.height:
                yield shape, "off the sheet"
            for x in range(int(box[0] // 20), int(box[2] // 20) + 1):
                for y in range(int(box[1] // 20), int(box[3] // 20) + 1):
                    tiles[x, y].append((box, shape))
    for (a, one), (b, other) in (pair for tile in tiles.values() for pair in combinations(tile, 2)):
        overlap = a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
        along = a[1] == a[3] == b[1] == b[3] and a[0] < b[2] and b[0] < a[2]
        supply = any(getattr(each, "kind", "") in (s.POSITIVE, s.NEGATIVE) for each in (one, other))
        if (overlap and not (supply and one is other)) or along:
            yield one, other


def same(one, other):
    relays = names(group(SERIES, (one, other)))
    states = (dict(zip(relays, bits, strict=True)) for bits in product((False, True), repeat=len(relays)))
    return all(conducts(one, state) == conducts(other, state) for state in states)


def boxes(shape):
    def words(text, x, y, size):
        return [(x, y - 0.8 * size, x + s.width_of(text, size), y + 0.22 * size)] if text else []

    if isinstance(shape, s.Text):
        return words(shape.text, shape.x, shape.y, shape.size)
    labels = ((shape.name, -s.NAME_ABOVE, s.NAME_SIZE), (shape.note, s.NOTE_BELOW, s.NOTE_SIZE))
    body = [] if shape.kind == s.JUNCTION else [(shape.x - 2.9, shape.y - 1.6, shape.x + 2.9, shape.y + 1.6)]
    return body + [
        box for t, dy, size in labels for box in words(t, shape.x - s.width_of(t, size) / 2, shape.y + dy, size)
    ]
