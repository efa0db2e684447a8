"""Bringing a station, or a change to one, into use.

Start with `checksheet.py`. `changes.py` finds what a new station file touches.
"""

__all__: list[str] = []
