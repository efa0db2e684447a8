"""An operator's order, from being given to being answered."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lc.channel.engine import Engine


@dataclass
class Order:
    verb: str
    target: str
    on_answer: Callable[["Order", int], None]
    refusal: str | None = None  # "" once accepted
    answered: bool = True  # False if the channels never said
    sent_at: int | None = None
    expires_at: int = 1 << 62
    answers: dict[int, str] = field(default_factory=dict)

    def settle(self, refusal: str, now: int) -> None:
        self.refusal = refusal
        self.on_answer(self, now)

    def __str__(self) -> str:
        verb, _, position = self.verb.rpartition(" ")
        if verb.endswith(("throw", "turn")):
            return f"{verb} {self.target} {position}"
        return f"{self.verb} {self.target}".rstrip()


def not_for_operators(order: Order, engine: Engine) -> str:
    """Why the logic has no such request; "" if it has."""
    if (order.verb, order.target) in engine.request_numbers:
        return ""
    if order.verb.startswith("turn"):
        return "this direction lever is turned by the routes themselves"
    has_panel = any(verb.startswith("local") for verb, _ in engine.request_numbers)
    if order.verb.startswith("local") and not has_panel:
        return "this station has no local control"
    return "a block signal works by itself"
