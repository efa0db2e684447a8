"""Bringing a station, or a change to one, into use: the check sheet, and what a change touches."""

__all__: list[str] = []
