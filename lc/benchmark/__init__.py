"""`kubun bench`: how fast and how small Kubun is on this machine.

Start with `figures.py`.
"""

__all__: list[str] = []
