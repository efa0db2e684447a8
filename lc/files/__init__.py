"""Reading and writing users' files, with errors that name the line. Nothing here knows about railways.

Start with `shapes.py`, which declares what a file may hold. `document.py` is a YAML reader that keeps every name as
text.
"""

__all__: list[str] = []
