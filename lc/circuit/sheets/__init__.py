"""Drawing circuits on A3 sheets, as SVG and DXF.

Start with `drawings.py`. `layout.py` lays out one circuit.
"""

__all__: list[str] = []
