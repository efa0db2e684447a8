"""Scenarios: what is to happen to a station, and when.

Start with `steps.py`. `loader.py` reads them from a file whose keys are in `keys.py`.
"""

__all__: list[str] = []
