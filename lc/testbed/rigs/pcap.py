"""A simulation's telegrams as a capture file, each as it arrives, faults and all."""

import struct
from typing import BinaryIO

PORT = 7100
_RAW_IP, _UDP, _MAX_DATA = 101, 17, 65_507


class Capture:
    """Unit n on network k has the address 10.k.(n / 256).(n % 256)."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65_535, _RAW_IP))

    def record(self, source: int, destination: int, network: int, data: bytes, ms: int) -> None:
        data = data[:_MAX_DATA]
        addresses = (bytes((10, network)) + unit.to_bytes(2) for unit in (source, destination))
        head = struct.pack(">BBHHHBB", 0x45, 0, 28 + len(data), 0, 0, 64, _UDP), b"".join(addresses)
        total = sum(struct.unpack(">9H", b"".join(head))) % 0xFFFF or 0xFFFF
        packet = (
            head[0] + (0xFFFF - total).to_bytes(2) + head[1] + struct.pack(">4H", PORT, PORT, 8 + len(data), 0) + data
        )
        self._file.write(struct.pack("<4I", ms // 1000, ms % 1000 * 1000, len(packet), len(packet)) + packet)
