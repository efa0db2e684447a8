"""What a real Mosquitto keeps and denies."""

import asyncio
import getpass
import json
import os
import shutil
import signal
import socket
import subprocess

import pytest
from live_support import eventually, free_port
from support import ASAHI
from unit_support import Site

from lc.monitor.mqtt_client import Client

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(not (MOSQUITTO and shutil.which("mosquitto_sub")), reason="this needs mosquitto")
EVERYTHING = "topic readwrite #\n"


class Broker:
    def __init__(self, folder):
        self.port, self._acl = free_port(), folder / "acl"
        self.url, self.options = f"mqtt://127.0.0.1:{self.port}", ["-h", "127.0.0.1", "-p", str(self.port)]
        self._acl.write_text(EVERYTHING)
        settings = f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\nallow_anonymous true\nacl_file acl\n"
        (folder / "mosquitto.conf").write_text(settings)
        self.process = subprocess.Popen([MOSQUITTO, "-c", "mosquitto.conf"], cwd=folder, stderr=subprocess.DEVNULL)
        eventually(lambda: socket.create_connection(("127.0.0.1", self.port))).close()

    def allow(self, acl):
        self._acl.write_text(acl)
        self.process.send_signal(signal.SIGHUP)

    def retained(self):
        listen = ["mosquitto_sub", *self.options, "-t", "#", "--retained-only", "-v", "-W", "1"]
        lines = subprocess.run(listen, capture_output=True, text=True).stdout.splitlines()
        return dict(each.split(" ", 1) for each in lines)


@pytest.fixture
def broker(tmp_path):
    with (broker := Broker(tmp_path)).process:
        yield broker
        broker.process.terminate()


@pytest.mark.long
def test_the_topics_of_a_device_that_is_gone_are_taken_off(tmp_path, broker):
    (tmp_path / "after.yaml").write_text(ASAHI.read_text().replace("2R", "9R"))
    subprocess.run(["mosquitto_pub", *broker.options, "-t", "kubun/Other/state/signal/2R", "-m", "x", "-r"], check=True)
    for name, station in (("2R", ASAHI), ("9R", tmp_path / "after.yaml")):
        with Site(tmp_path / name, station, broker=broker.url) as site:
            site.start_monitor()
            eventually(lambda: broker.retained().get("kubun/Asahi/status") == "online")
            left = broker.retained()
        assert {f"kubun/Asahi/{tree}/signal/{name}" for tree in ("state", "current")} <= left.keys()
    assert [each for each in left if "2R" in each] == ["kubun/Other/state/signal/2R"]


@pytest.mark.long
def test_an_alarm_that_the_broker_denies_is_told_and_is_sent_again(tmp_path, broker):
    durable = ["mosquitto_sub", *broker.options, "-t", "kubun/Asahi/alarm", "-q", "1", "-c", "-i", "office"]
    subprocess.run([*durable, "-E"], check=True)
    broker.allow(EVERYTHING + "topic deny kubun/Asahi/alarm\n")
    with Site(tmp_path / "site", broker=broker.url) as site:
        site.start_monitor()
        denies = "the MQTT broker denies what is published under kubun/Asahi/alarm: check its ACL"
        eventually(lambda: denies in site.standing())
        first = site.state()["alarms"][-1]["state"]
        broker.allow(EVERYTHING)
        eventually(lambda: denies not in site.standing())
        heard = subprocess.run([*durable, "-W", "2"], capture_output=True).stdout.splitlines()
    assert first != denies and json.loads(heard[0])["state"] == first


def test_a_cancellation_that_comes_with_the_brokers_answer_is_not_lost(broker):
    async def cancelled_after(turns):
        async with Client(hostname="127.0.0.1", port=broker.port) as client:

            async def publish():
                for _ in range(50):
                    await client.publish("x", "y")

            task = asyncio.create_task(publish())
            for _ in range(turns):
                await asyncio.sleep(0)
            task.cancel()
            await asyncio.wait([task])
            return task.cancelled()

    assert all(asyncio.run(cancelled_after(turns)) for turns in range(1, 20))


@pytest.mark.long
def test_a_monitor_that_is_told_to_stop_says_that_it_is_offline(tmp_path, broker):
    with Site(tmp_path / "site", broker=broker.url) as site:
        monitor = site.start_monitor()
        eventually(lambda: broker.retained().get("kubun/Asahi/status") == "online")
        monitor.terminate()
        assert monitor.wait() == 0 and broker.retained()["kubun/Asahi/status"] == "offline"


@pytest.mark.long
def test_a_broker_that_speaks_only_the_older_protocol_is_used_too(tmp_path):
    with Site(tmp_path, broker="embedded") as site:
        site.start("broker")
        eventually(lambda: socket.create_connection(("127.0.0.1", site.network.monitor.broker.port))).close()
        (site.file.with_name("other.yaml")).write_text(site.file.read_text().replace(", embedded: true", ""))
        site.file = site.file.with_name("other.yaml")
        site.start_monitor()
        eventually(lambda: site.state()["broker"] == "connected")
