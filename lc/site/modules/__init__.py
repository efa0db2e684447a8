"""What a network file may say of each kind of module, and of the wires on it.

`reader.py` is what every kind shares, and `kinds.py` finds a kind by its name. Each other file is one kind.
"""

__all__: list[str] = []
