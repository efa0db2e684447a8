"""One circuit as contacts in series and parallel, and how to make it smaller.

Start with `net.py`, then `minimise.py`.
"""

__all__: list[str] = []
