"""A station as its file describes it: tracks, points, signals and presets.

Start with `model.py`. `loader.py` fills it in from a file, and `layout.py` finds the legal moves over its tracks.
"""

__all__: list[str] = []
