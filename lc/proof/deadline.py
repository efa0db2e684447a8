"""The end of the time that a proof was given."""

import time


class OutOfTimeError(Exception):
    """The deadline passed before the work was done."""


def check(deadline: float) -> None:
    """`deadline` is on the clock of `time.monotonic`."""
    if time.monotonic() > deadline:
        raise OutOfTimeError
