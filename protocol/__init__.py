"""Safety telegrams: their layouts, the checks on them, and the vote. Both `fc` and `lc` are built on this.

Start with `telegram.py`, then `port.py`, which applies every check in order. `udp.py` runs any unit on real sockets.
"""

__all__: list[str] = []
