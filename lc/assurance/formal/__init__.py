"""The safety rules as a circuit of gates, for `lc.proof` to prove.

Start with `rules.py`. `wires.py` is all that they may see of the logic.
"""

__all__: list[str] = []
