"""A station as real processes: addresses, keys and start-up."""

__all__: list[str] = []
