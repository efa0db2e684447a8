"""The minimiser, judged by truth tables of our own and by Berkeley ABC."""

import random
from itertools import product

import pytest
from circuit_support import random_net, same, shuffled
from support import kubun

from lc import InputError
from lc.circuit.algebra import minimise as minimiser
from lc.circuit.algebra.abc_count import abc_literals
from lc.circuit.algebra.errors import NotProvedError
from lc.circuit.algebra.expression import detection_pairs, parse_expression
from lc.circuit.algebra.laws import widened
from lc.circuit.algebra.minimise import minimise
from lc.circuit.algebra.net import FRONT, PARALLEL, SERIES, Net, group, size

CASES = {
    "A and (B or C) and A": 3,
    "A and (not A or B)": 2,
    "((A or B) and not C) or ((A or C) and not B)": 5,
    "((A or B) and C) or (not A and B and D)": 5,
    "A or (A and B)": 1,
    "A and not A": 0,
    "(A and B) or (not A and C) or (B and C)": 4,
    "A and C or A and D or B and C or B and D or E": 5,
    "(A or C) and (A or D) and (B or C) and (B or D)": 4,
    "not (A or not (B and A))": 0,
}


@pytest.mark.parametrize(("text", "contacts"), CASES.items())
def test_the_fewest_contacts_in_any_order(text, contacts):
    rng, net = random.Random(0), parse_expression(text)
    for _ in range(12):
        least = minimise(shuffled(net, rng))
        assert size(least) == contacts and same(least, net)


def test_complement_absorption_in_reverse_gains_as_in_the_paper():
    for text in list(CASES)[2:4]:
        net = parse_expression(text)
        assert [(size(step), same(step, net)) for step in widened(net)] == [(5, True)]


def test_random_circuits_stay_equal_never_grow_and_ignore_order():
    rng = random.Random(1)
    for _ in range(150):
        net = random_net(rng, rng.randint(2, 6), rng.randint(1, 18))
        least = minimise(net)
        assert same(least, net) and size(least) <= size(net)
        assert size(minimise(shuffled(net, rng))) == size(least)


def test_random_circuits_beat_abc():
    rng = random.Random(2)
    nets = [random_net(rng, 6, 16) for _ in range(40)]
    if (theirs := abc_literals(nets)) is None:
        pytest.skip("this needs berkeley-abc")
    assert 100 < sum(size(minimise(net)) for net in nets) <= theirs


def test_the_factors_of_a_multiplied_out_circuit_come_back():
    paths = (group(SERIES, (Net(FRONT, f"{i}.{j}") for i, j in enumerate(each))) for each in product("abc", repeat=4))
    assert size(minimise(group(PARALLEL, paths))) == 12


@pytest.mark.parametrize("pair", [("21.NKR", "21.RKR"), ("21KNPR", "21KRPR"), ("21.NDR", "21.RDR")])
def test_points_are_not_detected_both_ways_but_may_be_detected_neither(pair):
    def least(text):
        net = parse_expression(text.format(*pair))
        return minimise(net, detection_pairs(net))

    assert least("{} and (21TLSR or {})") == parse_expression(f"{pair[0]} and 21TLSR")
    assert size(least("{} or {}")) == 2
    assert size(least("not {} and not {}")) == 2


def test_a_wrong_result_is_never_given_out(monkeypatch):
    minimiser._proved.cache_clear()
    monkeypatch.setattr(minimiser, "_least", lambda net, exclusive: net.parts[0])
    with pytest.raises(NotProvedError):
        minimise(parse_expression("P and Q and R and not S and T and not U and V"))


def test_the_command_prints_the_expression_alone():
    run = kubun("circuit", "minimise", "２１ｲT AND\u3000（not ２１ｲT or 010）")
    assert (run.returncode, run.stdout) == (0, "２１ｲT and 010\n") and "3 before, 2 after" in run.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a name is missing"),
        ("A and", "column 6, a name is missing"),
        ("(A or B", "closing bracket"),
        ("A) or B", "closes nothing"),
        ("A B", "'B' follows without"),
        ("A&B", "'&' is not understood"),
        ("(" * 500 + "A" + ")" * 500, "nesting is over"),
        ("A or " * 20_000 + "A", "over the limit"),
    ],
    ids=range(8),
)
def test_a_bad_expression_is_explained(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_expression(text)
