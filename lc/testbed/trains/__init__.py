"""Emulated trains and their drivers, and what they do to the track circuits.

Start with `railway.py`, which moves them all, then `train.py`.
"""

__all__: list[str] = []
