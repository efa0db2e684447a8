"""The sheet that the generators write their relays on."""

from collections.abc import Callable, Iterable
from itertools import chain

from lc.files.problems import InputError, Problem
from lc.logic.form import Equation, Expr, Logic, Obstacle, Request
from lc.messages.alarms import Raised
from lc.messages.message import Message


class Sheet:
    def __init__(self, file: str) -> None:
        self._file = file
        self._equations: list[Equation] = []
        self._inputs: dict[str, None] = {}
        self._requests: dict[tuple[str, str], Request] = {}
        self._alarms: dict[str, Raised] = {}
        self._meanings: dict[str, str] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._meanings

    def relay(self, name: str, meaning: str, expr: Expr) -> str:
        if name in self._meanings:
            cause = f"two relays would both be called '{name}'"
            raise InputError(Problem(self._file, None, cause, "Take '@', '>' and '[' out of the names in it."))
        self._meanings[name] = meaning
        self._equations.append(Equation(name, expr))
        return name

    def input(self, name: str, meaning: str) -> None:
        self._inputs[name] = None
        self._meanings[name] = meaning

    def alarm(self, name: str, subject: str, message: Message, expr: Expr) -> None:
        self.relay(name, message.words, expr)
        self._alarms[name] = Raised(subject, message)

    def request(
        self,
        verb: str,
        target: str,
        pulse: str,
        accepted: Expr,
        *obstacles: Obstacle,
        more: Callable[[], Iterable[Obstacle]] = tuple,
    ) -> None:
        self.input(pulse, f"the operator asks: {verb} {target}".rstrip())
        self._requests[verb, target] = Request(pulse, accepted, lambda: chain(obstacles, more()))

    def finished(self) -> Logic:
        return Logic(tuple(self._equations), tuple(self._inputs), self._requests, self._alarms, self._meanings)
