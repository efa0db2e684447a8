"""The safety rules, written from the layout alone."""

__all__: list[str] = []
