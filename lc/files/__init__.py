"""Reading users' files, with errors that name the line."""

__all__: list[str] = []
