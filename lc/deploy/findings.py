"""What `kubun doctor` reports."""

from typing import NamedTuple

OK, WARNING, FAILED = "ok", "warning", "FAILED"


class Finding(NamedTuple):
    check: str
    result: str
    words: str
