"""Which topics and payloads on an MQTT broker stand for a field controller's wires."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from fc.drivers.lines import Bank


class Heard(NamedTuple):
    """An input. Its number is its place in the list."""

    topic: str
    active: str
    inactive: str = ""  # if this is given, any third payload says nothing of the device


class Told(NamedTuple):
    """One topic, and the outputs that decide its payload."""

    topic: str
    outputs: range
    payloads: Mapping[frozenset[int], str]  # by the outputs that are high
    otherwise: str | None  # None sends nothing, as for points that are not being thrown

    def payload(self, levels: Mapping[int, bool]) -> str | None:
        return self.payloads.get(frozenset(each for each in self.outputs if levels[each]), self.otherwise)


@dataclass(frozen=True)
class MqttModule:
    package: ClassVar[str] = "paho"
    extra: ClassVar[str] = "mqtt"
    remedy: ClassVar[str] = "Check its address."
    name: str
    address: tuple[str, int]
    timeout_ms: int
    stall_ms: int  # with no word from the field controller for so long, the outputs go safe
    inputs: Sequence[Heard]
    outputs: Sequence[Told]
    alive: str = ""
    status: str = ""
    alive_payload: str = ""  # if this is given, any other payload on `alive` is a last will
    forgets: bool = False  # a sign of life after a silence does not vouch for what was said before it

    @property
    def title(self) -> str:
        return f"MQTT broker {self.name}"

    def place(self, number: int, is_output: bool) -> tuple[str, str]:
        if not is_output:
            return self.inputs[number][:2]
        told = next(each for each in self.outputs if number in each.outputs)
        return told.topic, told.payloads.get(frozenset([number]), "")

    def open(self, safe: Mapping[int, bool], active_high: Mapping[int, bool], clock: Callable[[], int]) -> Bank:
        from fc.drivers.mqtt import MqttBank

        return MqttBank(self, safe, clock)
