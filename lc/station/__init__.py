"""The layout model and its loader."""

__all__: list[str] = []
