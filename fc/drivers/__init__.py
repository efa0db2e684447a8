"""What stands between a field controller and its devices. Emulation is one driver, and real wires are another.

Start with `base.py`, the interface. `combined.py` shares the devices among the drivers, and `banks.py` lists what can
carry a wire.
"""

__all__: list[str] = []
