"""The monitor process: history, commands, MQTT and the web panel."""

__all__: list[str] = []
