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
    answers: dict[int, str] = field(default_factory=dict)

    def settle(self, refusal: str, now: int) -> None:
        self.refusal = refusal
        self.on_answer(self, now)

    def __str__(self) -> str:
        verb, _, position = self.verb.partition(" ")
        if verb == "throw":
            return f"throw {self.target} {position}"
        return f"{self.verb} {self.target}".rstrip()


def not_for_operators(order: Order, engine: Engine) -> str:
    """Why the logic has no such request; "" if it has."""
    return "" if (order.verb, order.target) in engine.request_numbers else "a block signal works by itself"
