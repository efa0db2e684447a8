"""What is written down about one installation: its network file, its keys and its real I/O. Nothing here runs a unit.

Start with `network.py`.
"""

__all__: list[str] = []
