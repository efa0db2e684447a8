"""Kubun's conformance test, on a stand-in for the box. Install this package, and run `pytest` here."""

import contextlib
import socketserver
import threading

import pytest

from kubun.conformance import Conformance


class StandIn(socketserver.BaseRequestHandler):
    def handle(self):
        (request, sock), rig = self.request, self.server.rig
        serial, outputs = request.decode().split()
        if rig.fault == "babbling":
            sock.sendto(b"\xff" * 999, self.client_address)
        elif not rig.fault:
            rig.outputs = outputs
            clear = "x" if rig.passes and rig.passes.pop() else "0" if rig.is_occupied else "1"
            sock.sendto(f"{serial} {clear}0000000".encode(), self.client_address)


class BoxRig:
    goes_safe_alone = True

    def __init__(self, port):
        self.outputs, self.is_occupied, self.passes, self.fault = "00000000", False, [], ""
        self.io = f"""modules: {{box: {{kind: udp-box, address: 127.0.0.1:{port}}}}}
signals:
  H:
    R: {{module: box, pin: 0, active: low, safe: low}}
    Y: {{module: box, pin: 1, active: high, safe: low}}
    G: {{module: box, pin: 2, active: high, safe: low}}
sections: {{T: {{clear: {{module: box, pin: 0, active: high}}}}}}"""

    def lit(self):
        return {lamp for lamp, level, on in zip("RYG", self.outputs, "011", strict=False) if level == on}

    def leave_green(self):
        self.outputs = "10100000"

    def occupy(self, is_occupied):
        self.is_occupied = is_occupied

    def pass_briefly(self):
        self.passes.append(True)

    @contextlib.contextmanager
    def _failing(self, fault):
        self.fault = fault
        yield
        self.fault = ""

    def faults(self):
        return {name: lambda name=name: self._failing(name) for name in ("unplugged", "babbling")}


class TestBox(Conformance):
    @pytest.fixture
    def rig(self):
        with socketserver.UDPServer(("127.0.0.1", 0), StandIn) as server:
            server.rig = BoxRig(server.server_address[1])
            threading.Thread(target=server.serve_forever, args=(0.02,)).start()
            yield server.rig
            server.shutdown()
