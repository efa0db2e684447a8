"""Safety telegrams: their layouts, the checks on them, and the vote."""

__all__: list[str] = []
