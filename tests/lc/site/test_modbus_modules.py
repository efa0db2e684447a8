"""What a network file may say of Modbus modules on a serial bus, and of registers."""

import pickle

import pytest
from io_support import network_with

from fc.drivers.banks import host_devices
from fc.drivers.modbus_serial import SerialLine, SerialModule
from lc.deploy.services import services
from lc.files.problems import InputError
from lc.site.network import load_network

IO = """
modules:
  lamps: {port: /dev/ttyUSB0, unit: 1}
  tracks: {port: /dev/ttyUSB0, unit: 2}
signals:
  1R:
    R: {module: lamps, register: 3, bit: 0, active: low, safe: low}
    Y: {module: lamps, register: 3, bit: 1, active: high, safe: low}
    G: {module: lamps, register: 3, bit: 2, active: high, safe: low}
sections:
  1T: {clear: {module: tracks, input_register: 0, bit: 5, active: high}}
  21T: {clear: {module: tracks, input_register: 0, bit: 6, active: high}}
"""


def test_a_bus_has_the_usual_line_settings_and_its_wires_are_named(tmp_path):
    network = network_with(tmp_path, IO)
    plan = pickle.loads(pickle.dumps(network.io["FC1"]))
    tracks = plan.banks["module tracks"]
    assert tracks.module == SerialModule(SerialLine("/dev/ttyUSB0", 19200, "even", 1), 2, 200, 500, 100)
    assert {tracks.place(each.number, False)[0] for each in plan.inputs()} == {
        f"input register 0 bit {n}" for n in (5, 6)
    }
    assert [(each.path, each.group) for each in host_devices(plan.banks.values())] == [("/dev/ttyUSB0", "dialout")]
    assert not network.warnings["FC1"]
    service = dict(services(network, next(iter(network.hosts))))["kubun-field-1.service"]
    assert "After=network-online.target modprobe@usbserial.service" in service and "=char-ttyUSB rw" in service
    with pytest.raises(InputError, match="this serial port is already used"):
        network_with(tmp_path, IO.replace("modules:", "modules:\n  cs: {kind: dcc-ex, port: /dev/ttyUSB0}"))
    plain = network_with(tmp_path, IO.replace("unit:", "parity: none, unit:")).io["FC1"]
    assert plain.banks["module lamps"].module.line.stop_bits == 2


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("unit: 2", "unit: 1", 13, "module 'lamps' is unit 1 of /dev/ttyUSB0 too"),
        ("unit: 2", "unit: 0", 13, "a serial bus has no unit 0"),
        ("unit: 2", "unit: 248", 13, "a serial bus has no unit 248"),
        ("unit: 2", "unit: 2, baud: 9600", 13, "'baud' is 9600 here, but 19200 for module 'lamps'"),
        ("/ttyUSB0, unit: 2", "//ttyUSB0, unit: 2, parity: odd", 13, "'parity' is odd here, but even"),
        ("unit: 2", "unit: 2, stop_bits: 2", 13, "'stop_bits' is 2 here, but 1"),
        ("/dev/ttyUSB0, unit: 2", "COM3", 13, "'COM3' is not a serial port"),
        ("/dev/ttyUSB0, unit: 2", "502, address: 127.0.0.1:502", 13, "has both 'address' and 'port'"),
        ("port: /dev/ttyUSB0, unit: 2", "address: 502, baud: 9600", 13, "'baud' goes only with 'port'"),
        ("port: /dev/ttyUSB0, unit: 2", "unit: 2", 13, "module 'tracks' has no 'address'"),
        ("port: /dev/ttyUSB0, unit: 2", "prot: /dev/ttyUSB0", 13, "unknown key 'prot'"),
        ("register: 3, bit: 2", "register: 3", 18, "'G' of signal 1R has no 'bit'"),
        ("register: 3, bit: 2", "register: 3, bit: 16", 18, "out of range"),
        ("register: 3, bit: 2", "register: 3, bit: 1", 18, "this bit is already used on line 17"),
        ("input_register: 0, bit: 5", "input: 3, bit: 2", 20, "'bit' goes only with a register"),
        ("input_register: 0, bit: 5", "input: 3, register: 2", 20, "has both 'input' and 'register'"),
        ("input_register: 0, bit: 5, ", "", 20, "has no 'input'"),
        ("register: 3, bit: 2", "input_register: 3, bit: 2", 18, "unknown key 'input_register'"),
        ("tracks, input_register: 0, bit: 5", "lamps, register: 3, bit: 5", 20, "has both an input and an output"),
        ("register: 3, bit: 2", "register: 4, bit: 2", 17, "'Y' of signal 1R shares its register"),
        ("bit: 2, active: high, safe: low", "bit: 2, active: low, safe: high", 18, "clears its registers"),
        ("bit: 5, active: high", "bit: 5, active: low", 20, "a broken wire would read as active"),
    ],
)
def test_a_slip_is_refused_once_at_its_line(tmp_path, old, new, line, words):
    with pytest.raises(InputError) as refusal:
        network_with(tmp_path, IO.replace(old, new))
    (said,) = str(refusal.value).splitlines()
    assert f"network.yaml:{line}:" in said and words in said


def test_each_lamp_may_have_a_register_to_itself(tmp_path):
    io = IO.replace("3, bit: 1", "4, bit: 0").replace("3, bit: 2", "5, bit: 0")
    assert len({each.line.number for each in network_with(tmp_path, io).io["FC1"].outputs()}) == 3


def test_two_names_for_one_module_may_not_write_one_register(tmp_path):
    io = IO.replace("port: /dev/ttyUSB0", "address: 502").replace("unit: 2", "unit: 1")
    with pytest.raises(InputError, match="register 3 is also written on line 16"):
        network_with(tmp_path, io + "heartbeat: {module: tracks, register: 3, bit: 9, active: high, safe: low}")


def test_two_controllers_may_share_a_port_name_only_on_two_hosts(tmp_path):
    network_with(tmp_path, IO)
    path = tmp_path / "network.yaml"
    text = path.read_text().replace("7104}", "7104, io: {modules: {other: {port: /dev/ttyUSB0, unit: 9}}}}")
    path.write_text(text)
    with pytest.raises(InputError, match=r"network.yaml:\d+: /dev/ttyUSB0 is also FC\d's"):
        load_network(path)
    path.write_text(text.replace("127.0.0.1:7104", "127.0.0.2:7104, host: other"))
    assert "FC1" in load_network(path).io


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("unit:", "baud: 1200, unit:", "at 1200 baud, module 'tracks' may go unread for"),
        ("input_register: 0, bit: 6", "input_register: 124, bit: 6", "ms, and its limit is 500 ms"),
        ("unit: 1", "unit: 1, reply: 450 ms", "when another module on its port dies"),
    ],
)
def test_a_bus_that_is_too_slow_is_warned_of(tmp_path, old, new, words):
    warnings = network_with(tmp_path, IO.replace(old, new)).warnings["FC1"]
    assert [words in each.cause for each in warnings if each.line == 13] == [True]
