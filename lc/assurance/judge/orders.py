"""The rules for what the operator is granted: who may work an area, and that a hold is kept."""

from collections.abc import Iterable, Iterator, Mapping

from lc.assurance.judge.hazards.scene import AT_STOP
from lc.station.layout import Layout


class Orders:
    def __init__(self, layout: Layout, states: Mapping[tuple[str, str], str]) -> None:
        self._layout, self._states = layout, states
        self.held: dict[tuple[str, str], int] = {}  # by kind and name: when the operator was told that it is held

    def wrong_panel(self, what: str, sections: Iterable[str], is_local: bool) -> Iterator[tuple[str, str]]:
        """For an order that was accepted, and works these sections."""
        panel = "local" if is_local else "central"
        for area, inside in self._layout.station.equipment.areas.items():
            if (state := self._states["area", area]) != panel and not set(inside).isdisjoint(sections):
                yield area, f"'{what}' was accepted from the {panel} panel, though area {area} is {state}"

    def wrong_signals(self) -> Iterator[tuple[str, str]]:
        for kind, name in self.held:
            if kind == "signal" and self._states[kind, name] not in AT_STOP:
                yield name, f"signal {name} shows proceed though it is held"
