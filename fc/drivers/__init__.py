"""What stands between a field controller and its devices."""

__all__: list[str] = []
