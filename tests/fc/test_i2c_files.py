"""What a network file may say of I2C chips."""

import pickle
import subprocess
import sys

import pytest
from io_support import network_with
from support import ROOT

from lc import InputError

CHIPS = "\nmodules: {m: {kind: mcp23017, bus: 1, address: %s}, p: {kind: pca9685, bus: 1, address: %s}}\n"
USUAL = CHIPS % ("0x20", "0x40")
INPUT = "sections: {1T: {clear: {module: m, %s}}}"
OUTPUT = "transponders: {1R-long: {clear: {%s}}}"
SERVO = "points: {21: {drive: {module: p, %s}, feedback: none}}"
BOTH = INPUT % "pin: A0, active: low" + "\n" + OUTPUT % "module: p, channel: 0, active: high, safe: low"


@pytest.mark.parametrize(
    ("mcp", "pca"),
    [("0x21", "0x4f"), ("0X21", "'0x4F'"), ("21h", "4F"), ("21", "4FH"), ("33", "79"), ("０ｘ２１", "4f")],
)
def test_an_address_is_read_as_people_write_it(mcp, pca, tmp_path):
    plan = pickle.loads(pickle.dumps(network_with(tmp_path, CHIPS % (mcp, pca) + BOTH).io["FC1"]))
    assert [each.chip_address for each in plan.banks.values()] == [0x21, 0x4F]
    assert {each.host_device.path for each in plan.banks.values()} == {"/dev/i2c-1"}


@pytest.mark.parametrize("pin", ["B2", "b2", "GPB2", "PB2", "10"])
def test_a_pin_is_read_as_boards_print_it(pin, tmp_path):
    plan = network_with(tmp_path, USUAL + INPUT % f"pin: {pin}, active: high, pull_down: yes").io["FC1"]
    assert [plan.banks[line.bank].place(line.number, False)[0] for line in plan.inputs()] == ["B2"]


@pytest.mark.parametrize(
    ("io", "line", "cause", "remedy"),
    [
        (CHIPS % ("0x40", "0x40") + BOTH, 11, "cannot have the address '0x40'", "0x20 to 0x27"),
        (CHIPS % ("0x20", "forty") + BOTH, 11, "cannot have the address 'forty'", "0x40 to 0x77"),
        (CHIPS % ("0x20", "64") + BOTH, 11, "hexadecimal or decimal", "0x64 or 0x40"),
        (CHIPS % ("0x20", "0x70") + BOTH, 11, "All Call", "0x40"),
        (USUAL.replace("}}", "}, n: {kind: mcp23017, bus: 1, address: 32}}") + BOTH, 11, "chip is already used", ""),
        (USUAL.replace("bus: 1, ", "", 1) + BOTH, 11, "has no 'bus'", "Add"),
        (USUAL + "sections: {1T: {clear: {gpio: 2, active: low}}}", 12, "pin is already used on line 11", ""),
        (USUAL + INPUT % "pin: C0, active: low", 12, "has no pin 'C0'", "A0 to A7"),
        (USUAL + INPUT % "pin: GPA7, active: low", 12, "A7 is only an output", "A0 to A6"),
        (USUAL + INPUT % "pin: 15, active: low", 12, "B7 is only an output", "B0 to B6"),
        (USUAL + INPUT % "pin: A0, active: high", 12, "broken wire", "pull_down: yes"),
        (USUAL + INPUT % "pin: A0, active: low, pull_down: yes", 12, "broken wire", "Remove"),
        (USUAL + BOTH.replace("p, channel: 0", "m, pin: 0"), 13, "pin is already used", "one job"),
        (USUAL + BOTH + "\n" + SERVO % "channel: 0, normal: 1400, reverse: 1600", 13, "channel is already used", ""),
        (USUAL + OUTPUT % "module: p, channel: 0, active: low, safe: high", 12, "after a reset", "safe level is low"),
        (USUAL + OUTPUT % "module: p, channel: 16, active: high, safe: low", 12, "out of range", "0 to 15"),
        (USUAL + SERVO % "channel: 0, normal: 1.5, reverse: 1600", 12, "out of range", "500 to 2,500 us"),
        (USUAL + SERVO % "channel: 0, normal: 1.5 ms, reverse: 1500 µs", 12, "one pulse for both", "apart"),
        (USUAL + "sections: {1T: {clear: {module: p, channel: 0}}}", 12, "cannot carry an input", "another module"),
    ],
)
def test_wrong_wiring_gets_file_line_cause_and_remedy(io, line, cause, remedy, tmp_path):
    with pytest.raises(InputError) as raised:
        network_with(tmp_path, io)
    (problem,) = raised.value.problems
    assert problem.line == line and cause in problem.cause and remedy in problem.remedy


def test_an_output_that_an_unpowered_mcp23017_could_work_is_warned_of(tmp_path):
    (warning,) = network_with(tmp_path, USUAL + OUTPUT % "module: m, pin: A7, active: low, safe: high").warnings["FC1"]
    assert warning.line == 12 and "has no power" in warning.cause


def test_reading_the_file_loads_no_library():
    code = "import sys, pathlib, lc.site.network as n; n.load_network(pathlib.Path(sys.argv[1])); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, ROOT / "config/model-loop/network.yaml"], text=True)
    assert "fc.drivers.i2c_settings" in loaded.split() and "smbus2" not in loaded
