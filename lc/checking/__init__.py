"""`kubun check`: what kind of file this is, and all that is wrong with it.

Start reading at `files`.
"""

__all__: list[str] = []
