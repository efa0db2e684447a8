"""What is written down about one installation: its network file, its keys, its real I/O and its proofs.

Nothing here runs a unit. Start with `network.py`.
"""

__all__: list[str] = []
