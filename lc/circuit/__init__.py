"""Relay circuit diagrams (結線図), made from the equations that run.

Read in this order: `algebra`, `relays`, `sheets`, `readback`, `works`.
"""

__all__: list[str] = []
