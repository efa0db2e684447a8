"""The judge, which watches a simulated or live run and reports each breach of a safety rule.

Start with `hazards`, the accidents themselves. `station_judge.py` and `link_judge.py` watch the devices for what leads
to one.
"""

__all__: list[str] = []
