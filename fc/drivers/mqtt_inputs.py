"""What the messages on a broker say of the inputs, and for how long that is believed."""

from collections import defaultdict

from fc.drivers.mqtt_settings import MqttModule
from protocol.link import NEVER

# The usual last wills. Such a message comes because a node has died, so it must not pass for a sign of life.
LAST_WORDS = (b"offline", b"lost", b"connection lost", b"disconnected", b"dead")
_LEVELS = {False: frozenset([False]), True: frozenset([True])}


class MqttInputs:
    def __init__(self, module: MqttModule) -> None:
        self._module = module
        self._on_topic: dict[str, list[int]] = defaultdict(list)
        for number, each in enumerate(module.inputs):
            self._on_topic[each.topic].append(number)
        # A retained "on" may be older than these inputs' last "off", since that is not known to have replaced it.
        self._seen_off: set[int] = set()
        self._to_look_at: set[str] = set()
        self.forget()
        self._doubted: set[int] = set()  # since the last reading

    def forget(self) -> None:
        """Messages may have been lost."""
        self._alive_at = self._reported_at = NEVER
        self._latest: dict[int, tuple[frozenset[bool], int]] = {}  # and when it was published
        self._unread: dict[int, frozenset[bool]] = {}
        self._was_on: dict[int, bool] = {}  # by its last live payload
        self._doubted = set(range(len(self._module.inputs)))

    @property
    def topics(self) -> set[str]:
        return {*self._on_topic, self._module.alive} - {""}

    def take_topics_to_look_at(self) -> set[str]:
        """Those whose retained message should be asked for."""
        topics, self._to_look_at = self._to_look_at, set()
        return topics

    def is_silent(self, now: int) -> bool:
        """Only a node that should give a sign of life can be missed."""
        return bool(self._module.alive) and now - max(self._alive_at, self._reported_at) >= self._module.timeout_ms

    def hear(self, topic: str, payload: bytes, is_retained: bool, now: int) -> None:
        """A retained message may be of any age."""
        payload = payload.strip()
        if topic == self._module.alive and not is_retained:
            self._hear_of_life(payload, now)
        for number in self._on_topic.get(topic, ()):
            _, active, inactive = self._module.inputs[number]
            is_on = payload == active.encode()
            if not is_retained:
                self._note_live(number, is_on, now)
            elif not self._weigh_retained(number, is_on):
                continue
            if inactive and not is_on and payload != inactive.encode():
                self._latest.pop(number, None)
                self._doubted.add(number)
                continue
            level = _LEVELS[is_on]
            self._latest[number] = level, NEVER if is_retained else now
            self._unread[number] = level | self._unread.get(number, level)

    def _note_live(self, number: int, is_on: bool, now: int) -> None:
        if is_on:
            self._seen_off.discard(number)
        elif self._was_on.get(number, True):
            self._seen_off.add(number)
            self._to_look_at.add(self._module.inputs[number].topic)
        self._was_on[number], self._reported_at = is_on, now

    def _weigh_retained(self, number: int, is_on: bool) -> bool:
        """Whether it may be the input's last word. One that is off shows that no stale "on" is retained."""
        if not is_on:
            self._seen_off.discard(number)
        return number not in self._was_on and number not in self._seen_off

    def _hear_of_life(self, payload: bytes, now: int) -> None:
        module = self._module
        is_will = payload != module.alive_payload.encode() if module.alive_payload else payload.lower() in LAST_WORDS
        if module.forgets and is_will:
            self.forget()
        elif module.forgets and now >= (lapsed_at := self._alive_at + module.timeout_ms):
            oldest = max(lapsed_at, now - module.timeout_ms)
            self._latest = {number: each for number, each in self._latest.items() if each[1] >= oldest}
        self._alive_at = NEVER if is_will else now

    def read(self, now: int) -> dict[int, frozenset[bool]]:
        """Only those that are fresh."""
        oldest, unread, doubted = now - self._module.timeout_ms, self._unread, self._doubted
        self._unread, self._doubted = {}, set()
        return {
            number: unread.get(number, level)
            for number, (level, at) in self._latest.items()
            if (at > oldest or self._alive_at > oldest) and number not in doubted
        }
