"""Virtual time, trains, scenarios and faults."""

__all__: list[str] = []
