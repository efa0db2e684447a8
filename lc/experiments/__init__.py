"""`kubun sweep`: one simulation for each combination of values and each seed, and what came of them.

Start reading at `sweep`.
"""

__all__: list[str] = []
