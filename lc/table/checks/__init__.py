"""Design checks: what a valid station file allows, but a signal engineer would not sign. Each is a warning.

Start with `review.py`, which runs them all.
"""

__all__: list[str] = []
