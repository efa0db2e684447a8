"""Sheets as DXF, format 1: every symbol a block, with the relay's name as an attribute."""

import io
import re
from typing import Any

import ezdxf
from ezdxf import zoom
from ezdxf.enums import TextEntityAlignment

from lc.circuit.algebra.net import NEW, REMOVED
from lc.circuit.sheets.edit_check import sealed
from lc.circuit.sheets.pages import Drawing
from lc.circuit.sheets.shapes import (
    BLADES,
    NAME_ABOVE,
    NAME_SIZE,
    NOTE_BELOW,
    NOTE_SIZE,
    STROKES,
    TIMER,
    Shape,
    Text,
    Wire,
)

FORMAT = 1
FORMAT_KEY = "KUBUN_FORMAT"
PART_KEY = "KUBUN_PART"
FRAME = "KUBUN-FRAME"
LAYERS = {"": "KUBUN-CIRCUIT", NEW: "KUBUN-NEW", REMOVED: "KUBUN-REMOVED"}
COLOURS = {"": 7, NEW: 1, REMOVED: 2}
BLOCKS = {kind: f"KUBUN_{kind.upper()}" for kind in STROKES}
BETWEEN = 23.0

_DARK_YELLOW = 212, 168, 0  # CAD's own cannot be read on white
_STYLE = "KUBUN"
_CAPITAL = 0.7  # DXF gives the height of a capital, not the em


def _as_text(text: str) -> str:
    """CAD would take %%d for a degree sign, ^I for a tab and \\U+ for a code."""
    text = re.sub(r"[\x00-\x1f\ud800-\udfff]", "\ufffd", text).replace("^", "^ ")
    return re.sub(r"\\(?=[UM]\+)", r"\\U+005C", re.sub(r"%(?=%)|(?<=%)%", "%%%", text))


def _fields(kind: str) -> tuple[tuple[str, float, float], ...]:
    return ("NAME", NAME_ABOVE, NAME_SIZE), ("SECONDS" if kind == TIMER else "COIL", -NOTE_BELOW, NOTE_SIZE)


def _centred(text: Any, x: float, y: float) -> None:
    text.set_placement((x, y), align=TextEntityAlignment.CENTER)


def _add(space: Any, shape: Shape, top: float, layer: str) -> None:
    at, style = (shape.x, top - shape.y), {"layer": layer}
    if layer == FRAME and shape.works:
        style |= {"color": COLOURS[shape.works]}  # type: ignore[dict-item]
    if isinstance(shape, Wire):
        space.add_line(at, (shape.to_x, top - shape.to_y), style)
    elif isinstance(shape, Text):
        space.add_text(
            _as_text(shape.text), height=shape.size * _CAPITAL, dxfattribs={**style, "style": _STYLE, "insert": at}
        )
    else:
        symbol = space.add_blockref(BLOCKS[shape.kind], at, style)
        for (tag, above, size), words in zip(_fields(shape.kind), (shape.name, shape.note), strict=True):
            if words:
                look = {**style, "style": _STYLE, "height": size * _CAPITAL}
                _centred(symbol.add_attrib(tag, _as_text(words), dxfattribs=look), at[0], at[1] + above)


def dxf_of(drawing: Drawing) -> bytes:
    document: Any = ezdxf.new("R2010", units=4)  # type: ignore[attr-defined]
    document.header.custom_vars.append(FORMAT_KEY, str(FORMAT))
    if not drawing.is_whole:
        document.header.custom_vars.append(PART_KEY, "changed circuits")
    document.styles.add(_STYLE, font="msgothic.ttc").set_extended_font_data("MS Gothic")
    document.layers.add(FRAME, color=7)
    for works, layer in LAYERS.items():
        document.layers.add(layer, color=COLOURS[works])
    document.layers.get(LAYERS[REMOVED]).rgb = _DARK_YELLOW
    for kind, name in BLOCKS.items():
        block = document.blocks.new(name)
        for stroke in (*STROKES[kind], *([BLADES[kind][False]] if kind in BLADES else [])):
            block.add_lwpolyline([(x, -y) for x, y in stroke], dxfattribs={"color": 0})
        for tag, above, size in _fields(kind):
            _centred(block.add_attdef(tag, dxfattribs={"style": _STYLE, "height": size * _CAPITAL}), 0, above)
    space, top = document.modelspace(), 0.0
    for sheet in drawing.sheets:
        for shape in sheet.frame:
            _add(space, shape, top, FRAME)
        for shape in sheet.shapes:
            _add(space, shape, top, LAYERS[shape.works])
        top -= sheet.height + BETWEEN
    zoom.window(space, (0, -drawing.sheets[0].height), (drawing.sheets[0].width, 0))
    text = io.StringIO()
    document.write(text)
    return sealed(text.getvalue().encode(), ".dxf")
