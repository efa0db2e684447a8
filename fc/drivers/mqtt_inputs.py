"""What the messages on a broker say of the inputs, and for how long that is believed."""

from collections import defaultdict

from fc.drivers.mqtt_settings import MqttModule
from protocol.link import NEVER

# The usual last wills. Such a message comes because a node has died, so it must not pass for a sign of life.
LAST_WORDS = (b"offline", b"lost")
_LEVELS = {False: frozenset([False]), True: frozenset([True])}


class MqttInputs:
    def __init__(self, module: MqttModule) -> None:
        self._module, self._alive_at = module, NEVER
        self._on_topic: dict[str, list[int]] = defaultdict(list)
        for number, each in enumerate(module.inputs):
            self._on_topic[each.topic].append(number)
        self._latest: dict[int, tuple[frozenset[bool], int]] = {}  # and when it was published
        self._unread: dict[int, frozenset[bool]] = {}
        self._doubted: set[int] = set()  # since the last reading

    @property
    def topics(self) -> set[str]:
        return {*self._on_topic, self._module.alive} - {""}

    def hear(self, topic: str, payload: bytes, is_retained: bool, now: int) -> None:
        """A retained message may be of any age."""
        payload = payload.strip()
        if topic == self._module.alive and not is_retained:
            self._alive_at = NEVER if payload.lower() in LAST_WORDS else now
        for number in self._on_topic.get(topic, ()):
            _, active, inactive = self._module.inputs[number]
            if inactive and payload not in (active.encode(), inactive.encode()):
                self._latest.pop(number, None)
                self._doubted.add(number)
                continue
            level = _LEVELS[payload == active.encode()]
            self._latest[number] = level, NEVER if is_retained else now
            self._unread[number] = level | self._unread.get(number, level)

    def read(self, now: int) -> dict[int, frozenset[bool]]:
        """Only those that are fresh."""
        oldest, unread, doubted = now - self._module.timeout_ms, self._unread, self._doubted
        self._unread, self._doubted = {}, set()
        return {
            number: unread.get(number, level)
            for number, (level, at) in self._latest.items()
            if (at > oldest or self._alive_at > oldest) and number not in doubted
        }
