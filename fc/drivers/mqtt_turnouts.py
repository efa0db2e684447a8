"""Watching the turnouts' topics for commands that are not ours, since a node obeys whoever publishes there.

A retained command is the worst: the node obeys it again whenever it connects, perhaps under a train.
"""

from collections.abc import Mapping

from fc.drivers.mqtt_settings import MqttModule


class TurnoutWatch:
    def __init__(self, module: MqttModule) -> None:
        self._drives = {each.topic: each for each in module.outputs if each.otherwise is None and len(each.outputs) > 1}
        self.topics = self._drives.keys()
        self._told: dict[str, str] = {}  # our last command
        self._heard: dict[str, str] = {}  # anyone's, in the broker's order
        self._driven: set[str] = set()
        self._to_look_at: set[str] = set()
        self._to_clear: set[str] = set()

    def follow(self, levels: Mapping[int, bool]) -> None:
        """With the levels that are about to be sent."""
        told = {topic: payload for topic, each in self._drives.items() if (payload := each.payload(levels))}
        # A command that was retained while it agreed with ours is wrong after the next throw.
        self._to_look_at |= {each for each in told if each not in self._driven or told[each] != self._told[each]}
        self._told |= told
        self._driven = set(told)

    def is_foreign(self, topic: str, payload: bytes, is_retained: bool) -> bool:
        """Some nodes report their state on the same topic. A repeat of the last command moves nothing."""
        command = payload.strip().decode(errors="replace")
        if topic not in self._drives or command not in self._drives[topic].payloads.values():
            return False
        is_ours = command == self._told.get(topic)
        if is_retained and is_ours:
            return False
        if is_retained:
            self._to_clear.add(topic)
            return topic not in self._driven
        is_repeat, self._heard[topic] = command == self._heard.get(topic), command
        if is_ours or is_repeat:
            return False
        self._to_look_at.add(topic)
        return True

    def take_work(self) -> tuple[set[str], set[str]]:
        """The topics whose retained message must go, and those that may have one."""
        work, self._to_clear, self._to_look_at = (self._to_clear, self._to_look_at), set(), set()
        return work
