"""Devices on a real Mosquitto."""

import contextlib
import threading

import pytest
from io_support import network_with
from live_support import eventually
from mosquitto_support import Broker, Node, needs_mosquitto
from support import ASAHI

from fc.drivers.mqtt_inputs import MqttInputs
from fc.drivers.mqtt_settings import Heard, MqttModule, Told
from fc.drivers.mqtt_turnouts import TurnoutWatch
from kubun.conformance import Conformance, Controller
from lc import InputError
from protocol import devices as d

pytestmark = needs_mosquitto


@contextlib.contextmanager
def repeatedly(act, every_s):
    done = threading.Event()
    thread = threading.Thread(target=lambda: [act() for _ in iter(lambda: done.wait(every_s), True)])
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def module(broker, more=""):
    return f"modules: {{layout: {{kind: mqtt, address: 127.0.0.1:{broker.port}, timeout: 1 s{more}}}}}\n"


class MqttRig:
    goes_safe_alone = True

    def __init__(self, broker, node):
        self._broker, self._node = broker, node
        self.io = module(broker) + "signals:\n  H:\n"
        self.io += "".join(f"    {name}: {{module: layout, light: {n}}}\n" for n, name in enumerate("RGY", 1))
        self.io += "sections: {T: {clear: {module: layout, sensor: 1}}}"
        self.occupy(False)

    def lit(self):
        return {name for number, name in enumerate("RGY", 1) if self._node.last(f"track/light/{number}") == "ON"}

    def leave_green(self):
        self._node.client.publish("track/light/2", "ON", retain=True)
        eventually(lambda: self.lit() == {"G"})

    def occupy(self, is_occupied):
        self._node.say("track/sensor/1", "ACTIVE" if is_occupied else "INACTIVE")

    def pass_briefly(self):
        self.occupy(True)
        self.occupy(False)

    @contextlib.contextmanager
    def _babbling(self):
        # The limit is lowered, so that the test sends little.
        def babble():
            for _ in range(20):
                self._node.client.publish("track/sensor/1", "\x00noise")

        with pytest.MonkeyPatch.context() as patch, repeatedly(babble, 0.005):
            patch.setattr("fc.drivers.mqtt.MOST_A_SECOND", 10)
            yield

    def faults(self):
        return {"unplugged": self._broker.stopped, "hung": self._broker.frozen, "babbling": self._babbling}


class TestMqtt(Conformance):
    @pytest.fixture
    def rig(self, tmp_path):
        with Broker(tmp_path) as broker, Node(broker, "track/light/#") as node, repeatedly(node.say_again, 0.2):
            yield MqttRig(broker, node)


def inputs(inactive="", **more):
    return MqttInputs(MqttModule("m", ("", 0), 2000, 500, [Heard("t", "ON", inactive)], [], alive="alive", **more))


def play(heard, messages):
    for time_ms, topic, payload, *retained in map(str.split, messages.split(";")):
        heard.hear(topic, payload.encode(), bool(retained), int(time_ms))
        heard.read(int(time_ms))


@pytest.mark.parametrize(
    ("messages", "at", "levels"),
    [
        ("0 t ON", 1999, {True}),
        ("0 t ON", 2000, None),
        ("0 t ON retained", 1, None),
        ("0 t ON retained; 0 alive x retained", 1, None),
        ("0 t ON retained; 5000 alive x", 6999, {True}),
        ("0 t ON; 5000 alive x", 7000, None),
        ("0 t ON; 5000 alive x; 5500 alive Offline", 5600, None),
        ("0 alive x", 1, None),
        ("0 t ON; 1 t on", 2, {True, False}),
        ("0 t OFF; 1 t ON", 2, {True, False}),
    ],
)
def test_an_input_is_on_while_its_last_payload_is_active_and_fresh(messages, at, levels):
    heard = inputs()
    for time_ms, topic, payload, *retained in map(str.split, messages.split(";")):
        heard.hear(topic, payload.encode(), bool(retained), int(time_ms))
    assert heard.read(at).get(0) == levels


@pytest.mark.parametrize(
    ("messages", "more", "is_on"),
    [
        ("0 t ON; 100 alive offline; 200 alive online", {}, True),
        ("0 t ON; 100 alive offline; 200 alive online", {"forgets": True}, False),
        ("0 t ON; 100 alive offline; 200 alive online; 300 t ON", {"forgets": True}, True),
        ("0 t ON; 100 alive gone; 200 alive up", {"forgets": True, "alive_payload": "up"}, False),
        ("0 t ON; 100 alive up; 200 alive up", {"forgets": True, "alive_payload": "up"}, True),
        ("0 alive x; 900 t ON; 2700 alive x; 3000 alive x", {"forgets": True}, False),
        ("0 alive x; 2600 t ON; 2700 alive x; 4650 alive x", {"forgets": True}, True),
        ("0 t ON; 100 alive x; 3000 alive x", {"forgets": True}, False),
        ("0 t ON; 100 alive x; 2000 alive x; 3000 alive x", {"forgets": True}, True),
        ("0 t ON retained; 100 alive x", {"forgets": True}, False),
    ],
)
def test_a_node_that_has_been_away_must_report_again(messages, more, is_on):
    play(heard := inputs(**more), messages)
    assert heard.read(int(messages.split(";")[-1].split()[0])) == ({0: {True}} if is_on else {})


def test_a_retained_clear_does_not_outlive_a_later_train():
    play(heard := inputs(), "0 t ON retained; 1 t OFF")
    heard.forget()
    play(heard, "2 t ON retained; 3 alive x")
    assert heard.read(4) == {}
    play(heard, "5 t ON")
    assert heard.read(6) == {0: {True}}


@pytest.mark.parametrize("retains_trains", [True, False])
def test_after_a_lost_connection_a_retained_clear_counts_only_if_trains_are_retained_too(retains_trains, tmp_path):
    io, topic = JMRI.splitlines()[2], "track/sensor/3"
    with Broker(tmp_path) as broker, Node(broker) as node, repeatedly(lambda: node.say("node", "1"), 0.1):
        node.client.publish(topic, "INACTIVE", retain=True)
        with contextlib.closing(Controller(tmp_path, module(broker, ", alive: node") + io, ASAHI.read_text())) as fc:
            fc.until(lambda: fc.is_clear("1T"))
            node.client.publish(topic, "ACTIVE", retain=retains_trains)
            fc.until(lambda: fc.readings["1T"] == d.WATCHED)
            for _ in range(30):
                fc.turn()
                assert not fc.is_clear("1T")
            with broker.frozen():
                fc.until(lambda: fc.banks["module layout"].trouble == "does not answer in time")
                if retains_trains:
                    node.client.publish(topic, "INACTIVE", retain=True)
            fc.until(lambda: fc.is_clear("1T") or "no fresh word" in str(fc.driver.troubles()))
            assert fc.is_clear("1T") == retains_trains


@pytest.mark.parametrize(
    ("messages", "alarms"),
    [
        ("told CLOSED; heard CLOSED; told THROWN; heard THROWN; heard CLOSED", 1),
        ("told CLOSED; heard CLOSED; told THROWN; heard CLOSED; heard THROWN", 0),
        ("heard CLOSED; heard CLOSED; heard CLOSED", 1),
        ("told THROWN; heard THROWN; heard INCONSISTENT; heard THROWN", 0),
    ],
)
def test_a_nodes_report_on_a_turnouts_topic_is_told_from_a_command(messages, alarms):
    drive = Told("t", range(2), {frozenset([0]): "CLOSED", frozenset([1]): "THROWN"}, None)
    watch, found = TurnoutWatch(MqttModule("m", ("", 0), 2000, 500, [], [drive])), 0
    for way, payload in map(str.split, messages.split(";")):
        if way == "told":
            watch.follow({0: payload == "CLOSED", 1: payload == "THROWN"})
        else:
            found += watch.is_foreign("t", payload.encode(), False)
    assert found == alarms


def test_a_third_payload_is_no_word_of_it_however_soon_it_is_put_right():
    heard = inputs("OFF")
    for payload in (b"ON", b"UNKNOWN", b"ON\n"):
        heard.hear("t", payload, False, 0)
    assert [heard.read(1).get(0), heard.read(2).get(0)] == [None, {True}]


JMRI = """signals: {1R: {mast: {module: layout, mast: 5}}}
points: {21: {drive: {module: layout, turnout: 12}, feedback: none, throw: 0.2}}
sections: {1T: {clear: {module: layout, sensor: 3}}}
"""


def test_jmris_masts_turnouts_and_sensors(tmp_path):
    with Broker(tmp_path) as broker, Node(broker) as node, contextlib.ExitStack() as life:
        node.say("track/sensor/3", "INACTIVE", retain=True)
        io = module(broker, ", alive: node, status: kubun/FC1") + JMRI
        with contextlib.closing(Controller(tmp_path, io, ASAHI.read_text())) as controller:
            controller.until(lambda: node.last("track/signalmast/5") == "Stop; Lit; Unheld")
            controller.until(lambda: controller.driver.troubles() == ["MQTT broker layout has no sign of life on node"])
            # Silence is no train, which could free a route.
            assert controller.readings["1T"] == controller.readings["21"] == 0
            life.enter_context(repeatedly(lambda: node.say("node", "1"), 0.1))
            controller.show("Y", "1R")
            controller.commands["21"] = d.DRIVE_REVERSE
            controller.until(lambda: controller.is_clear("1T") and controller.readings["21"] == d.LIES_REVERSE)
            controller.until(lambda: node.last("track/signalmast/5") == "Approach; Lit; Unheld")
            assert node.last("track/turnout/12") == "THROWN" and node.last("kubun/FC1") == "online"
            with Node(broker) as late:
                controller.until(lambda: late.last("track/signalmast/5") == "Approach; Lit; Unheld")
            life.close()
            controller.until(lambda: not any(controller.readings.values()))
            controller.until(lambda: node.last("track/signalmast/5") == "Stop; Lit; Unheld")
        retained = {topic: payload for topic, payload, is_retained in late.heard if is_retained}
        assert retained == {"track/signalmast/5": "Stop; Lit; Unheld", "track/sensor/3": "INACTIVE"}
        eventually(lambda: node.last("kubun/FC1") == "offline")


@pytest.mark.parametrize("when", ["before the start", "at work", "before a throw"])
def test_a_retained_command_to_a_turnout_is_cleared(when, tmp_path, monkeypatch):
    def throw(command, reading):
        controller.commands["21"] = command
        controller.until(lambda: controller.readings["21"] == reading)
        controller.commands["21"] = 0

    monkeypatch.setattr("fc.drivers.mqtt.DOUBT_MS", 200)
    topic, io = "track/turnout/12", JMRI.splitlines()[1]
    with Broker(tmp_path) as broker, Node(broker) as node:
        if when == "before the start":
            node.client.publish(topic, "THROWN", retain=True)
            eventually(lambda: node.last(topic))
        with contextlib.closing(Controller(tmp_path, module(broker) + io, ASAHI.read_text())) as controller:
            if when != "before the start":
                throw(d.DRIVE_NORMAL, d.LIES_NORMAL)
                node.client.publish(topic, "THROWN" if when == "at work" else "CLOSED", retain=True)
            if when == "before a throw":
                node.say("done", "1")
                controller.until(lambda: node.last("done"))
                throw(d.DRIVE_REVERSE, d.LIES_REVERSE)
            else:
                alarm = f"MQTT broker layout has a command on {topic} that is not Kubun's"
                controller.until(lambda: controller.driver.troubles() == [alarm])
            controller.until(lambda: (topic, "", False) in node.heard and not controller.driver.troubles())
            assert controller.readings["21"] == d.LIES_REVERSE * (when == "before a throw")
            with Node(broker) as late:
                throw(d.DRIVE_NORMAL, d.LIES_NORMAL)
                eventually(lambda: late.last(topic) == "CLOSED")
    assert not any(is_retained for *_, is_retained in late.heard)


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ("timeout: 2, alive: a", "may miss a train"),
        ("timeout: 600", "believed for 600 s"),
        ("timeout: 2, alive: a, after_silence: believe", None),
    ],
)
def test_settings_that_can_hide_a_train_get_a_warning(keys, warning, tmp_path):
    io = f"\nmodules: {{layout: {{kind: mqtt, address: 1883, {keys}}}}}\n{JMRI.splitlines()[2]}"
    found = network_with(tmp_path, io).warnings["FC1"]
    assert [warning in each.cause for each in found] == [True] * bool(warning)


def test_a_broker_that_wants_a_password_says_so(tmp_path):
    io = "sections: {T: {clear: {module: layout, sensor: 1}}}"
    with (
        Broker(tmp_path, anonymous=False) as broker,
        contextlib.closing(Controller(tmp_path, module(broker) + io)) as fc,
    ):
        fc.until(lambda: fc.driver.troubles() == ["MQTT broker layout refuses the connection (Not authorized)"])


LAMPS = "signals: {1R: {R: {module: m, light: r}, Y: {module: m, light: y}, G: {module: m, %s}}}"


@pytest.mark.parametrize(
    ("io", "cause", "remedy"),
    [
        (LAMPS % "topic: g, active: ON, inactive: OFF, safe: ON", "would be on at its safe level", "'active'"),
        (LAMPS % "topic: g, active: ON, inactive: OFF, safe: OF", "'safe' cannot be 'OF'", "OFF"),
        (LAMPS % "topic: g, active: ON, safe: OFF", "has no 'inactive'", "payload"),
        (LAMPS % "topic: g, active: ON, inactive: ON, safe: ON", "for both its states", "two payloads"),
        (LAMPS % "light: y", "this topic is already used", "one job"),
        (LAMPS % "light: '#'", "not one device's topic", "+ or #"),
        (LAMPS % "light: g, topic: g", "no one place", "'topic' or 'light'"),
        (LAMPS % "light: g, coil: 1", "unknown key 'coil'", ""),
        (LAMPS % "light: g, readback: {module: m, topic: track/light/g, active: ON}", "hear only itself", "its own"),
        ("sections: {1T: {clear: {module: m, sensor: 1}}, 2T: {clear: {module: m, sensor: 1}}}", "duplicate", ""),
        ("sections: {1T: {clear: {module: m, topic: t}}}", "has no 'active'", "payload"),
        ("signals: {1R: {mast: {module: m, topic: t, aspects: {R: 0, Y: 1}}}}", "no name for G", "aspects"),
        ("signals: {1R: {mast: {module: m, mast: 1, aspects: {Y: Stop}}}}", "one name for stop and proceed", ""),
        ("signals: {1R: {mast: {module: m, mast: 1}, R: {module: m, light: 1}}}", "both 'mast' and", "Remove"),
        ("points: {21: {drive: {module: m, turnout: 1}, normal: {module: m, sensor: 1}}}", "no 'reverse'", "feedback"),
        ("points: {21: {drive: {module: m, turnout: 1}, feedback: none, throw: 9}}", "only 5 s", "points_throw"),
        ("points: {21: {drive: {module: m, turnout: 1, normal: thrown}, feedback: none}}", "'thrown'", "'THROWN'"),
        (LAMPS % "light: g, active: high", "do not know 'high'", "'topic'"),
        ("signals: {1R: {mast: {module: m, mast: 1, aspects: {R: Clear, G: Stop}}}}", "allows more than R", "name"),
        (LAMPS % "light: g, active: off", "do not know 'off'", "'OFF'"),
        ("signals: {1R: {mast: {module: m, mast: 1, aspects: {R: stop}}}}", "do not know 'stop'", "'Stop'"),
        ("points: {21: {drive: {gpio: 4}, feedback: none}}", "unknown key 'gpio'", ""),
    ],
)
def test_a_wrong_topic_or_payload_gets_file_line_cause_and_remedy(io, cause, remedy, tmp_path):
    with pytest.raises(InputError) as raised:
        network_with(tmp_path, "\nmodules: {m: {kind: mqtt, address: 1883, timeout: 2}}\n" + io)
    problem = raised.value.problems[0]
    assert problem.line == 12 and cause in problem.cause and remedy in problem.remedy
