"""Apart from the algebra itself, so that every command can catch it without loading that."""


class NotProvedError(Exception):
    """A fault in Kubun: a circuit is not equal to what it was made from."""
