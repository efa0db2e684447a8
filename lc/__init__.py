"""The logic controller (論理制御装置)."""

__all__: list[str] = []
