"""One of the three channels: it agrees on each cycle with its peers, runs the logic, and commands the field.

Start with `channel.py`. `agreement.py` is the voting, and `engine.py` one cycle of the logic.
"""

__all__: list[str] = []
