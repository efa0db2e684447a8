"""The track diagram (配線略図), laid out from the station file."""

__all__: list[str] = []
