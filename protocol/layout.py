"""Byte layouts. Each is declared once with construct; its fixed part is packed by `struct`.

A station sends some fifty telegrams a cycle, and a campaign runs days of them, so the declaration
is turned into one `struct` format instead of being interpreted for every telegram.
"""

import struct
from collections.abc import Sequence
from typing import Any

from construct import Bytes, FormatField, GreedyBytes, Int16ub, Prefixed, Struct

BLOB = Prefixed(Int16ub, GreedyBytes)


class MalformedError(ValueError):
    """The bytes do not fit the layout."""


class Layout:
    """Fixed fields, then any number of `BLOB`s."""

    def __init__(self, declared: Struct) -> None:
        self.declared = declared
        fields = [named.subcon for named in declared.subcons]
        self._fixed_count = sum(field is not BLOB for field in fields)
        self._blobs = len(fields) - self._fixed_count
        self._fixed = struct.Struct(">" + "".join(map(_code, fields[: self._fixed_count])))
        self.fixed_size = self._fixed.size
        self.pack_fixed, self.unpack_fixed = self._fixed.pack, self._fixed.unpack_from

    def pack(self, *values: Any) -> bytes:
        if not self._blobs:
            return self._fixed.pack(*values)
        data = self._fixed.pack(*values[: self._fixed_count])
        for blob in values[self._fixed_count :]:
            data += len(blob).to_bytes(2) + blob
        return data

    def unpack(self, data: bytes) -> Sequence[Any]:
        position = self.fixed_size
        if len(data) < position:
            raise MalformedError("too short")
        values = self.unpack_fixed(data)
        for _ in range(self._blobs):
            start = position + 2
            position = start + int.from_bytes(data[position:start])
            values += (data[start:position],)
        if position != len(data):
            raise MalformedError("the lengths do not add up")
        return values


def _code(field: Any) -> str:
    if isinstance(field, FormatField):
        return str(field.fmtstr[1:])
    if isinstance(field, Bytes):
        return f"{field.length}s"
    raise TypeError(f"{field} has no fixed size")
