"""One of the three channels."""

__all__: list[str] = []
