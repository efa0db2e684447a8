"""Kubun's interlocking table, held against one that a planner has made.

Kubun's table is printed and read back by the same code as the planner's, so both become sets of demands, and what
remains is to say which demands only one of them makes. Start with `compare.py`.
"""

__all__: list[str] = []
