"""Modules with coils, inputs and registers on pymodbus's own servers: over TCP, or on a pair of socat's terminals."""

import asyncio
import contextlib
import shutil
import subprocess
import threading
import time

import pytest
from live_support import PATIENCE_S, free_port
from pymodbus.pdu import ExceptionResponse
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from fc.drivers.modbus_serial import SerialLine, SerialModule

SIZE = 300


def soon(attempt):
    """Like `eventually`, but it looks often enough to keep a bank's cycle going."""
    end = time.monotonic() + PATIENCE_S
    while not (result := attempt()):
        assert time.monotonic() < end, "it never came true"
        time.sleep(0.005)
    return result


class Unit:
    def __init__(self):
        self.coils, self.inputs = [False] * 16, set()
        self.registers, self.input_registers = [0] * SIZE, [0] * SIZE
        self.history = []  # of the registers, after each write
        self.stuck = {}  # by register, the bits that stay high
        self.lacking, self.refused = set(), {}  # registers; and by function, an exception code
        self.on_the_line = lambda answer: answer  # what becomes of each of its frames

    async def act(self, function, _start, address, _count, registers, values):
        if function == 15 and values:
            self.coils[address : address + len(values)] = values
        elif function in (1, 2):
            high = set(self.inputs) if function == 2 else {number for number, each in enumerate(self.coils) if each}
            registers[0] = sum(1 << number for number in high)
        elif function in (6, 16) and values and function not in self.refused and address not in self.lacking:
            self.registers[address] = values[0] | self.stuck.get(address, 0)
            self.history.append(list(self.registers))
        elif function in (3, 4):
            registers[:SIZE] = self.registers if function == 3 else self.input_registers


class _Served:
    def __init__(self, *numbers):
        self.units, self.asked = {number: Unit() for number in numbers}, []  # each a unit, a function and addresses
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever)

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    def _devices(self):
        def tables():
            bits = ([SimData(0, values=0, datatype=DataType.BITS)] for _ in range(2))
            return (*bits, *([SimData(0, count=SIZE, values=0, datatype=DataType.REGISTERS)] for _ in range(2)))

        return [SimDevice(number, tables(), action=unit.act) for number, unit in self.units.items()]

    def _note(self, is_sending, pdu):
        if not is_sending:
            self.asked.append((pdu.dev_id, pdu.function_code, range(pdu.address, pdu.address + (pdu.count or 1))))
            self._last = self.asked[-1]
            return pdu
        number, function, addresses = self._last
        unit = self.units[number]
        code = unit.refused.get(function, 2 * bool(unit.lacking.intersection(addresses)))
        return ExceptionResponse(function, code, pdu.dev_id, pdu.transaction_id) if code else pdu

    def __enter__(self):
        self._thread.start()
        self.plug_in()
        return self

    def __exit__(self, *_):
        self.pull_out()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def plug_in(self):
        async def start():
            self._server = self._new_server()
            await self._server.serve_forever(background=True)

        self._run(start())

    def pull_out(self):
        self._run(self._server.shutdown())

    @contextlib.contextmanager
    def unplugged(self):
        self.pull_out()
        try:
            yield
        finally:
            self.plug_in()


class OverTcp(_Served):
    def __init__(self):
        super().__init__(1)
        self.port = free_port()
        self.keys = f"address: 127.0.0.1:{self.port}"

    def _new_server(self):
        return ModbusTcpServer(self._devices(), address=("127.0.0.1", self.port), trace_pdu=self._note)


class SerialBus(_Served):
    """A terminal has no parity bit."""

    def __init__(self, folder, *numbers):
        if not shutil.which("socat"):
            pytest.skip("socat is not installed")
        super().__init__(*numbers)
        self.port, self._far_end = folder / "adapter", folder / "units"
        self.keys = f"port: {self.port}, baud: 115200, parity: none"

    def module(self, unit, reply_ms=5000):
        return SerialModule(SerialLine(str(self.port), 115200, "none", 2), unit, 5000, 5000, reply_ms)

    def _new_server(self):
        def on_the_line(is_sending, frame):
            return self.units[frame[0]].on_the_line(frame) if is_sending else frame

        hooks = {"trace_pdu": self._note, "trace_packet": on_the_line}
        return ModbusSerialServer(self._devices(), port=str(self._far_end), baudrate=115200, stopbits=2, **hooks)

    def plug_in(self):
        self._socat = subprocess.Popen(["socat", *(f"pty,raw,echo=0,link={x}" for x in (self._far_end, self.port))])
        soon(lambda: self.port.exists() and self._far_end.exists())
        super().plug_in()

    def pull_out(self):
        super().pull_out()
        self._socat.terminate()
        self._socat.wait()
