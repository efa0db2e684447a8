"""A station's equations as named relays, each with its circuit.

Start with `circuits.py`.
"""

__all__: list[str] = []
