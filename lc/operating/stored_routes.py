"""Stored routes (進路予約) and automatic working: the signaller's request, made again when it can be granted."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

from lc.console.orders import Order
from lc.messages.causes import Cause
from lc.messages.message import Message
from lc.operating.line_view import LineView
from lc.operating.rails import LineRoute

STORED, AUTO = "stored", "auto"
# After a refusal that the relays did not foretell.
RETRY_MS = 2000

Ask = Callable[[LineRoute, str, bool, Callable[[Order, int], None], int], None]
"""A route, `set` or `cancel`, whether it is from the local panel, what to call with the answer, and the time."""


@dataclass(eq=False)
class Stored:
    route: LineRoute
    kind: str
    local: bool
    waits_for: Message | None = None
    is_asked: bool = False
    awaits_its_train: bool = False
    not_before: int = 0


class StoredRoutes:
    def __init__(self, view: LineView, ask: Ask, on_change: Callable[[str, str, int], None]) -> None:
        self.stored: dict[str, Stored] = {}  # the oldest first
        self._view, self._ask, self._on_change = view, ask, on_change

    def store(self, route: LineRoute, kind: str, local: bool, now: int) -> None:
        entry = self.stored.setdefault(route.name, Stored(route, kind, local))
        entry.kind, entry.local = kind, local
        self._on_change(route.name, kind, now)

    def withdraw(self, name: str, now: int) -> bool:
        if entry := self.stored.pop(name, None):
            self._on_change(name, "none", now)
        return bool(entry)

    def withdraw_all(self, prefix: str, now: int) -> None:
        for name in [name for name, each in self.stored.items() if each.route.prefix == prefix]:
            self.withdraw(name, now)

    def look(self, prefix: str, now: int) -> None:
        """A cancel or an emergency release ends it, from whichever console it came."""
        view = self._view
        for entry in [each for each in self.stored.values() if each.route.prefix == prefix]:
            awaited, entry.awaits_its_train = entry.awaits_its_train, view.awaits_a_train(entry.route)
            is_over = awaited and not entry.awaits_its_train
            if view.is_in_emergency(entry.route) or (is_over and not view.is_entered(entry.route)):
                self.withdraw(entry.route.name, now)
            elif is_over and entry.kind == AUTO:
                # To the back of the queue, so that a rival which has been waiting goes first.
                self.stored[entry.route.name] = self.stored.pop(entry.route.name)

    def advance(self, now: int) -> None:
        view = self._view
        for entry in list(self.stored.values()):
            route = entry.route
            entry.awaits_its_train = view.awaits_a_train(route)
            if route.prefix in view.unheard:
                entry.waits_for = Cause.NO_VOTE()
            elif entry.kind == AUTO and entry.awaits_its_train:
                entry.waits_for = None
            elif not entry.is_asked and now >= entry.not_before:
                entry.waits_for = next(view.obstacles(route, entry.local), None)
                rivals = (each for each in self.stored.values() if each.is_asked and each.route.name in route.rivals)
                if not entry.waits_for and not any(rivals) and not self._has_kept_waiting(entry):
                    self._set(entry, now)

    def _has_kept_waiting(self, entry: Stored) -> bool:
        """One before it in the queue waits for its last train's overlap, which setting it again would hold anew."""
        own = entry.route
        before = takewhile(lambda each: each is not entry, self.stored.values())
        waits = (each.waits_for for each in before if each.route.prefix == own.prefix)
        return any(why and why.fields.get("route") == own.route.id for why in waits)

    def _set(self, entry: Stored, now: int) -> None:
        def answered(order: Order, now: int) -> None:
            entry.is_asked, entry.waits_for = False, order.refusal
            may_be_set = order.is_in_doubt or not order.refusal
            if self.stored.get(entry.route.name) is not entry:
                if may_be_set and entry.route.name not in self.stored:
                    # It was withdrawn while the request was on its way.
                    self._ask(entry.route, "cancel", False, lambda *_: None, now)
            elif entry.kind == STORED and (not order.refusal or (may_be_set and self._view.is_set(entry.route))):
                self.withdraw(entry.route.name, now)
            else:
                entry.not_before = now + RETRY_MS

        entry.is_asked = True
        self._ask(entry.route, "set", entry.local, answered, now)
