"""Equations as relays. A delay inside an equation becomes a time relay (時素リレー) of its own."""

from collections.abc import Iterator
from typing import NamedTuple

from lc.circuit.algebra.net import Net, from_expr
from lc.logic.form import Delay, Expr, Logic


class Relay(NamedTuple):
    name: str
    net: Net
    seconds: float = 0.0
    meaning: str = ""
    running: Expr = False  # whether it is up, in terms of the logic that runs


def relays_of(logic: Logic) -> Iterator[Relay]:
    for name, expr in logic.equations:
        yield from _with_timers(name, expr, logic.meanings[name])


def _with_timers(name: str, expr: Expr, meaning: str) -> list[Relay]:
    timers: dict[Delay, Relay] = {}

    def timer(delay: Delay) -> str:
        if delay not in timers:
            net = from_expr(delay.term, timer)
            timers[delay] = Relay(f"{name}-T{len(timers) + 1}", net, delay.seconds, f"a timer for: {meaning}", delay)
        return timers[delay].name

    term, seconds = (expr.term, expr.seconds) if isinstance(expr, Delay) else (expr, 0.0)
    own = Relay(name, from_expr(term, timer), seconds, meaning, name)
    return [*timers.values(), own]
