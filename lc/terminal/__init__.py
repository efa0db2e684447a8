"""What is shown in a terminal: traces, tables and live boards.

Start with `trace.py`. `live_view.py` shows a station that runs here, and `watcher.py` those on a broker.
"""

__all__: list[str] = []
