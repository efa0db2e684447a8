"""From the table to equations, and their evaluation."""

__all__: list[str] = []
