import contextlib
import random

import pytest
from modbus_bus_support import OverTcp, SerialBus, soon

from kubun.conformance import Conformance


@contextlib.contextmanager
def changed(unit, on_the_line):
    before, unit.on_the_line = unit.on_the_line, on_the_line
    yield
    unit.on_the_line = before


class CoilsRig:
    """The lamps are on one unit, and the section is on another if there is one."""

    goes_safe_alone = True
    places = ("coil: 0", "coil: 2", "coil: 1", "input: 2")

    def __init__(self, served):
        self._served, first, last = served, min(served.units), max(served.units)
        self._lamps, self._track = served.units[first], served.units[last]
        self.occupy(False)
        red, yellow, green, clear = self.places
        modules = ", ".join(f"m{number}: {{{served.keys}, unit: {number}}}" for number in served.units)
        self.io = f"""modules: {{{modules}}}
signals:
  H:
    R: {{module: m{first}, {red}, active: low, safe: low}}
    Y: {{module: m{first}, {yellow}, active: high, safe: low}}
    G: {{module: m{first}, {green}, active: high, safe: low}}
sections: {{T: {{clear: {{module: m{last}, {clear}, active: high}}}}}}"""

    def _levels(self):
        return self._lamps.coils[:3]

    def lit(self):
        red_is_out, green, yellow = self._levels()
        return {name for name, on in (("R", not red_is_out), ("G", green), ("Y", yellow)) if on}

    def leave_green(self):
        self._lamps.coils[:2] = True, True

    def occupy(self, is_occupied):
        self._track.inputs = set() if is_occupied else {2}

    def pass_briefly(self):
        self.occupy(True)
        self._served.asked.clear()
        # The second shows that the first has been answered.
        soon(lambda: sum(function in (2, 4) for _, function, _ in self._served.asked) >= 2)
        self.occupy(False)

    @contextlib.contextmanager
    def _all(self, on_the_line):
        with changed(self._lamps, on_the_line), changed(self._track, on_the_line):
            yield

    def faults(self):
        return {"unplugged": self._served.unplugged}


class RegistersRig(CoilsRig):
    places = ("register: 3, bit: 0", "register: 3, bit: 15", "register: 3, bit: 8", "input_register: 7, bit: 9")

    def _levels(self):
        value = self._lamps.registers[3]
        return [value >> bit & 1 for bit in (0, 8, 15)]

    def leave_green(self):
        self._lamps.registers[3] = 0x0101

    def occupy(self, is_occupied):
        self._track.input_registers[7] = 0xFDFF if is_occupied else 0x0200


class NoisyRig(RegistersRig):
    def faults(self):
        noise = random.Random(0).randbytes
        return {"hung": lambda: self._all(lambda _: b""), "babbling": lambda: self._all(lambda _: noise(600))}


class TestCoilsOnABus(Conformance):
    @pytest.fixture
    def rig(self, tmp_path):
        with SerialBus(tmp_path, 1, 247) as bus:
            yield CoilsRig(bus)


@pytest.mark.long
class TestRegistersOnANoisyBus(Conformance):
    @pytest.fixture
    def rig(self, tmp_path):
        with SerialBus(tmp_path, 1, 2) as bus:
            yield NoisyRig(bus)


class TestRegistersOverTcp(Conformance):
    @pytest.fixture
    def rig(self):
        with OverTcp() as served:
            yield RegistersRig(served)
