"""The forms in which a station can be put under test: the logic alone, the whole of it in virtual time, or live.

Start with `rig.py`, their common interface.
"""

__all__: list[str] = []
