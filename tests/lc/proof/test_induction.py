import random

import pytest
from support import table_of

from lc.assurance.formal.gates import Gates, no
from lc.benchmark.line import line_text
from lc.logic.generate import generate_logic
from lc.proof import induction
from lc.proof.claims import RANKS, Claim
from lc.proof.induction import NEAR, Induction, Map
from lc.proof.invariants import Invariants
from lc.proof.model import Model
from lc.proof.pdr import Reachability
from lc.runtime import workers

NEVER = float("inf")


@pytest.mark.parametrize("seed", range(60))
def test_induction_and_reachability_agree_with_trying_every_state(seed, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)
    rng, gates = random.Random(seed), Gates()
    free, latches = gates.input(), [gates.latch() for _ in range(6)]
    wires = [free, *latches]
    for _ in range(12):
        wires.append(gates.all(*(rng.choice(wires) ^ rng.getrandbits(1) for _ in range(2))))
    for latch in latches:
        gates.keep(latch, rng.choice(wires) ^ rng.getrandbits(1))
    bad = gates.all(*(latch ^ (rng.random() < 0.3) for latch in rng.sample(latches, 3)))
    states, safe, seen = [()], True, []
    for state in states:
        for given in ((), (free,)):
            values = gates.work_out((*state, *given))
            seen.append(values)
            safe &= not values[bad]
            states += {tuple(gates.after(values))} - set(states)
    clauses = [(no(bad),), *((no(latch),) for latch in latches)]
    clauses += [tuple(each ^ rng.getrandbits(1) for each in rng.sample(wires, 2)) for _ in range(30)]
    claims = [
        Claim(each, rank=rng.choice(RANKS), depth=rng.randrange(2), split=rng.choice((0, free))) for each in clauses
    ]
    # However it is cut and shared out, only what is true may come through.
    cuts = Map({each & ~1 for each in rng.sample(wires, 6)}, {})
    parts = [range(start, len(claims), 3) for start in range(3)]
    proved = [clauses[each] for each in Induction(gates, claims, cuts, NEVER).holding(parts, NEAR, lambda *_: None)]
    assert all(any(values[wire] for wire in clause) for values in seen for clause in proved)
    assert Reachability(gates, [bad], proved, NEVER).is_safe() == safe and (safe or (no(bad),) not in proved)


def test_a_claim_that_leans_on_a_false_one_in_another_part_falls_with_it(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)
    gates = Gates()
    first = gates.last(gates.input())
    claims = [Claim((no(gates.last(first)),)), Claim((no(first),))]
    assert Induction(gates, claims, Map((), {}), NEVER).holding([[0], [1]], NEAR, lambda *_: None) == set()


@pytest.mark.long
def test_a_longer_line_has_more_parts_and_none_larger(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)
    window, largest = induction.Window, []
    for stations in (8, 16):
        made = []
        monkeypatch.setattr(induction, "Window", lambda *args, made=made: made.append(window(*args)) or made[-1])
        table = table_of(line_text(stations))
        invariants = Invariants(model := Model(table, generate_logic(table)))
        invariants.by_induction(NEVER, lambda *_: None, look_further=False)
        assert all(map(invariants.is_proved, model.rules.cases))
        largest.append(max(each.variable() for each in made))
    assert largest[1] < 1.3 * largest[0]
