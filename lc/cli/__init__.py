"""The commands. Each parses its arguments, calls another room, and prints.

Start with `main.py`, which lists them.
"""

__all__: list[str] = []
