"""A console: the end of the telegrams from which the channels are watched and commanded.

Start with `console.py`. `verbs.py` is the table of commands, and `events.py` a line of the trace.
"""

__all__: list[str] = []
