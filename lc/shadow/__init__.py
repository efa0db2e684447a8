"""The monitor run (モニターラン): our logic follows another interlocking's inputs, drives nothing, and is compared."""

__all__: list[str] = []
