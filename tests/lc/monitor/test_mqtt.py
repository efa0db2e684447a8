"""Against a real Mosquitto, with password and TLS, through its own clients; and against the embedded broker."""

import getpass
import json
import os
import shutil
import signal
import socket
import subprocess

import pytest
from live_support import Monitored, eventually, free_port
from support import ASAHI, long

from lc.monitor.command_json import stamped
from lc.monitor.users import signature
from lc.site.network import load_network

NAME, TREE = "a/#", "kubun/a%2F%23"
MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
pytestmark = pytest.mark.skipif(
    not (MOSQUITTO and shutil.which("mosquitto_sub") and shutil.which("openssl")),
    reason="this needs mosquitto, mosquitto-clients and openssl",
)


class Clients:
    def __init__(self, port, *options):
        self.options = ["-h", "127.0.0.1", "-p", str(port), *map(str, options)]

    def retained(self, topic):
        done = subprocess.run(
            ["mosquitto_sub", *self.options, "-t", f"{TREE}/{topic}", "-C", "1", "-W", "1"], capture_output=True
        )
        return done.stdout.decode().strip()

    def ask(self, message, *options):
        """Publish a command, and return its reply."""
        listen = ["stdbuf", "-oL", "mosquitto_sub", *self.options, "-d", "-t", f"{TREE}/reply/#", "-C", "1", "-W", "30"]
        with subprocess.Popen(listen, stdout=subprocess.PIPE, text=True) as listener:
            next(line for line in listener.stdout if line.startswith("Subscribed"))
            subprocess.run(
                ["mosquitto_pub", *self.options, "-t", f"{TREE}/command", "-q", "1", "-m", message, *options],
                check=True,
            )
            return json.loads(next(line for line in listener.stdout if line.startswith("{")))


class Mosquitto:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        certificate = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
        subprocess.run(
            ["openssl", *certificate.split(), "-keyout", "key.pem", "-out", "ca.pem"],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        subprocess.run(["mosquitto_passwd", "-b", "-c", "passwords", "kubun", "s3cret"], cwd=folder, check=True)
        (folder / "mosquitto.conf").write_text(
            f"user {getpass.getuser()}\nlistener {self.port} 127.0.0.1\ncertfile ca.pem\nkeyfile key.pem\n"
            "password_file passwords\npersistence true\npersistence_location ./\n"
        )
        self.clients = Clients(self.port, "--cafile", folder / "ca.pem", "-u", "kubun", "-P", "s3cret")

    def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", "mosquitto.conf"], cwd=self.folder, stderr=subprocess.DEVNULL)
        eventually(lambda: socket.create_connection(("127.0.0.1", self.port))).close()

    def stop(self):
        self.process.terminate()
        self.process.wait()


@pytest.fixture(scope="module", params=["mosquitto", long("embedded")])
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "station.yaml").write_text(ASAHI.read_text().replace("Asahi", f"'{NAME}'"))
    if request.param == "embedded":
        with Monitored(folder, "station.yaml", "--broker", "embedded") as live:
            yield live, Clients(load_network(folder / ".kubun/network.yaml").monitor.broker.port), None
        return
    broker = Mosquitto(folder)
    broker.start()
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("KUBUN_MQTT_PASSWORD", "s3cret")
            url = f"mqtts://kubun@127.0.0.1:{broker.port}"
            with Monitored(folder, "station.yaml", "--broker", url, "--ca-file", "ca.pem") as live:
                yield live, broker.clients, broker
    finally:
        broker.stop()


def signed(live, command, role="signaller", secret=None, station=NAME):
    text = json.dumps(stamped({"station": station, **command}, 60))
    return json.dumps({"user": role, "command": text, "signature": signature(secret or live.secrets[role], text)})


def test_state_currents_counters_and_cycle_times_are_retained(site):
    _, clients, _ = site
    eventually(lambda: clients.retained("status") == "online")
    eventually(lambda: clients.retained("state/signal/1R") == '{"state": "R"}')
    assert json.loads(clients.retained("current/signal/1R")) == {"milliamps": 150}
    assert eventually(lambda: json.loads(clients.retained("cycle/A"))["milliseconds"]) > 0
    assert eventually(lambda: json.loads(clients.retained("links/FC1"))["accepted"]) > 0


def test_only_a_fresh_signed_unretained_command_acts(site):
    live, clients, _ = site
    eventually(lambda: clients.retained("status") == "online")
    route = {"command": "set", "target": "1R-2R"}
    assert clients.ask("set 1R-2R")["result"] == "invalid"
    assert clients.ask(signed(live, route, secret="guess"))["result"] == "unauthenticated"
    assert clients.ask(signed(live, route, "viewer"))["result"] == "forbidden"
    assert clients.ask(signed(live, route, station="Elsewhere"))["result"] == "ignored"
    assert clients.ask(signed(live, route), "-r")["reason"] == "a retained message does nothing"
    assert live.trace.states("route", "1R-2R") == ["idle"]

    secret = ("--user", "signaller", "--token", live.secrets["signaller"])
    message = live.run("sign", json.dumps(route), "--station", NAME, *secret, "--life", 60).stdout
    assert clients.ask(message)["result"] == "accepted"
    eventually(lambda: clients.retained("state/signal/1R") == '{"state": "Y"}')
    for verb, state, aspect in (("hold", "held", "R"), ("lift", "free", "Y")):
        assert clients.ask(signed(live, {"command": verb, "kind": "signal", "target": "1R"}))["result"] == "accepted"
        eventually(lambda state=state: clients.retained("state/hold/signal%201R") == json.dumps({"state": state}))
        live.shows("signal", "1R", aspect)
    assert clients.ask(signed(live, {**route, "command": "cancel"}))["result"] == "accepted"
    live.shows("route", "1R-2R", "idle")
    assert clients.ask(message)["repeated"]
    assert live.trace.states("route", "1R-2R").count("locked") == 1


def test_watch_follows_the_station(site):
    events = [json.loads(line) for line in site[0].run("watch", "--json", "--seconds", 2).stdout.splitlines()]
    assert {"station": NAME, "kind": "points", "id": "21", "state": "normal"} in events


@pytest.mark.long
def test_no_alarm_is_lost_while_the_broker_is_away(site):
    live, clients, broker = site
    durable = ["mosquitto_sub", *clients.options, "-t", f"{TREE}/alarm", "-q", "1", "-c", "-i", "office"]
    if broker:
        subprocess.run([*durable, "-E"], check=True)
        broker.stop()
    else:
        os.kill(live.children()["broker"], signal.SIGKILL)
    eventually(lambda: live.state()["broker"].startswith("away"))
    live.run("ctl", "fail", "crossing", "K1")
    eventually(lambda: "crossing K1 has a fault" in live.standing())
    live.run("ctl", "repair", "crossing", "K1")
    eventually(lambda: "crossing K1 has a fault" not in live.standing())
    if broker:
        broker.start()
        eventually(lambda: "crossing K1 has a fault" in clients.retained("alarms"))
        heard = subprocess.run([*durable, "-W", "3"], capture_output=True).stdout.splitlines()
        lines = [line for line in heard if b"K1" in line]
        assert [(each["kind"], each["id"]) for each in map(json.loads, lines)] == [
            ("alarm", "K1"),
            ("alarm_cleared", "K1"),
        ]
    eventually(lambda: "crossing K1 has a fault" in clients.retained("alarms"))
    assert live.trace.states("field_controller", "FC1") == ["working"]


def test_the_last_will_shows_a_dead_station(site):
    live, clients, _ = site
    eventually(lambda: clients.retained("status") == "online")
    os.kill(live.children()["monitor"], signal.SIGKILL)
    eventually(lambda: clients.retained("status") == "offline")
