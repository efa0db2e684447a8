"""Works drawings (工事用結線図), which show the circuits before and after a change in one.

Start with `works.py`.
"""

__all__: list[str] = []
