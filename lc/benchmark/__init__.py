"""`kubun bench`: how fast and how small Kubun is on this machine."""

__all__: list[str] = []
