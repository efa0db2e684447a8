"""What stands between a field controller and its devices. Emulation is one driver, and real wires are another.

Start with `base.py`, the interface. `combined.py` shares the devices among the drivers, and `banks.py` lists what can
carry a wire. `wired_driver.py` works all the real devices, and `wired.py` is one of them. Kubun itself does
not use `mixed.py`, which serves programs written for the first release.
"""

__all__: list[str] = []
