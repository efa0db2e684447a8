"""Watching and commanding a station from outside the vital network."""

__all__: list[str] = []
