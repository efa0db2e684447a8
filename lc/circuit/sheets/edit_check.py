"""A comment at the head of a drawing's file, which shows whether anyone has edited it since it was written."""

import hashlib

_COMMENTS = {".dxf": b"999\nKubun %s\n", ".svg": b"<!-- Kubun %s -->\n"}


def sealed(body: bytes, suffix: str) -> bytes:
    return _COMMENTS[suffix] % hashlib.sha256(body).hexdigest().encode() + body


def is_as_written(data: bytes, suffix: str) -> bool:
    return data == sealed(data[len(sealed(b"", suffix)) :], suffix)
