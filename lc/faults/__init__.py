"""What can be done to a telegram or a unit on purpose. No process in service loads this.

Start with `kinds.py`. `injector.py` acts on telegrams, and `processes.py` starts a testbed's faulty units.
"""

__all__: list[str] = []
