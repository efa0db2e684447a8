"""What can go wrong with a live station, as opposed to with a file. A command prints it, and exits 1."""


class NoAnswerError(Exception):
    """The station, or a unit of it, did not answer or would not. The message is a whole sentence."""


class StartUpError(Exception):
    """The units did not all come into service."""
