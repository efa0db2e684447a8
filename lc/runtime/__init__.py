"""Running units as processes, with real sockets and clocks.

Start with `channel_process.py` and `field_process.py`. `connection.py` is a live console, and `launcher.py` starts a
whole station.
"""

__all__: list[str] = []
