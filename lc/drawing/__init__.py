"""The track diagram (配線略図), laid out from the station file alone.

Start with `svg.py`, which draws the `plan.py` that `arrange.py` lays out from the form in `canonical.py`.
"""

__all__: list[str] = []
