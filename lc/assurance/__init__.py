"""The safety rules. They know the layout alone, and nothing of the table or the logic.

`judge` watches a run, and `formal` states the rules for the prover. Start with `ways.py`, which both use.
"""

__all__: list[str] = []
