"""From the layout to segment routes, routes and the interlocking table."""

__all__: list[str] = []
