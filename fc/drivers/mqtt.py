"""An MQTT broker as a bank of wires. A thread does the talking, so the cycle never waits for it.

Silence proves nothing, so the thread keeps asking the broker a question. Its answer comes behind all that the broker
had for us, and shows that it has taken all that we sent. No queued command, and no reading, outlasts a connection.
"""

import contextlib
import socket
import struct
import threading
import time
from collections.abc import Callable, Mapping, Set
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from fc.drivers.mqtt_inputs import MqttInputs
from fc.drivers.mqtt_settings import MqttModule, Told
from fc.drivers.mqtt_turnouts import TurnoutWatch
from protocol.link import NEVER

POLL_S, RETRY_S, CLOSED_S = 0.01, 0.25, 1.5
ASK_EVERY_MS, REPEAT_MS, CONNECT_MS, LONGEST_ANSWER_MS = 50, 1000, 1000, 2000
KEEP_ALIVE_S, DOUBT_MS = 5, 1000
# Over this, a broker may be dropping messages, and one of those may be a train.
MOST_A_SECOND = 5000
# Giving up a topic that we never had changes nothing, needs no right of access, and must be answered.
_NO_TOPIC = "kubun/none"


class BrokerError(Exception):
    """The words go on from the broker's name."""


class MqttBank:
    def __init__(self, module: MqttModule, safe: Mapping[int, bool], clock: Callable[[], int]) -> None:
        self.trouble, self.lagging = "", frozenset[int]()
        self._module, self._safe, self._clock = module, safe, clock
        self._patience_ms = min(module.timeout_ms, LONGEST_ANSWER_MS)
        rank = {number: index for index, number in enumerate(safe)}
        self._told = sorted(module.outputs, key=lambda each: rank[each.outputs[0]])
        self._lock, self._closing, self._left_safe = threading.Lock(), threading.Event(), not safe
        self._wanted, self._wanted_at, self._failed = safe, NEVER, False
        self._inputs, self._turnouts, self._doubted_until = MqttInputs(module), TurnoutWatch(module), NEVER
        self._start_afresh()
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    def _start_afresh(self) -> None:
        self._inputs.forget()
        self._refusal = ""
        self._sent: Mapping[int, bool] = {}
        self._taken: Mapping[int, bool] = {}  # what the broker is known to have
        self._question: tuple[int, Mapping[int, bool]] | None = None  # when it was asked, and what had been sent
        self._heard_at = self._repeated_at = NEVER
        self._counted = (0, 0)  # a second, and its messages

    def write(self, levels: Mapping[int, bool], now: int) -> None:
        with self._lock:
            self._wanted, self._wanted_at = levels, now

    def read(self, now: int) -> Mapping[int, frozenset[bool]] | None:
        with self._lock:
            levels, failed, self._failed = self._inputs.read(now), self._failed, False
            self.lagging = frozenset(n for n, level in self._wanted.items() if self._taken.get(n) != level)
            if failed or now - self._heard_at >= self._patience_ms or now < self._doubted_until:
                return None
            is_silent = self._inputs.is_silent(now)
            self.trouble = f"has no sign of life on {self._module.alive}" * is_silent
            return None if is_silent else levels

    def close(self) -> bool:
        self._closing.set()
        self._thread.join(CLOSED_S)
        return self._left_safe

    def _talk(self) -> None:
        while True:
            is_last, client = self._closing.is_set(), Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
            try:
                self._connect(client)
                self._work(client)
                return
            except (BrokerError, OSError, ValueError, struct.error) as error:
                with self._lock:
                    self.trouble = str(error) if isinstance(error, BrokerError) else "takes no connection"
                    self._wanted, self._failed = self._safe, True
                    self._start_afresh()
                self._abort(client)
            if is_last:
                return
            self._closing.wait(RETRY_S)

    @staticmethod
    def _abort(client: Client) -> None:
        """What has not been sent by now must never be."""
        if isinstance(sock := client.socket(), socket.socket):
            with contextlib.suppress(OSError):
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            sock.close()

    def _connect(self, client: Client) -> None:
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message, client.on_unsubscribe = self._on_message, self._on_answer
        client.connect_timeout = CONNECT_MS / 1000
        if self._module.status:
            client.will_set(self._module.status, "offline", retain=True)
        client.connect(*self._module.address, keepalive=KEEP_ALIVE_S)
        if isinstance(sock := client.socket(), socket.socket):
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        since = self._clock()
        while not client.is_connected():
            self._listen(client, since)
        self._subscribe(client, self._inputs.topics | self._turnouts.topics)

    @staticmethod
    def _subscribe(client: Client, topics: Set[str]) -> None:
        """The broker then sends what it has retained, even if it has done so before."""
        if topics:
            client.subscribe([(topic, 0) for topic in sorted(topics)])

    def _listen(self, client: Client, waiting_since: int) -> None:
        until = time.monotonic() + POLL_S
        while (left_s := until - time.monotonic()) > 0:
            is_lost = client.loop(left_s)
            if self._refusal or is_lost:
                raise BrokerError(self._refusal or "has dropped the connection")
        if self._clock() - waiting_since >= self._patience_ms:
            raise BrokerError("does not answer in time")

    def _work(self, client: Client) -> None:
        """Until the broker has taken the safe levels at exit."""
        while not (self._closing.is_set() and self._taken == self._safe == self._sent and not self._question):
            now = self._clock()
            with self._lock:
                is_wanted = self._heard_at != NEVER and now - self._wanted_at < self._module.stall_ms
                levels = self._wanted if is_wanted and not self._closing.is_set() else self._safe
            self._publish(client, levels, now)
            to_clear, to_look_at = self._turnouts.take_work()
            for topic in to_clear:
                client.publish(topic, retain=True)
            self._subscribe(client, to_look_at | self._inputs.take_topics_to_look_at())
            if not self._question and (self._sent != self._taken or now - self._heard_at >= ASK_EVERY_MS):
                self._question = now, self._sent
                client.unsubscribe(_NO_TOPIC)
            self._listen(client, self._question[0] if self._question else now)
        if self._module.status:
            client.publish(self._module.status, "offline", retain=True)
        self._left_safe = True
        client.disconnect()

    def _publish(self, client: Client, levels: Mapping[int, bool], now: int) -> None:
        """Break before make. Only a safe payload is retained, so a node that connects never starts permissive."""
        sent, safe, repeats = self._sent, self._safe, now - self._repeated_at >= REPEAT_MS
        if levels == sent and not repeats:
            return

        self._turnouts.follow(levels)

        def is_due(told: Told) -> bool:
            return repeats or told.payload(levels) != told.payload(sent)

        due = [(told.topic, told.payload(levels), told.payload(safe)) for told in self._told if is_due(told)]
        for topic, payload, safe_payload in due:
            if payload is not None and payload == safe_payload:
                client.publish(topic, payload, retain=True)
        for topic, payload, safe_payload in reversed(due):
            if payload is not None and payload != safe_payload:
                client.publish(topic, payload)
        if repeats and self._module.status:
            client.publish(self._module.status, "online")
        self._sent, self._repeated_at = levels, now if repeats else self._repeated_at

    def _on_connect(self, client: Client, userdata: object, flags: object, reason: Any, properties: object) -> None:
        self._refusal = f"refuses the connection ({reason})" if reason.is_failure else ""

    def _on_subscribe(self, client: Client, userdata: object, mid: int, reasons: Any, properties: object) -> None:
        if any(each.is_failure for each in reasons):
            self._refusal = "refuses to send a topic"

    def _on_answer(self, *_: object) -> None:
        with self._lock:
            if self._question:
                (self._heard_at, self._taken), self._question = self._question, None

    def _on_message(self, client: Client, userdata: object, message: Any) -> None:
        now = self._clock()
        second, count = self._counted
        self._counted = now // 1000, (count if second == now // 1000 else 0) + (not message.retain)
        if self._counted[1] > MOST_A_SECOND:
            self._refusal = f"sends over {MOST_A_SECOND:,} messages a second"
        with self._lock:
            was_silent = self._inputs.is_silent(now)
            self._inputs.hear(message.topic, message.payload, message.retain, now)
            if self._inputs.is_silent(now) and not was_silent:
                # However soon the node is back.
                self.trouble, self._failed = f"has a last will on {self._module.alive}", True
            if self._turnouts.is_foreign(message.topic, message.payload, message.retain):
                self.trouble, self._failed = f"has a command on {message.topic} that is not Kubun's", True
                self._doubted_until = now + DOUBT_MS
