"""A remote I/O module: pymodbus's own server, with sixteen coils and inputs."""

import asyncio
import threading

from live_support import free_port
from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


class Rack:
    def __init__(self):
        self.port, self.coils, self.inputs, self.delay_s = free_port(), [False] * 16, set(), 0
        self.refused, self.history = set(), []  # each refusal is a function and an address, or None for all
        self.lacking, self.stuck, self.asked, self.connections = set(), {}, [], 0
        self.silent = set()  # each a function and an address
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever)

    async def _act(self, function, _start, address, _count, registers, values):
        if function == 15 and not values:
            # The server reads what it has written, to answer.
            return None
        await asyncio.sleep(self.delay_s)
        if (function, address) in self.silent:
            await asyncio.sleep(1)
            return ExcCodes.DEVICE_BUSY
        if (function, address) in self.refused:
            return ExcCodes.DEVICE_BUSY
        if values:
            self.coils[address : address + len(values)] = values
            self.coils[:] = (self.stuck.get(number, each) for number, each in enumerate(self.coils))
            self.history.append(list(self.coils))
        else:
            high = set(self.inputs) if function == 2 else {number for number, each in enumerate(self.coils) if each}
            registers[0] = sum(1 << number for number in high)
        return None

    def _note(self, is_sending, pdu):
        """The action is not told how many bits are asked for, so an answer is turned into a refusal on its way out."""
        if not is_sending:
            self._question = pdu.function_code, range(pdu.address, pdu.address + (pdu.count or len(pdu.bits)))
            self.asked.append(self._question)
            return pdu
        function, numbers = self._question
        if (function, None) in self.refused:
            code = ExcCodes.ILLEGAL_FUNCTION
        elif self.lacking.intersection(numbers):
            code = ExcCodes.ILLEGAL_ADDRESS
        else:
            return pdu
        return ExceptionResponse(function, code, pdu.dev_id, pdu.transaction_id)

    def _connected(self, is_up):
        self.connections += is_up

    async def _start(self):
        bits, words = ([SimData(0, values=0, datatype=kind)] for kind in (DataType.BITS, DataType.REGISTERS))
        device = SimDevice(1, (bits, bits, words, words), action=self._act)
        self._server = ModbusTcpServer(
            device, address=("127.0.0.1", self.port), trace_pdu=self._note, trace_connect=self._connected
        )
        await self._server.serve_forever(background=True)

    def __enter__(self):
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(), self._loop).result()
        return self

    def __exit__(self, *_):
        asyncio.run_coroutine_threadsafe(self._server.shutdown(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
