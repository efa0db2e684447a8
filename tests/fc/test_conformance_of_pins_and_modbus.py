import contextlib
import time

import pytest
from gpiozero import Device as Gpio
from gpiozero.pins.mock import MockFactory
from modbus_support import Rack

from kubun.conformance import Conformance


class PinsRig:
    goes_safe_alone = False
    io = """signals:
  H:
    R: {gpio: 17, active: low, safe: low}
    Y: {gpio: 27, active: high, safe: low}
    G: {gpio: 22, active: high, safe: low}
sections: {T: {clear: {gpio: 16, active: low}}}"""

    def __init__(self):
        Gpio.pin_factory = self.pins = MockFactory()
        self._occupied_until, pin = 0, self.pins.pin(16)
        # The mock's pull would otherwise be stronger than the contact.
        pin._get_state = lambda: time.monotonic() < self._occupied_until

    def lit(self):
        return {name for name, pin, on in (("R", 17, False), ("G", 22, True)) if self.pins.pin(pin).state == on}

    def leave_green(self):
        for pin in (17, 22):
            self.pins.pin(pin).output_with_state(True)

    def occupy(self, is_occupied):
        self._occupied_until = float("inf") if is_occupied else 0

    def pass_briefly(self):
        # A pin is read only in the cycle's own turn.
        self._occupied_until = time.monotonic() + 0.2

    def faults(self):
        return {}


class TestPins(Conformance):
    @pytest.fixture
    def rig(self):
        return PinsRig()


class ModbusRig:
    goes_safe_alone = True

    def __init__(self, rack):
        self._rack, rack.inputs = rack, {2}
        self.io = f"""modules: {{rack: {{address: 127.0.0.1:{rack.port}}}}}
signals:
  H:
    R: {{module: rack, coil: 0, active: low, safe: low}}
    Y: {{module: rack, coil: 2, active: high, safe: low}}
    G: {{module: rack, coil: 1, active: high, safe: low}}
sections: {{T: {{clear: {{module: rack, input: 2, active: high}}}}}}"""

    def lit(self):
        red_is_out, green_is_on = self._rack.coils[:2]
        return {name for name, on in (("R", not red_is_out), ("G", green_is_on)) if on}

    def leave_green(self):
        self._rack.coils[:2] = True, True

    def occupy(self, is_occupied):
        self._rack.inputs = set() if is_occupied else {2}

    def pass_briefly(self):
        self.occupy(True)
        time.sleep(0.15)
        self.occupy(False)

    @contextlib.contextmanager
    def _hung(self):
        self._rack.delay_s = 0.5
        yield
        self._rack.delay_s = 0

    def faults(self):
        return {"hung": self._hung}


class TestModbusTcp(Conformance):
    @pytest.fixture
    def rig(self):
        with Rack() as rack:
            yield ModbusRig(rack)
