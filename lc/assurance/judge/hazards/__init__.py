"""The top of the judge: accidents, stated of trains, rails and roads, and of nothing that the logic does.

Start with `watch.py`, which follows each train and applies the rules in the other files.
"""

__all__: list[str] = []
