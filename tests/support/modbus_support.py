"""A remote I/O module: pymodbus's own server, with sixteen coils and inputs."""

import asyncio
import threading

from live_support import free_port
from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


class Rack:
    def __init__(self):
        self.port, self.coils, self.inputs, self.delay_s = free_port(), [False] * 16, set(), 0
        self.refused, self.history = set(), []
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever)

    async def _act(self, function, _start, address, _count, registers, values):
        await asyncio.sleep(self.delay_s)
        if (function, address) in self.refused:
            return ExcCodes.DEVICE_BUSY
        if values:
            self.coils[address : address + len(values)] = values
            self.history.append(list(self.coils))
        elif function == 2:
            registers[0] = sum(1 << number for number in set(self.inputs))
        return None

    async def _start(self):
        bits, words = ([SimData(0, values=0, datatype=kind)] for kind in (DataType.BITS, DataType.REGISTERS))
        device = SimDevice(1, (bits, bits, words, words), action=self._act)
        self._server = ModbusTcpServer(device, address=("127.0.0.1", self.port))
        await self._server.serve_forever(background=True)

    def __enter__(self):
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._server.shutdown(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
