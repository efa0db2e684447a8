"""The field controller (小形制御端末): it votes the channels' commands and works the devices.

Start with `controller.py`. What it does to the devices goes through `drivers`.
"""

__all__: list[str] = []
