"""Playing scenarios against a station, under the eye of the judge. No process in service loads this.

Start with `run.py`. `simulate.py` runs it in virtual time, and `live_run.py` on real processes.
"""

__all__: list[str] = []
