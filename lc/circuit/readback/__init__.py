"""Reading circuits back from a drawing, by its geometry alone.

Start with `dxf_reader.py`, then `tracing.py`.
"""

__all__: list[str] = []
