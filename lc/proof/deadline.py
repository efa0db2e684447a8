"""The end of the time that a proof was given."""


class OutOfTimeError(Exception):
    """The deadline passed before the work was done."""
