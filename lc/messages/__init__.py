"""The words of every alarm and refusal, each under a code that programs can rely on.

Start with `message.py`; `alarms.py` and `refusals.py` are the two catalogues.
"""

__all__: list[str] = []
