"""The monitor process: history, alarms, commands, MQTT and the web panel. Nothing in the field depends on it.

Start with `monitor.py`. Every command passes through `command_gate.py`.
"""

__all__: list[str] = []
