"""A real Mosquitto on loopback, and a node of a model railway on it."""

import contextlib
import getpass
import os
import shutil
import signal
import socket
import subprocess

import pytest
from live_support import eventually, free_port
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
needs_mosquitto = pytest.mark.skipif(not MOSQUITTO, reason="this needs mosquitto")


class Broker:
    def __init__(self, folder, anonymous=True):
        self.port, self._file = free_port(), folder / "mosquitto.conf"
        lines = f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", "set_tcp_nodelay true"
        self._file.write_text("\n".join((*lines, f"allow_anonymous {str(anonymous).lower()}\n")))

    def __enter__(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self._file], stderr=subprocess.DEVNULL)
        eventually(lambda: socket.create_connection(("127.0.0.1", self.port))).close()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    @contextlib.contextmanager
    def stopped(self):
        self.__exit__()
        yield
        self.__enter__()

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        yield
        self.process.send_signal(signal.SIGCONT)


class Node:
    """It hears every topic. Each time that it connects, it says again all that it has said."""

    def __init__(self, broker, hears="#"):
        self.heard, self.said, self.is_listening = [], {}, False
        self.client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_message = lambda _, __, each: self.heard.append((each.topic, each.payload.decode(), each.retain))
        client.on_connect = lambda *_: (client.subscribe(hears), self.say_again())
        client.on_subscribe = lambda *_: setattr(self, "is_listening", True)
        client.reconnect_delay_set(0.1, 0.1)
        client.connect("127.0.0.1", broker.port)

    def __enter__(self):
        self.client.loop_start()
        eventually(lambda: self.is_listening)
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def say(self, topic, payload, retain=False):
        self.said[topic] = payload
        self.client.publish(topic, payload, retain=retain)

    def say_again(self):
        for topic, payload in list(self.said.items()):
            self.client.publish(topic, payload)

    def last(self, topic):
        return next((payload for each, payload, _ in reversed(self.heard) if each == topic), None)
