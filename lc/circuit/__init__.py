"""Relay circuit diagrams (結線図), made from the equations that run."""

__all__: list[str] = []
