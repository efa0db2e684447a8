"""The field controller (小形制御端末): it votes the channels' commands and works the devices."""

__all__: list[str] = []
