"""The end of the time that a proof was given."""

from time import monotonic


class OutOfTimeError(Exception):
    """The deadline passed before the work was done."""


def check(deadline: float) -> None:
    """`deadline` is on the clock of `time.monotonic`."""
    if monotonic() > deadline:
        raise OutOfTimeError
