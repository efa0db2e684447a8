"""Sheets as SVG. A panel brings a circuit to life by setting `data-up` on its contacts and coil."""

from collections.abc import Iterable, Sequence

from lc.circuit.sheets.pages import Sheet
from lc.circuit.sheets.shapes import (
    BLADES,
    NAME_ABOVE,
    NAME_SIZE,
    NOTE_BELOW,
    NOTE_SIZE,
    STROKES,
    Shape,
    Stroke,
    Text,
    Wire,
)
from lc.drawing.symbols import safe

_FONTS = '"DejaVu Sans Mono",Menlo,Consolas,"Noto Sans Mono CJK JP","IPAGothic","Hiragino Sans","MS Gothic",monospace'
_RULES = (
    ("", "color:#000"),
    (".paper", "fill:#fff"),
    ("path", "fill:none;stroke:currentColor;stroke-width:.25;stroke-linecap:round;stroke-linejoin:round"),
    ("text", f"font-family:{_FONTS};fill:currentColor;white-space:pre"),
    ("g text", "text-anchor:middle"),
    (".junction path", "fill:currentColor"),
    # Each colour has a cue besides, for a print in grey.
    (".new", "color:#e00000;font-weight:bold"),
    ("path.new,.new path", "stroke-width:.5"),
    (".removed", "color:#d4a800;font-style:italic"),
    ("path.removed", "stroke-width:.45;stroke-dasharray:1 .8"),
    (".removed path", "stroke-width:.45"),
)
_STYLE = "".join(",".join(f".circuit {each}" for each in keys.split(",")) + f"{{{body}}}" for keys, body in _RULES)
_BETWEEN = 6


def _n(value: float) -> str:
    return f"{round(value, 2):.10g}"


def _path(strokes: Iterable[Stroke], style: str = "") -> str:
    data = "".join("M" + "L".join(f"{_n(x)} {_n(y)}" for x, y in stroke) for stroke in strokes)
    return f'<path class="{style}" d="{data}"/>' if style else f'<path d="{data}"/>'


def _element(shape: Shape, live: bool) -> str:
    if isinstance(shape, Wire):
        return _path([((shape.x, shape.y), (shape.to_x, shape.to_y))], shape.works)
    if isinstance(shape, Text):
        style = f' class="{shape.works}"' if shape.works else ""
        return f'<text{style} x="{_n(shape.x)}" y="{_n(shape.y)}" font-size="{shape.size}">{safe(shape.text)}</text>'
    blades = BLADES.get(shape.kind, {})
    if live:
        body = _path(STROKES[shape.kind]) + "".join(_path([b], "up" if up else "down") for up, b in blades.items())
    else:
        body = _path([*STROKES[shape.kind], *([blades[False]] if blades else [])])
    for words, y, size in ((shape.name, -NAME_ABOVE, NAME_SIZE), (shape.note, NOTE_BELOW, NOTE_SIZE)):
        body += f'<text y="{y}" font-size="{size}">{safe(words)}</text>' if words else ""
    relay = f' data-relay="{safe(shape.name)}"' if shape.name else ""
    style = f"{shape.kind} {shape.works}".strip()
    return f'<g class="{style}"{relay} transform="translate({_n(shape.x)} {_n(shape.y)})">{body}</g>'


def svg_of(sheets: Sequence[Sheet], title: str, live: bool = False) -> str:
    """One sheet under another."""
    pages, top = [], 0.0
    for sheet in sheets:
        size = f'width="{_n(sheet.width)}" height="{_n(sheet.height)}"'
        shapes = "\n".join(_element(shape, live) for shape in (*sheet.frame, *sheet.shapes))
        pages.append(f'<svg y="{_n(top)}" {size}><rect class="paper" {size}/>\n{shapes}</svg>\n')
        top += sheet.height + _BETWEEN
    width, height = _n(max(sheet.width for sheet in sheets)), _n(top - _BETWEEN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="circuit" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}"><title>{safe(title)}</title><style>{_STYLE}</style>\n{"".join(pages)}</svg>\n'
    )
