"""From the table to Boolean equations, and their evaluation. Every signalling rule is in this folder.

Start with `form.py`, then `generate.py`, which calls the generators in order. `names.py` names the relays.
"""

__all__: list[str] = []
