"""Circuits for the tests, and an evaluator that owes nothing to the product."""

from functools import cache

from support import table_of

from lc.circuit.circuits import Circuits
from lc.circuit.net import BACK, FRONT, PARALLEL, SERIES, Net, group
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
