"""From the layout to the interlocking table (連動表): the routes, what each needs, and which of them conflict.

Start with `segments.py` and `routes.py`. `table.py` gathers all the rest.
"""

__all__: list[str] = []
