"""Logic with one contact taken out, to measure how much the rules notice. Start with `fates.py`."""

__all__: list[str] = []
