"""Other people's layouts as station files.

A reader for each format fills in a `Survey`: edges, the ways between their ends, and marks along them. From there on
all formats share one path: junctions, runs, boundaries, sections, text. Start with `convert.py`.
"""

__all__: list[str] = []
