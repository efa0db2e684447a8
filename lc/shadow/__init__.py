"""The monitor run (モニターラン): our logic follows another interlocking's inputs, and the outputs are compared.

Start with `follow.py`, then `run.py`.
"""

__all__: list[str] = []
